// Motors, joints and sensors against closed-form mechanics.
import { expect, test } from "vitest";
import { arm, at, ball, drive, LENGTH, MASS, open, ROTOR, solid } from "./mechanisms.js";

const INERTIA = ROTOR + MASS * (LENGTH / 2) ** 2;
const G = 9.81;

test.each([100, 250, 1000, 4000])("a torque accelerates the rotor and the link together at %i Hz", async (rateHz) => {
  const plant = await open(arm({ hand: { rateHz } }), { delayTicks: 0 });
  drive(plant, [0.01], rateHz / 5);
  expect(plant.time).toBeCloseTo(0.2, 12);
  expect(plant.motorVelocity("arm")).toBeCloseTo((0.01 / INERTIA) * 0.2, 5);
});

test("a gear ratio scales the link's inertia by its square", async () => {
  const plant = await open(arm({ driven: { share: -3, offset: 0.2 } }), { delayTicks: 0, start: [0.1] });
  expect(plant.jointAngle("arm")).toBeCloseTo(-0.1, 12);
  drive(plant, [0.01], 100);
  expect(plant.motorVelocity("arm")).toBeCloseTo((0.01 / (ROTOR + 9 * (INERTIA - ROTOR))) * 0.1, 5);
});

test("a pendulum swings with the period 2π√(I / mgl)", async () => {
  const plant = await open(arm(), { start: [0.02], gravity: [G, 0, 0] });
  while (plant.jointAngle("arm") > 0) plant.step([0]);
  const crossed = plant.time;
  while (plant.jointAngle("arm") <= 0) plant.step([0]);
  while (plant.jointAngle("arm") > 0) plant.step([0]);
  expect(plant.time - crossed).toBeCloseTo(2 * Math.PI * Math.sqrt(INERTIA / ((MASS * G * LENGTH) / 2)), 2);
});

test("Coulomb friction holds a smaller torque, and is taken off a larger one", async () => {
  const plant = await open(arm({ motor: { friction: 0.02 } }), { delayTicks: 0 });
  drive(plant, [0.019], 1000);
  expect(Math.abs(plant.motorPosition("arm"))).toBeLessThan(1e-5);
  drive(plant, [0.03], 100);
  expect(plant.motorVelocity("arm")).toBeCloseTo((0.01 / INERTIA) * 0.1, 3);
});

test("damping sets the top speed", async () => {
  const plant = await open(arm({ motor: { damping: 0.1 } }));
  drive(plant, [0.05], 300);
  expect(plant.motorVelocity("arm")).toBeCloseTo(0.5, 6);
});

test.each([0, 1, 3])("a force arrives after %i ticks of delay", async (delayTicks) => {
  const plant = await open(arm(), { delayTicks });
  const speeds = [1, 0, 0, 0, 0].map((force) => (plant.step([force]), plant.motorVelocity("arm")));
  speeds.forEach((speed, tick) => expect(speed).toBeCloseTo(tick < delayTicks ? 0 : 0.001 / INERTIA, 5));
});

test("encoders read whole steps, and a continuous one wraps", async () => {
  const stepped = await open(arm({ motor: { encoderStep: 0.01 } }), { start: [0.1234] });
  expect(stepped.sense().motors[0]).toBeCloseTo(0.12, 12);
  expect(stepped.sense().joints[0]).toBeCloseTo(0.12, 12);
  const range = { min: -Infinity, max: Infinity };
  const endless = await open(arm({ joint: { type: "continuous", ...range }, range }), { start: [10] });
  drive(endless, [0], 10);
  expect(endless.motorPosition("arm")).toBe(10);
  expect(endless.sense().motors[0]).toBeCloseTo(10 - 4 * Math.PI, 9);
});

test("joint limits hold the full force, and a block works one way or both", async () => {
  const plant = await open(arm({ motor: { damping: 0.2 } }));
  const pushed = (force) => (drive(plant, [force], 1000), plant.jointAngle("arm"));
  plant.block("arm");
  expect(pushed(1)).toBeCloseTo(0, 4);
  expect(pushed(-1)).toBeCloseTo(0, 4);
  plant.block("arm", "positive", 0.5);
  expect(pushed(-1)).toBeCloseTo(-2, 4);
  expect(pushed(1)).toBeCloseTo(0.5, 4);
  expect(() => plant.block("arm", "negative", 1)).toThrow(/past that stop/);
  plant.unblock("arm");
  expect(pushed(1)).toBeCloseTo(2, 4);
});

test("a push turns a link by its moment until it is released", async () => {
  const plant = await open(arm());
  plant.push("bar", [0, 0, 1]);
  drive(plant, [0], 10);
  plant.release("bar");
  drive(plant, [0], 10);
  expect(plant.motorVelocity("arm")).toBeCloseTo((LENGTH / 2 / INERTIA) * 0.01, 5);
});

test("a contact switch closes on contact", async () => {
  const plant = await open(arm({ driven: { contactSwitch: true }, motor: { damping: 0.1 } }));
  plant.place({ name: "ball", solids: ball(0.01), pose: at(0.04, 0, 0.03) });
  expect(plant.sense().switches).toEqual([false]);
  drive(plant, [0.2], 500);
  expect(plant.sense().switches).toEqual([true]);
});

const triangle = { vertices: Float64Array.of(0, 0, 0, 0.05, 0, 0, 0, 0.01, 0), triangles: Uint32Array.of(0, 1, 2) };
const inertial = (mass, inertia) => ({ inertial: { mass, center: [0, 0, 0], inertia } });
test.each([
  ["no mass", inertial(0, Array(9).fill(0))],
  ["an indefinite inertia", inertial(0.01, [1e-7, 5e-7, 0, 5e-7, 1e-7, 0, 0, 0, -1e-7])],
  ["an inertia that no solid has", inertial(0.01, [1e-9, 0, 0, 0, 1e-9, 0, 0, 0, 1e-6])],
  ["a flat mesh", { collisions: [solid({ kind: "mesh", mesh: triangle })] }],
  ["a flat box", { collisions: [solid({ kind: "box", size: [0.05, 0.01, 0] })] }],
  ["markup for a name", { name: '"/><body name="world' }],
])("a link with %s moves", async (_, link) => {
  const plant = await open(arm({ link }), { delayTicks: 0 });
  drive(plant, [0.01], 100);
  expect(plant.motorVelocity("arm")).toBeCloseTo((0.01 / ROTOR) * 0.1, 1);
});

test("bad input, instability and use after closing are errors", async () => {
  const plant = await open(arm());
  expect(() => plant.step([NaN])).toThrow(/motor forces must be 1 finite/);
  expect(() => plant.jointAngle("arn")).toThrow('no joint "arn". Did you mean "arm"?');
  expect(() => plant.place({ name: "bar", solids: ball(0.01), pose: at(0, 0, 0) })).toThrow(/has that name/);
  await expect(open(arm(), { start: [] })).rejects.toThrow(/start pose/);
  expect(() => drive(plant, [1e12], 5)).toThrow(/went unstable at 0.001 s/);
  plant.close();
  expect(() => plant.step([0])).toThrow(/closed/);
});
