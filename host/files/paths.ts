// Finds the files that other files name, with no ROS installed and whichever system wrote the path.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { InputError, type Place } from "./input-error.js";
import { decodeAscii } from "./text.js";
import { quote } from "./words.js";

/** The folder of each ROS package, by its name. */
export type Packages = ReadonlyMap<string, string>;

/** How many folders above a model may be the one that its paths start from. */
const MAX_FOLDERS_UP = 3;

/** The file that `reference` names, from `folder`. Backslashes and the wrong letter case are forgiven. */
export function findFile(reference: string, folder: string): string | undefined {
  const written = reference.trim().replaceAll("\\", "/");
  return matchCase(isAbsolute(written) ? written : join(folder, written));
}

/** As `findFile`, from the folder of the file at `place`, for a file that must exist. */
export function requireFile(reference: string, place: Place): string {
  const path = findFile(reference, dirname(place.file));
  if (path !== undefined) return path;
  throw new InputError(`there is no file ${quote(reference)}. Give its path from this file's folder.`, place);
}

function matchCase(path: string): string | undefined {
  if (existsSync(path)) return path;
  const folder = dirname(path) === path ? undefined : matchCase(dirname(path));
  if (folder === undefined) return undefined;
  const name = basename(path);
  if (existsSync(join(folder, name))) return join(folder, name);
  const matches = listFolder(folder).filter((entry) => entry.toLowerCase() === name.toLowerCase());
  return matches.length === 1 ? join(folder, matches[0]) : undefined;
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function foldersUp(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUp(dirname(folder))];
}

function packageNameOf(folder: string): string | undefined {
  const manifest = join(folder, "package.xml");
  if (statSync(manifest, { throwIfNoEntry: false })?.isFile() !== true) return undefined;
  return /<name>\s*([^<\s]+)/.exec(decodeAscii(readFileSync(manifest)))?.[1];
}

/** Where a package may be, likeliest first, for a model in `folder`. */
function packageFolders(name: string, folder: string, packages: Packages): string[] {
  const given = packages.get(name);
  if (given !== undefined) return [given];
  const above = foldersUp(resolve(folder));
  const listed = (variable: string): string[] => process.env[variable]?.split(delimiter).filter(Boolean) ?? [];
  return [
    ...above.filter((candidate) => basename(candidate) === name || packageNameOf(candidate) === name),
    ...[...above, ...listed("ROS_PACKAGE_PATH")].map((parent) => join(parent, name)),
    ...listed("ROS_PACKAGE_PATH").filter((candidate) => basename(candidate) === name),
    ...listed("AMENT_PREFIX_PATH").map((prefix) => join(prefix, "share", name)),
    // A copy of the package under another name, unless its manifest says that it is some other package.
    ...above.slice(0, MAX_FOLDERS_UP).filter((candidate) => packageNameOf(candidate) === undefined),
  ];
}

/** The file that a URDF in `folder` means by a plain path or a package://, model:// or file:// address. */
export function findResource(address: string, folder: string, packages: Packages, place: Place): string {
  const written = address.trim().replaceAll("\\", "/");
  const [, name, inside] = /^(?:file:\/\/)?(?:package|model):\/\/+([^/]+)\/+(.*)$/i.exec(written) ?? [];
  const path = inside ?? written.replace(/^file:\/\/(\/(?=[A-Z]:))?/i, "");
  if (/^\w+:\/\//.test(path)) {
    throw new InputError(`${quote(address)} is not on this computer. Download it and give its path.`, place);
  }
  const folders =
    name === undefined ? foldersUp(resolve(folder)).slice(0, MAX_FOLDERS_UP) : packageFolders(name, folder, packages);
  for (const candidate of folders) {
    const found = findFile(path, candidate) ?? findFile(path.replaceAll("%20", " "), candidate);
    if (found !== undefined) return found;
  }
  const remedy =
    name === undefined
      ? "Give its path from the model's folder."
      : `Say where the package is, with "packages: { ${name}: FOLDER }" in a hand file.`;
  throw new InputError(`cannot find ${JSON.stringify(address)}. ${remedy}`, place);
}
