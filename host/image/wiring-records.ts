// The image's records for the motors and the pins.
import { crc32 } from "node:zlib";
import { DriverKind } from "../../shared/wiring.js";
import type { Hand } from "../model/hand.js";
import { usedPins } from "../wiring/pins.js";
import { dynamixelOf, feetechStiffness, forcePerUnit } from "../wiring/servos.js";
import { backEmfOf, type BridgeMotor, type Servo, type Wiring } from "../wiring/wiring.js";
import type { BoardJoint, RecordOf } from "./mechanics.js";

export interface WiringRecords {
  readonly header: Pick<RecordOf<"ImageHeader">, "driver" | "driverRate" | "cycleTicks" | "pins" | "wiring">;
  readonly motors: readonly RecordOf<"MotorRecord">[];
  readonly pins: readonly RecordOf<"PinRecord">[];
}

const SIMULATED: WiringRecords = {
  header: { driver: DriverKind.Hil, driverRate: 0, cycleTicks: 1, pins: 0, wiring: 0 },
  motors: [],
  pins: [],
};

function driverOf(wiring: Wiring): Pick<WiringRecords["header"], "driver" | "driverRate"> {
  if (wiring.driver === "h-bridge") return { driver: DriverKind.Bridge, driverRate: wiring.pwmHz };
  const dynamixel = wiring.mode === "current" ? DriverKind.DynamixelCurrent : DriverKind.DynamixelPosition;
  return { driver: wiring.driver === "feetech" ? DriverKind.Feetech : dynamixel, driverRate: wiring.bus.baud };
}

function motorRecord(motor: BridgeMotor | Servo): RecordOf<"MotorRecord"> {
  const model = dynamixelOf(motor);
  return {
    scale: motor.scale,
    zero: motor.zero,
    fullForce: model ? forcePerUnit(motor, model) * model.mostCurrent : motor.stallForce,
    backEmf: backEmfOf(motor),
    stiffness: feetechStiffness(motor),
    fullCurrent: model?.mostCurrent ?? 0,
    model: model?.number ?? 0,
    id: "id" in motor ? motor.id : 0,
    reversed: Number(motor.direction < 0),
    inverted: Number("polarity" in motor && motor.polarity < 0),
  };
}

/** Of all that a calibration rests on or stands in for. Gains, limits, ratings and rates play no part. */
export function wiringChecksum({ wiring, dofs }: Hand): number {
  const motors = wiring?.motors.map((motor, dof) => [
    dofs[dof].name,
    "id" in motor ? motor.id : [motor.bridge, motor.sensor, motor.polarity],
    motor.scale,
    motor.direction,
    motor.zero,
  ]);
  return crc32(JSON.stringify([wiring?.driver, motors]));
}

export function wiringRecords(hand: Hand, joints: readonly BoardJoint[]): WiringRecords {
  const { wiring } = hand;
  if (wiring === undefined) return SIMULATED;
  const pins = usedPins(wiring).map(({ use, pin, partner = pin, dof = 0, joint, scale = 0, zero = 0 }) => {
    const subject = joint === undefined ? dof : joints.findIndex((driven) => driven.joint === joint);
    return { use, pin, partner, subject, scale, zero };
  });
  const header = {
    ...driverOf(wiring),
    cycleTicks: wiring.cycleTicks,
    pins: pins.length,
    wiring: wiringChecksum(hand),
  };
  return { header, motors: wiring.motors.map(motorRecord), pins };
}
