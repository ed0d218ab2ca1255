// A GraspIt body file: one link's geometry and mass.
import { InputError } from "../../../files/input-error.js";
import { loadMesh, MAX_PART_SIZE, MIN_SCALED_SIZE } from "../../../files/mesh.js";
import { scaling, toVec3 } from "../../../files/meshes/soup.js";
import { requireFile } from "../../../files/paths.js";
import { brief } from "../../../files/words.js";
import { child, readXml, requiredChild, textNumbers, type XmlElement } from "../../../files/xml.js";
import * as mat3 from "../../../math/mat3.js";
import * as transform from "../../../math/transform.js";
import * as vec3 from "../../../math/vec3.js";
import type { Inertial, Link, Solid } from "../../hand.js";
import { estimateInertial, reachOf } from "../../inertia.js";
import type { RobotLink } from "../../robot.js";
import { loadInventor } from "./inventor-scene.js";
import { childNumber, GRAM, MILLIMETRE, readTransform } from "./values.js";

export type GraspitBody = Omit<RobotLink, "name" | "place">;

export async function readBody(file: string): Promise<GraspitBody> {
  const root = await readXml(file);
  const geometry = await readGeometry(root);
  const reach = reachOf(geometry.collisions);
  if (!(reach <= MAX_PART_SIZE) || (reach > 0 && reach < MIN_SCALED_SIZE)) {
    const cause = `read as millimetres, the geometry reaches ${brief(reach)} m from the link's frame`;
    throw new InputError(
      `${cause}. Give its unit in millimetres as <geometryScaling>, such as 1000 for metres.`,
      root.place,
    );
  }
  return { ...geometry, inertial: readInertial(root, geometry.collisions) };
}

async function readGeometry(root: XmlElement): Promise<Pick<Link, "collisions" | "color">> {
  const { text, place } = requiredChild(root, "geometryFile");
  const file = requireFile(text, place);
  const factor = (axis: string): number =>
    childNumber(root, "geometryScaling", childNumber(root, `geometryScaling${axis}`, 1));
  const scale = vec3.scale(toVec3(["X", "Y", "Z"].map(factor)), MILLIMETRE);
  if (scale.some((value) => value <= 0))
    throw new InputError("the geometry's scaling must be above 0. Mend it.", root.place);
  const origin = readTransform(child(root, "geometryOffset"));
  if (/\.(iv|wrl|vrml)$/i.test(file)) return loadInventor(file, transform.compose(origin, scaling(scale)));
  return { collisions: [{ origin, geometry: { kind: "mesh", mesh: await loadMesh(file, scale, place) } }] };
}

/** What the file leaves out comes from the geometry. Its inertia matrix is for each unit of mass, in mm². */
function readInertial(root: XmlElement, solids: readonly Solid[]): Inertial {
  const even = estimateInertial(solids);
  const [cog, matrix] = [child(root, "cog"), child(root, "inertia_matrix")];
  const mass = childNumber(root, "mass", even.mass / GRAM) * GRAM;
  const center = cog ? vec3.scale(toVec3(textNumbers(cog, 3)), MILLIMETRE) : even.center;
  if (matrix === undefined) return estimateInertial(solids, { ...even, mass, center });
  const inertia = mat3.scale(textNumbers(matrix, 9), mass * MILLIMETRE ** 2);
  return { mass, center, inertia: mat3.scale(mat3.add(inertia, mat3.transpose(inertia)), 0.5) };
}
