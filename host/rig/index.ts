// `knuckle/rig`: the hardware-in-the-loop rig, for vitest suites. docs/rig.md explains it.

export { type RigContext, rigTest, rigTestWith } from "./rig-test.js";

export type { Cable, Direction, Traffic } from "./cable.js";
export type { Inputs, SensorName } from "./inputs.js";
export type { StepResponse, TrackingError } from "../report/measures.js";
export type { HandSource, RigOptions } from "./open.js";
export type { PlaceOptions, StockName } from "./placing.js";
export type { Duration, Rig, Sample, StepOptions, TickTiming } from "./rig.js";
export type { Need, Target } from "./target.js";
export type { Devices } from "../plant/devices/devices.js";
export type { BenchObject, Plant } from "../plant/plant.js";
