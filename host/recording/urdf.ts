// Describes any hand as a URDF for viewers. It draws the collision geometry, and carries its meshes inside it.
import { escapeXml } from "../files/xml.js";
import * as quat from "../math/quat.js";
import * as transform from "../math/transform.js";
import type { Transform } from "../math/types.js";
import type { Geometry, Hand, Joint, Link } from "../model/hand.js";
import { element } from "../plant/mjcf.js";
import { writeGlb } from "./glb.js";

const GREY = [0.7, 0.7, 0.7, 1];

function origin(pose: Transform): string {
  const rpy = quat.toRollPitchYaw(quat.fromMatrix(transform.rotation(pose)));
  return element("origin", { xyz: transform.translation(pose), rpy });
}

function shape(geometry: Geometry, color: readonly number[]): string {
  if (geometry.kind === "mesh") {
    const glb = writeGlb(geometry.mesh, color).toString("base64");
    return element("mesh", { filename: `data:model/gltf-binary;base64,${glb}` });
  }
  const { kind, ...sizes } = geometry;
  return element(kind, sizes);
}

function describeLink({ name, collisions, color }: Link, index: number): string {
  const rgba = color ?? GREY;
  const material = element("material", { name: `color${index}` }, [element("color", { rgba })]);
  const visuals = collisions.map((solid) =>
    element("visual", {}, [origin(solid.origin), element("geometry", {}, [shape(solid.geometry, rgba)]), material]),
  );
  return element("link", { name: escapeXml(name) }, visuals);
}

function limits({ dofs }: Hand, { type, min, max }: Joint, index: number): string[] {
  const range = type === "continuous" ? {} : { lower: min, upper: max };
  return dofs.flatMap(({ joints, maxForce, maxSpeed }) =>
    joints
      .filter(({ joint }) => joint === index)
      .map(({ share }) => Math.abs(share))
      .map((share) => element("limit", { ...range, effort: maxForce / share, velocity: maxSpeed * share })),
  );
}

/** No joint is a mimic, since a recording gives the value of each. */
function describeJoint(hand: Hand, joint: Joint, index: number): string {
  return element("joint", { name: escapeXml(joint.name), type: joint.type }, [
    element("parent", { link: escapeXml(hand.links[joint.parent].name) }),
    element("child", { link: escapeXml(hand.links[joint.child].name) }),
    origin(joint.origin),
    element("axis", { xyz: joint.axis }),
    ...limits(hand, joint, index),
  ]);
}

export function writeUrdf(hand: Hand): string {
  const parts = [...hand.links.map(describeLink), ...hand.joints.map((joint, at) => describeJoint(hand, joint, at))];
  return `<?xml version="1.0"?>\n${element("robot", { name: escapeXml(hand.name) }, [`\n${parts.join("\n")}\n`])}\n`;
}
