// Seeded choices, and the values that programs tend to get wrong.
import { seededRandom } from "../../host/math/random.js";

const SIZES = [0, 1e-45, 1e-38, 1e-9, 1.1e-9, 1e-6, 1e-3, 0.02, 1, 10, 100, 4096, 1e6, 1e9, 1e19, 3.4e38, Infinity];
const FLOATS = [NaN, ...SIZES, ...SIZES.map((size) => -size)];
const INTEGERS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 15, 16, 31, 32].flatMap((bits) => [2 ** bits - 1, 2 ** bits]);

const ACCESSORS = { u8: "Uint8", u16: "Uint16", u32: "Uint32", i32: "Int32", f32: "Float32" };

export class Dice {
  constructor(seed) {
    this.random = seededRandom(seed);
  }

  chance(share) {
    return this.random() < share;
  }

  below(count) {
    return Math.floor(this.random() * count);
  }

  between(low, high) {
    return low + this.random() * (high - low);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** Of `[weight, choice]` pairs. */
  weighted(choices) {
    let left = this.random() * choices.reduce((sum, [weight]) => sum + weight, 0);
    return choices.find(([weight]) => (left -= weight) < 0)[1];
  }

  bytes(count) {
    const bytes = new Uint8Array(count);
    for (let at = 0; at < count; at++) bytes[at] = this.below(256);
    return bytes;
  }

  /** Returns what changes a value of this type: to an extreme, by a little or by a lot. */
  change(type) {
    const [float, integer, decades, step] = [
      this.pick(FLOATS),
      this.pick(INTEGERS),
      this.between(-4, 4),
      this.below(4),
    ];
    const changes =
      type === "f32"
        ? [() => float, () => float, (old) => old * 10 ** decades, (old) => old + decades / 40, (old) => -old]
        : [() => integer, (old) => old + step + 1, (old) => old - step - 1, (old) => old ^ (1 << step)];
    return this.pick(changes);
  }

  /** Changes one field in each of the records that start at `starts`. Returns its name. */
  changeField(bytes, layout, starts) {
    const { name, type, count = 1, offset } = this.pick(layout.slots);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const within = offset + 4 * this.below(type === "f32" ? count : 1);
    const change = this.change(type);
    for (const start of starts) {
      if (start + layout.bytes > bytes.length) continue;
      view[`set${ACCESSORS[type]}`](start + within, change(view[`get${ACCESSORS[type]}`](start + within, true)), true);
    }
    return name;
  }

  /** Damage that knows nothing of the format. */
  damage(bytes) {
    const at = this.below(bytes.length);
    const [before, after] = [bytes.subarray(0, at), bytes.subarray(at)];
    const length = this.pick([1, 2, 4, 4, 8, 12, 64, 700]);
    return Buffer.concat(
      this.pick([
        () => [before, Uint8Array.of(after[0] ^ (1 << this.below(8))), after.subarray(1)],
        () => [before, this.bytes(Math.min(length, after.length)), after.subarray(length)],
        () => [before, new Uint8Array(length).fill(this.pick([0, 0xff])), after.subarray(length)],
        () => [before, this.bytes(length), after],
        () => [before, after.subarray(length)],
        () => [bytes.subarray(0, at & ~3)],
      ])(),
    );
  }
}
