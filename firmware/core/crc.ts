// CRC-32, as in zlib and Ethernet.

/** The compiler puts nothing in the page's first 1,024 bytes, which is just what the table takes. */
const TABLE: usize = 0;
const POLYNOMIAL: u32 = 0xedb88320;

for (let byte: u32 = 0; byte < 256; byte++) {
  let entry = byte;
  for (let bit = 0; bit < 8; bit++) entry = entry & 1 ? (entry >>> 1) ^ POLYNOMIAL : entry >>> 1;
  store<u32>(TABLE + (byte << 2), entry);
}

function shiftByte(crc: u32): u32 {
  return load<u32>((crc & 0xff) << 2, TABLE) ^ (crc >>> 8);
}

/** Of whole words, which is all that frames and images are made of. */
export function crc32(start: usize, bytes: usize): u32 {
  let crc: u32 = 0xffffffff;
  for (let at = start, end = start + bytes; at < end; at += 4) {
    crc = shiftByte(shiftByte(shiftByte(shiftByte(crc ^ load<u32>(at)))));
  }
  return ~crc;
}
