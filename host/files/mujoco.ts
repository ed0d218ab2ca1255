// Loads MuJoCo, which compiles MJCF files and runs the plant.
import type { MainModule } from "@mujoco/mujoco";

let loading: Promise<MainModule> | undefined;

/**
 * Loads MuJoCo once for all its users. It would print its warnings into the command line's JSON, so it is silenced.
 * @internal
 */
export function loadMujoco(): Promise<MainModule> {
  const quiet = (): void => undefined;
  return (loading ??= import("@mujoco/mujoco").then((module) => module.default({ print: quiet, printErr: quiet })));
}
