// Small URDFs and hand files, written as text.
import { loadHand } from "../../host/model/load.js";
import { save } from "../files/support.js";

export const BAR = '<collision><origin xyz="0.02 0 0"/><geometry><box size="0.04 0.01 0.01"/></geometry></collision>';
export const LIMIT = '<limit lower="-1" upper="2" effort="1" velocity="4"/>';

export const link = (name, inside = BAR) => `<link name="${name}">${inside}</link>`;

/** A joint about z, 4 cm along its parent, and the link `NAME_link` that it carries, on one line. */
export function limb(name, parent, { type = "revolute", inside = LIMIT, body = BAR } = {}) {
  const ends = `<parent link="${parent}"/><child link="${name}_link"/>`;
  return `<joint name="${name}" type="${type}">${ends}${inside}<origin xyz="0.04 0 0"/><axis xyz="0 0 1"/></joint>${link(`${name}_link`, body)}`;
}

export const mimic = (joint, multiplier = 1, offset = 0, limit = LIMIT) => ({
  inside: `${limit}<mimic joint="${joint}" multiplier="${multiplier}" offset="${offset}"/>`,
});

/** The palm is on line 1, and each of `lines` on the next. */
export const urdf = (...lines) => [`<robot name="test">${link("palm")}`, ...lines, "</robot>"].join("\n");

/** One finger of three joints. */
export const FINGER = urdf(limb("a", "palm"), limb("b", "a_link"), limb("c", "b_link"));

export const loadUrdf = (text, others = {}) => loadHand(save({ "hand.urdf": text, ...others }));

/** `yaml` starts on line 3. */
export const loadYaml = (yaml, others = {}) =>
  loadHand(save({ "hand.yaml": `version: 1\nurdf: hand.urdf\n${yaml}`, "hand.urdf": FINGER, ...others }));

export const named = (items, name) => items.find((item) => item.name === name);
export const names = (items) => items.map(({ name }) => name);

/** A hand without what depends on where its files were. */
export const content = (hand) => ({ ...hand, file: "", warnings: hand.warnings.length });
