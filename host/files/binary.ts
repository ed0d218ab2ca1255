// Tells a binary file from text, and names its format, so that nobody is told to change the encoding of a workbook.

/** How each format starts, in Latin-1, with what it is and the way out. */
const FORMATS: readonly (readonly [start: string, kind: string, remedy: string])[] = [
  ["PK\x03\x04", "a ZIP archive, as a workbook or NumPy's .npz is", "Save the sheet as CSV, or unpack the archive."],
  ["\xD0\xCF\x11\xE0", "an Office or CAD document", "Export what it holds, such as a sheet as CSV."],
  ["\x1F\x8B", "compressed with gzip", "Unpack it first."],
  ["\x93NUMPY", "a NumPy array", "Give it as a trajectory or as poses."],
  ["\x89MCAP", "an MCAP recording", "Turn it into CSV with `knuckle export`."],
  ["\x89HDF", "an HDF5 file", "Save its joint values as CSV or .npy."],
  ["PAR1\x15", "a Parquet table", "Save its joint values as CSV or .npy."],
  ["\x80\x04\x95", "a Python pickle", "Save its joint values as CSV or .npy."],
  ["\x80\x05\x95", "a Python pickle", "Save its joint values as CSV or .npy."],
  ["#ROSBAG V", "a ROS bag", "Save its joint states with `rostopic echo -b BAG -p /joint_states`."],
  ["SQLite format 3\0", "a database, as a ROS 2 bag is", "Play it, and save `ros2 topic echo /joint_states`."],
  ["PXR-USDC", "a USD scene", "Export it as URDF or MJCF."],
  ["\xFF\xFE\0\0", "in UTF-32", "Save the file as UTF-8."],
  ["\0\0\xFE\xFF", "in UTF-32", "Save the file as UTF-8."],
];

const SNIFFED_BYTES = 512;

export const startsWith = (bytes: Uint8Array, start: string): boolean =>
  String.fromCharCode(...bytes.subarray(0, start.length)) === start;

/** Text has tabs, line ends, escapes and DOS's end mark, but none of the codes below the tab. */
const isControl = (code: number): boolean => code < 9;

/** The cause and the way out, if the bytes are not text. `wide` says that they look like UTF-16. */
export function binaryKind(bytes: Uint8Array, wide: boolean): string | undefined {
  const [, kind, remedy] = FORMATS.find(([start]) => startsWith(bytes, start)) ?? [];
  if (kind !== undefined) return `this file is ${kind}. ${remedy ?? ""}`;
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const isBinary = wide
    ? head.some((byte, index) => index % 2 === 1 && isControl(byte + head[index - 1]) && byte * head[index - 1] === 0)
    : head.some(isControl);
  return isBinary ? "this is not a text file, but binary data. Check that it is the right file." : undefined;
}
