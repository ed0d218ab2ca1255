// What is read of a compiled MuJoCo model, as plain data. Indices are MuJoCo's, and body 0 is the world.
import type { MainModule, MjModel } from "@mujoco/mujoco";
import type { Place } from "../../../files/input-error.js";
import { toVec3 } from "../../../files/meshes/soup.js";
import * as quat from "../../../math/quat.js";
import * as transform from "../../../math/transform.js";
import type { Mesh, Transform, Vec3 } from "../../../math/types.js";
import type { Inertial } from "../../hand.js";
import { rotateInertia } from "../../inertia.js";
import type { Document, MeshFile } from "./document.js";

// In the order of MuJoCo's enumerations.
const JOINT_TYPES = ["free", "ball", "slide", "hinge"] as const;
const GEOM_TYPES = ["plane", "hfield", "sphere", "capsule", "ellipsoid", "cylinder", "box", "mesh", "sdf"] as const;
const EQUALITY_TYPES = ["connect", "weld", "joint", "tendon"] as const;
const TRANSMISSIONS = ["joint", "joint", "slidercrank", "tendon"] as const;

interface Named {
  /** One that the file leaves out is made from its kind and its index, as in `body3`. */
  readonly name: string;
  readonly place: Place;
}

export interface GeomNotes {
  readonly collides: boolean;
  /** Its body's inertia is worked out from it. */
  readonly weighs: boolean;
  /** Set if another mesh stands in for its own. */
  readonly missing?: MeshFile;
  readonly place: Place;
}

export interface Geom extends GeomNotes {
  readonly body: number;
  readonly type: (typeof GEOM_TYPES)[number];
  readonly pose: Transform;
  /** Radii and half lengths. */
  readonly size: Vec3;
  readonly mesh?: Mesh;
  readonly color: readonly number[];
}

export interface Body extends Named {
  readonly parent: number;
  readonly pose: Transform;
  readonly inertial: Inertial;
}

export interface Joint extends Named {
  readonly body: number;
  readonly type: (typeof JOINT_TYPES)[number];
  readonly anchor: Vec3;
  readonly axis: Vec3;
  /** Its value in the pose that the file draws. */
  readonly reference: number;
  readonly range?: readonly number[];
  readonly forceRange?: readonly number[];
  readonly armature: number;
  readonly stiffness: number;
  readonly relaxedAt: number;
}

export interface Tendon extends Named {
  /** A fixed tendon's length is the sum of its joints' values times these. A spatial tendon has none. */
  readonly coefficients?: ReadonlyMap<number, number>;
  readonly range?: readonly number[];
  readonly forceRange?: readonly number[];
  readonly armature: number;
}

export interface Actuator {
  readonly kind: (typeof TRANSMISSIONS)[number] | undefined;
  readonly target: number;
  /** The ends of all that bounds its force. Like the armature, they are at the joint or the tendon, after the gear. */
  readonly forceRange?: readonly number[];
  readonly armature: number;
}

export interface Equality extends Pick<Named, "place"> {
  readonly type: (typeof EQUALITY_TYPES)[number] | undefined;
  /** Two bodies, joints or tendons. The second joint or tendon is -1 if there is none. */
  readonly ends: readonly number[];
  readonly polynomial: readonly number[];
}

export interface Compiled {
  readonly bodies: readonly Body[];
  readonly geoms: readonly Geom[];
  readonly joints: readonly Joint[];
  readonly tendons: readonly Tendon[];
  readonly actuators: readonly Actuator[];
  /** Only those that are active at the start. */
  readonly equalities: readonly Equality[];
  /** The pairs of bodies that are excluded, less those that a `<pair>` has collide all the same. */
  readonly excluded: readonly (readonly [number, number])[];
}

/** Row `index` of one of MuJoCo's arrays, copied out of WebAssembly's memory. */
const row = (array: unknown, index: number, width: number): number[] =>
  Array.from((array as Float64Array).subarray(index * width, (index + 1) * width));
const cell = (array: unknown, index: number): number => (array as Float64Array)[index];
const each = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

function poseOf(positions: unknown, quaternions: unknown, index: number): Transform {
  const [w, x, y, z] = row(quaternions, index, 4);
  return transform.from(quat.toMatrix([x, y, z, w]), toVec3(row(positions, index, 3)));
}

const rangeIf = (limited: unknown, ranges: unknown, index: number): number[] | undefined =>
  cell(limited, index) ? row(ranges, index, 2) : undefined;

type Namer = (kind: string, addresses: unknown, index: number, tags?: readonly string[]) => Named;

function namer(model: MjModel, { elements }: Document): Namer {
  const names = Buffer.from(model.names as Int8Array);
  return (kind, addresses, index, tags = [kind]) => {
    const start = cell(addresses, index);
    const name = names.toString("utf8", start, names.indexOf(0, start));
    const written = elements.find((element) => tags.includes(element.name) && element.attributes.get("name") === name);
    return { name: name || `${kind}${index}`, place: written?.place ?? { file: elements[0].place.file } };
  };
}

/** @internal */
export function copyModel(
  mujoco: MainModule,
  model: MjModel,
  document: Document,
  notes: ReadonlyMap<number, GeomNotes>,
): Compiled {
  const named = namer(model, document);
  // Equalities seldom have names, but they keep the file's order.
  const equalities = document.elements.filter(({ name }) => name === "equality").flatMap(({ children }) => children);
  const paired = row(model.pair_signature, 0, model.npair);
  return {
    bodies: each(model.nbody, (body) => ({ ...named("body", model.name_bodyadr, body), ...copyBody(model, body) })),
    geoms: copyGeoms(model, notes),
    joints: each(model.njnt, (joint) => ({
      ...named("joint", model.name_jntadr, joint, ["joint", "freejoint"]),
      ...copyJoint(model, joint),
    })),
    tendons: each(model.ntendon, (tendon) => ({
      ...named("tendon", model.name_tendonadr, tendon, ["fixed", "spatial"]),
      ...copyTendon(mujoco, model, tendon),
    })),
    actuators: each(model.nactuator, (actuator) => copyActuator(model, actuator)),
    equalities: each(model.neq, (index) => index)
      .filter((index) => cell(model.eq_active0, index))
      .map((index) => ({
        place: equalities.length === model.neq ? equalities[index].place : { file: document.elements[0].place.file },
        ...copyEquality(mujoco, model, index),
      })),
    excluded: row(model.exclude_signature, 0, model.nexclude)
      .filter((signature) => !paired.includes(signature))
      .map((signature) => [signature >>> 16, signature & 0xffff]),
  };
}

function copyBody(model: MjModel, body: number): Omit<Body, keyof Named> {
  const principal = poseOf(model.body_ipos, model.body_iquat, body);
  const [x, y, z] = row(model.body_inertia, body, 3);
  return {
    parent: cell(model.body_parentid, body),
    pose: poseOf(model.body_pos, model.body_quat, body),
    inertial: {
      mass: cell(model.body_mass, body),
      center: transform.translation(principal),
      inertia: rotateInertia([x, 0, 0, 0, y, 0, 0, 0, z], transform.rotation(principal)),
    },
  };
}

function copyGeoms(model: MjModel, notes: ReadonlyMap<number, GeomNotes>): Geom[] {
  const triples = (array: unknown, starts: unknown, counts: unknown, mesh: number): Float64Array =>
    (array as Float64Array).subarray(3 * cell(starts, mesh), 3 * (cell(starts, mesh) + cell(counts, mesh)));
  const meshes = each(model.nmesh, (mesh) => ({
    vertices: Float64Array.from(triples(model.mesh_vert, model.mesh_vertadr, model.mesh_vertnum, mesh)),
    triangles: Uint32Array.from(triples(model.mesh_face, model.mesh_faceadr, model.mesh_facenum, mesh)),
  }));
  return Array.from(notes, ([geom, noted]) => {
    const [type, material] = [GEOM_TYPES[cell(model.geom_type, geom)], cell(model.geom_matid, geom)];
    return {
      ...noted,
      type,
      body: cell(model.geom_bodyid, geom),
      pose: poseOf(model.geom_pos, model.geom_quat, geom),
      size: toVec3(row(model.geom_size, geom, 3)),
      mesh: type === "mesh" || type === "sdf" ? meshes[cell(model.geom_dataid, geom)] : undefined,
      color: material < 0 ? row(model.geom_rgba, geom, 4) : row(model.mat_rgba, material, 4),
    };
  });
}

function copyJoint(model: MjModel, joint: number): Omit<Joint, keyof Named> {
  const position = cell(model.jnt_qposadr, joint);
  return {
    body: cell(model.jnt_bodyid, joint),
    type: JOINT_TYPES[cell(model.jnt_type, joint)],
    anchor: toVec3(row(model.jnt_pos, joint, 3)),
    axis: toVec3(row(model.jnt_axis, joint, 3)),
    reference: cell(model.qpos0, position),
    range: rangeIf(model.jnt_limited, model.jnt_range, joint),
    forceRange: rangeIf(model.jnt_actfrclimited, model.jnt_actfrcrange, joint),
    armature: cell(model.dof_armature, cell(model.jnt_dofadr, joint)),
    stiffness: cell(model.jnt_stiffness, joint),
    relaxedAt: cell(model.qpos_spring, position),
  };
}

function copyTendon(mujoco: MainModule, model: MjModel, tendon: number): Omit<Tendon, keyof Named> {
  const wraps = each(cell(model.tendon_num, tendon), (index) => cell(model.tendon_adr, tendon) + index);
  const isFixed = wraps.every((wrap) => cell(model.wrap_type, wrap) === mujoco.mjtWrap.mjWRAP_JOINT.value);
  const terms = wraps.map((wrap) => [cell(model.wrap_objid, wrap), cell(model.wrap_prm, wrap)] as const);
  return {
    coefficients: isFixed ? new Map(terms.filter(([, coefficient]) => coefficient !== 0)) : undefined,
    range: rangeIf(model.tendon_limited, model.tendon_range, tendon),
    forceRange: rangeIf(model.tendon_actfrclimited, model.tendon_actfrcrange, tendon),
    armature: cell(model.tendon_armature, tendon),
  };
}

function copyActuator(model: MjModel, actuator: number): Actuator {
  const [gear] = row(model.actuator_gear, cell(model.actuator_outadr, actuator), 6);
  // With a fixed gain and neither bias nor dynamics, as a <motor> has, the control is the force.
  const isMotor = [model.actuator_gaintype, model.actuator_biastype, model.actuator_dyntype].every(
    (types) => cell(types, actuator) === 0,
  );
  const [gain] = row(
    model.actuator_gainprm,
    actuator,
    (model.actuator_gainprm as Float64Array).length / model.nactuator,
  );
  const control = rangeIf(model.actuator_ctrllimited, model.actuator_ctrlrange, cell(model.actuator_ctrladr, actuator));
  const limits = [
    ...(rangeIf(model.actuator_forcelimited, model.actuator_forcerange, actuator) ?? []),
    ...((isMotor ? control : undefined) ?? []).map((end) => end * gain),
  ];
  return {
    kind: TRANSMISSIONS.at(cell(model.actuator_trntype, actuator)),
    target: row(model.actuator_trnid, actuator, 2)[0],
    forceRange: limits.map((end) => end * gear),
    armature: cell(model.actuator_armature, actuator) * gear ** 2,
  };
}

function copyEquality(mujoco: MainModule, model: MjModel, index: number): Omit<Equality, keyof Named> {
  const ends = [model.eq_obj1id, model.eq_obj2id].map((ids) => cell(ids, index));
  const bySites = cell(model.eq_objtype, index) === mujoco.mjtObj.mjOBJ_SITE.value;
  return {
    type: EQUALITY_TYPES.at(cell(model.eq_type, index)),
    ends: bySites ? ends.map((site) => cell(model.site_bodyid, site)) : ends,
    polynomial: row(model.eq_data, index, mujoco.mjNEQDATA).slice(0, 5),
  };
}
