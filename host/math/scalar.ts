// Single numbers.

export const TURN = 2 * Math.PI;

export const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);
