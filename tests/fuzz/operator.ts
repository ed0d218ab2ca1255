// A host and a plant that behave well enough to get the firmware moving, so that mutations find it in every state.
import { payloadOf } from "../../host/link/frames.js";
import { clamp } from "../../host/math/scalar.js";
import { Result, State } from "../../shared/codes.js";
import { MESSAGES } from "../../shared/messages.js";
import { FIRST_COMMAND, JointFlag, Message, PROTOCOL_VERSION, SegmentFlag, SensorFlag } from "../../shared/protocol.js";
import { PinUse } from "../../shared/wiring.js";

const CHUNK_BYTES = 688;
/** The share of its error that a DOF makes up in a tick. */
const FOLLOWING = 0.6;

/** A payload whose items are all floats. It is much quicker than `payloadOf` for those. */
function withFloats(type, head, floats) {
  return Buffer.concat([payloadOf(type, head), new Uint8Array(Float32Array.from(floats).buffer)]);
}

export class Operator {
  #posted = 0;
  #sensed = 0;
  #positions = [];
  #blocked = -1;
  #path = { name: 0, index: 0, end: [] };
  #activity = Message.Segment;
  #dofs = [];
  #sensors = [];

  constructor(subject, dice) {
    this.subject = subject;
    this.dice = dice;
    subject.send(this.frameOf(Message.Hello));
  }

  /** Returns the result of `LoadImage`. */
  load(image) {
    this.#send(Message.Disable);
    for (let offset = 0; offset < image.length; offset += CHUNK_BYTES) {
      const words = image.subarray(offset, offset + CHUNK_BYTES);
      this.#send(Message.ImageChunk, Buffer.concat([payloadOf(Message.ImageChunk, { offset }), words]));
    }
    const result = this.#send(Message.LoadImage, payloadOf(Message.LoadImage, { length: image.length }));
    if (result !== Result.Ok) return result;
    const { dofs, joints } = this.subject.hand;
    this.#dofs = dofs;
    this.#sensors = joints.filter(({ flags }) => flags & JointFlag.Sensor);
    this.#positions = dofs.map(({ min, max }) => clamp(0, min, max));
    this.#path.end = this.#positions;
    this.subscribe();
    this.tick();
    return result;
  }

  subscribe() {
    this.#send(Message.Subscribe);
  }

  /** Each DOF lags its set point, but for one that may be blocked. */
  tick() {
    const setPoints = this.subject.seen?.setPoints ?? this.#positions;
    if (this.dice.chance(0.01)) this.#blocked = this.dice.below(2 * this.#dofs.length);
    this.#positions = this.#positions.map((at, dof) => {
      const step = dof === this.#blocked ? this.dice.between(-1e-5, 1e-5) : FOLLOWING * (setPoints[dof] - at);
      const { maxJump, sensorMin, sensorMax } = this.#dofs[dof];
      return clamp(at + clamp(step, -maxJump / 2, maxJump / 2), sensorMin, sensorMax);
    });
    this.#send(Message.Sensors);
  }

  /** Does the next sensible thing. */
  step() {
    const { dice } = this;
    const { state, moving } = this.subject.seen ?? {};
    if (state === State.Fault) this.#send(moving && dice.chance(0.1) ? Message.Disable : Message.ClearFault);
    else if (state !== State.Enabled) this.#enable();
    else if (!moving) this.#begin();
    else if (dice.chance(0.02)) this.#send(dice.pick([Message.ClearPath, Message.Hold, Message.Tune]));
    else this.#send(this.#activity);
  }

  /** What keeps the present motion going. */
  get activity() {
    return this.#activity;
  }

  /** A frame that would make sense now. */
  frameOf(type, payload = this.#payloadOf(type)) {
    const { session, next } = this.subject;
    const other = () => (type === Message.Sensors ? ++this.#sensed : ++this.#posted) & 0xffff;
    return { type, session, sequence: type >= FIRST_COMMAND && type !== Message.Sensors ? next : other(), payload };
  }

  /** Returns the result of a command. */
  deliver(frame) {
    const result = this.subject.send(frame);
    if (frame.type === Message.Segment && result === Result.Ok) this.#extendPath(frame.payload);
    else if (frame.type === Message.Segment && result === Result.WrongState) this.#path.index = 0;
    return result;
  }

  #send(type, payload) {
    return this.deliver(this.frameOf(type, payload));
  }

  /** A mutated tuning may have left gains that the board will not enable. */
  #enable() {
    if (this.#send(Message.Enable) !== Result.UnsafeTuning) return;
    this.#dofs.forEach((record, dof) => this.#send(Message.Tune, payloadOf(Message.Tune, { ...record, dof })));
  }

  #begin() {
    this.#activity = this.dice.pick([Message.Segment, Message.Segment, Message.Target, Message.Force, Message.Grasp]);
    this.#path.index = 0;
    this.#send(this.#activity === Message.Target ? Message.StartTargets : this.#activity);
  }

  #extendPath(payload) {
    const { head, item } = MESSAGES[Message.Segment];
    const end = this.#dofs.map((_, dof) => payload.readFloatLE(head.bytes + dof * item.bytes));
    this.#path = { name: this.#path.name, index: payload.readUInt32LE() + 1, end };
  }

  /** Within what each DOF can do in this many seconds. */
  #near(pose, seconds) {
    const reach = ({ maxSpeed }) => maxSpeed * seconds * this.dice.between(-1, 1);
    return this.#dofs.map((dof, index) => clamp(pose[index] + reach(dof), dof.min, dof.max));
  }

  #segment() {
    const { dice } = this;
    const { name: path, index, end } = this.#path;
    const duration = dice.pick([0.001, 0.01, 0.03, 0.2]);
    const flags = dice.chance(0.15) ? SegmentFlag.Last : SegmentFlag.Start;
    const from = index === 0 ? this.#positions : end;
    const pace = flags === SegmentFlag.Last ? 0 : dice.pick([0, 0.5 / duration]);
    const items = this.#near(from, duration).flatMap((to, dof) => [to, (to - from[dof]) * pace]);
    return withFloats(Message.Segment, { index, duration, path, flags }, items);
  }

  #tuning() {
    const dof = this.dice.below(this.#dofs.length);
    const lowered = this.dice.pick(["maxForce", "maxSpeed", "maxAcceleration", "kp", "kd"]);
    const record = this.#dofs[dof];
    return payloadOf(Message.Tune, { ...record, [lowered]: record[lowered] * this.dice.between(0.3, 1), dof });
  }

  /** Encoders count true. A servo bus brings only noise, so a hand on one is never enabled. */
  #wires({ motors, pins }) {
    const levels = pins
      .filter(({ use }) => use === PinUse.Encoder)
      .flatMap(({ pin, subject }) => [pin, this.#positions[subject] / motors[subject].scale]);
    const noise = this.dice.bytes(4 * this.dice.below(20));
    const head = payloadOf(Message.Sensors, { switches: 0, ticks: 1, flags: SensorFlag.Wires });
    const parts = [Uint16Array.of(levels.length / 2, noise.length), Int32Array.from(levels), noise];
    return Buffer.concat([head, ...parts.map(({ buffer }) => new Uint8Array(buffer))]);
  }

  #readings() {
    if (this.subject.hand?.motors.length > 0) return this.#wires(this.subject.hand);
    const joints = this.#sensors.map(({ dof, share, offset }) => share * this.#positions[dof] + offset);
    const switches = this.#blocked % 3 === 0 ? this.dice.below(2 ** 32) : 0;
    return withFloats(Message.Sensors, { switches, ticks: 1, flags: 0 }, [...this.#positions, ...joints]);
  }

  #payloadOf(type) {
    const { dice } = this;
    switch (type) {
      case Message.Hello:
        return payloadOf(type, { protocol: PROTOCOL_VERSION, nonce: dice.below(2 ** 32) | 1 });
      case Message.Sensors:
        return this.#readings();
      case Message.Segment:
        return this.#segment();
      case Message.Tune:
        return this.#tuning();
      case Message.Target:
        return withFloats(type, { smoothing: 0.02 }, this.#near(this.#positions, 0.5));
      case Message.Force: {
        const forces = this.#dofs.map(({ maxForce }) => maxForce * dice.between(-1, 1));
        return withFloats(type, { dofs: dice.below(2 ** forces.length), rampTime: 0.01, speed: 1 }, forces);
      }
      case Message.Grasp: {
        const closing = ({ min, max, maxForce }) =>
          dice.pick([
            [max, maxForce / 2, 1],
            [min, -maxForce, 0.5],
            [0, 0, 0],
          ]);
        return withFloats(type, { rampTime: 0.01 }, this.#dofs.flatMap(closing));
      }
      case Message.ImageChunk:
        return payloadOf(type, { offset: 4 * dice.below(100) }, [{ word: 0 }]);
      default: {
        const { seen, hand } = this.subject;
        const numbers = { serial: seen?.serial ?? 0, length: hand?.image.length ?? 0, everyTicks: 1 + dice.below(3) };
        const others = MESSAGES[type].head.slots.map(({ name }) => [name, dice.below(dice.pick([4, 300]))]);
        return payloadOf(type, { ...Object.fromEntries(others), ...numbers });
      }
    }
  }
}
