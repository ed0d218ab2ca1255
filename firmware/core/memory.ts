// Arrays at fixed addresses in the core's page. Every address and length here is a multiple of four.

/** For a function's own working. Nothing that it calls may use it too, and nothing in it lasts past the call. */
export const SCRATCH_BYTES = 400;
export const SCRATCH = memory.data(SCRATCH_BYTES, 4);

/** The `index`th struct of an array. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- AssemblyScript takes the size from T
export function element<T>(array: usize, index: i32): T {
  return changetype<T>(array + usize(index) * offsetof<T>());
}

export function floatAt(array: usize, index: i32): f32 {
  return load<f32>(array + (usize(index) << 2));
}

export function setFloatAt(array: usize, index: i32, value: f32): void {
  store<f32>(array + (usize(index) << 2), value);
}

export function copyWords(to: usize, from: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 4) store<u32>(to + at, load<u32>(from + at));
}

export function clearWords(start: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 4) store<u32>(start + at, 0);
}

export function hasBit(bits: u32, index: i32): bool {
  return ((bits >> index) & 1) !== 0;
}
