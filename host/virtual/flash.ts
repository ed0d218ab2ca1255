// The node board's flash. Like NOR flash, it erases a sector to ones, and programming can only clear bits.
import type { Flash } from "../../firmware/platform.js";
import { FLASH_BYTES, SECTOR_BYTES } from "../../shared/storage.js";

const ERASED = 0xff;

export const blankFlash = (): Uint8Array => new Uint8Array(FLASH_BYTES).fill(ERASED);

/** `cells` outlive the core whose `page` this is. */
export function emulateFlash(cells: Uint8Array, page: Uint8Array): Flash {
  return {
    read: (offset, address, length) => page.set(cells.subarray(offset, offset + length), address),
    program(offset, address, length) {
      for (let index = 0; index < length; index++) cells[offset + index] &= page[address + index];
    },
    erase: (offset) => void cells.fill(ERASED, offset, offset + SECTOR_BYTES),
  };
}
