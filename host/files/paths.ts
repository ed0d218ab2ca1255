// Finds the files that other files name, with no ROS installed and whichever system wrote the path.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { at, InputError, type Place } from "./input-error.js";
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

/** An address as the package that it names, if any, and the path in it. */
function splitAddress(address: string): { name?: string; path: string } {
  const written = address.trim().replaceAll("\\", "/");
  const [, name, inside] = /^(?:file:\/\/)?(?:package|model):\/\/+(?:([^/]+)\/+)?(.*)$/i.exec(written) ?? [];
  return { name, path: inside ?? written.replace(/^file:\/\/(\/(?=[A-Z]:))?/i, "") };
}

const nearFolders = (folder: string): string[] => foldersUp(resolve(folder)).slice(0, MAX_FOLDERS_UP);

function findIn(folders: readonly string[], path: string): string | undefined {
  for (const folder of folders) {
    const found = findFile(path, folder) ?? findFile(path.replaceAll("%20", " "), folder);
    if (found !== undefined) return found;
  }
  return undefined;
}

function lookUp(address: string, folder: string, packages: Packages): string | undefined {
  const { name, path } = splitAddress(address);
  return findIn(name === undefined ? nearFolders(folder) : packageFolders(name, folder, packages), path);
}

const isRemote = (path: string): boolean => /^\w+:\/\//.test(path);

function notFound(address: string, place: Place): InputError {
  const { name, path } = splitAddress(address);
  if (isRemote(path))
    return new InputError(`${quote(address)} is not on this computer. Download it and give its path.`, place);
  const remedy =
    name === undefined
      ? "Give its path from the model's folder."
      : `Say where the package is, with "packages: { ${name}: FOLDER }" in a hand file.`;
  return new InputError(`cannot find ${JSON.stringify(address)}. ${remedy}`, place);
}

/** The file that a URDF in `folder` means by a plain path or a package://, model:// or file:// address. */
export function findResource(address: string, folder: string, packages: Packages, place: Place): string {
  const found = lookUp(address, folder, packages);
  if (found === undefined) throw notFound(address, place);
  return found;
}

/** Finds one model's meshes, also after they have moved with it to another folder or another machine. */
export class MeshFinder {
  readonly #folder: string;
  readonly #moved = new Map<string, string>();

  /** `meshdir` is the folder that the model gives for its meshes, as MuJoCo has it. */
  constructor(
    file: string,
    private readonly packages: Packages,
    private readonly meshdir?: string,
  ) {
    this.#folder = dirname(file);
  }

  /** A file that was found by the end of its path alone may be another of that name, so the user is told. */
  get warnings(): string[] {
    const [first, ...others] = this.#moved.values();
    if (first === undefined) return [];
    return [others.length === 0 ? first : `${first} The same goes for ${others.length} more.`];
  }

  find(address: string, place: Place): string | undefined {
    const { name, path } = splitAddress(address);
    const near = nearFolders(this.#folder);
    const given =
      this.meshdir === undefined ? [] : near.flatMap((folder) => findFile(this.meshdir ?? "", folder) ?? []);
    const exact =
      (name === undefined ? findIn(given, path) : undefined) ?? lookUp(address, this.#folder, this.packages);
    if (exact !== undefined || isRemote(path) || this.packages.has(name ?? "")) return exact;

    // The longest ending wins, since visual and collision meshes often differ only in their folder.
    const folders = [...given, ...near.flatMap((folder) => [folder, join(folder, "meshes")])];
    const parts = path.split("/").filter((part) => !["", ".", ".."].includes(part));
    for (let first = 0; first < parts.length; first++) {
      const found = findIn(folders, parts.slice(first).join("/"));
      if (found === undefined) continue;
      this.#moved.set(address, at(place, `${JSON.stringify(address)} is not there, so ${found} is read in its place.`));
      return found;
    }
    return undefined;
  }

  require(address: string, place: Place): string {
    const found = this.find(address, place);
    if (found === undefined) throw notFound(address, place);
    return found;
  }
}
