import fc from "fast-check";
import { packagePath } from "../../host/files/package-root.js";

// The tests share their fits with each other, and leave the user's cache alone.
process.env.KNUCKLE_CACHE ??= packagePath("build", "shapes");

fc.configureGlobal({ seed: 20261220 });
