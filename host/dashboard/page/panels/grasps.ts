// The Grasps tab: a grasp table's rows, and the chosen grasp in the view.
import { brief, quote } from "../../../files/words.js";
import { movedContact } from "../../../grasp/contact.js";
import type { GraspTable, TableGrasp } from "../../../grasp/files/table.js";
import * as transform from "../../../math/transform.js";
import type { Hand } from "../../../model/hand.js";
import { jointValues } from "../../../model/kinematics.js";
import type { App, Review } from "../app.js";
import { find, make, onFile, setText, tableRow } from "../dom.js";
import { upload, type Uploaded } from "../link.js";
import { attempt, requireDone } from "../notice.js";
import { showReadout } from "../readout.js";
import type { Sight } from "../view/hand-view.js";
import { startSlices } from "./slices.js";

/** More would freeze the page while it lays them out. */
const MAX_LISTED = 500;
const MAX_QUALITIES = 4;

const fits = ({ dofs }: Hand, table: GraspTable): boolean =>
  table.dofs.length === dofs.length && dofs.every(({ name }) => table.dofs.includes(name));

const inOrder = ({ dofs }: Hand, table: GraspTable, values: readonly number[]): number[] =>
  dofs.map(({ name }) => values[table.dofs.indexOf(name)]);

function sightOf(hand: Hand, { table, solids }: Uploaded<"table">, grasp: TableGrasp): Sight {
  const pose = transform.relative(grasp.handPose, grasp.objectPose);
  const sight = {
    object: solids && { solids, pose },
    contacts: grasp.contacts.map((contact) => movedContact(contact, pose)),
  };
  if (!fits(hand, table)) return sight;
  const given = new Map(Object.entries(grasp.joints ?? {}));
  const free = jointValues(hand, inOrder(hand, table, grasp.configuration));
  return { ...sight, posture: { joints: hand.joints.map(({ name }, joint) => given.get(name) ?? free[joint]) } };
}

function describe(hand: Hand, { table, solids }: Uploaded<"table">): string {
  const { length } = table.grasps;
  const lines = [`${length} grasp${length === 1 ? "" : "s"} of ${quote(table.object)} by ${quote(table.hand)}.`];
  if (length > MAX_LISTED) lines.push(`The first ${MAX_LISTED} are listed.`);
  if (!fits(hand, table)) lines.push("Its DOFs are not this hand's, so no hand is drawn.");
  if (solids === undefined) lines.push("Its object is not a stock one, so only the contacts are drawn on it.");
  return lines.join("\n");
}

function listGrasps(table: GraspTable, onChoice: (index: number) => void): void {
  const grasps = table.grasps.slice(0, MAX_LISTED);
  const names = [...new Set(grasps.flatMap(({ qualities }) => Object.keys(qualities)))].slice(0, MAX_QUALITIES);
  const rows = grasps.map(({ contacts, qualities }, index) => {
    const radio = make("input", { type: "radio", name: "grasp", checked: index === 0 });
    const figures = names.map((name) => (Object.hasOwn(qualities, name) ? brief(qualities[name]) : ""));
    const row = tableRow("td", [make("label", {}, radio, String(index + 1)), String(contacts.length), ...figures]);
    radio.addEventListener("change", () => onChoice(index));
    row.addEventListener("click", () => radio.click());
    return row;
  });
  find("table", "grasp-list").replaceChildren(tableRow("th", ["Grasp", "Contacts", ...names]), ...rows);
}

export function startGrasps({ hand, figure, link, view, openTab }: App): Review {
  const showSlice = startSlices();
  let open: Uploaded<"table"> | undefined;
  let chosen = 0;

  function choose(index: number): void {
    chosen = index;
    if (!find("section", "grasps").hidden) openTab("grasps");
  }

  async function load(file: File): Promise<void> {
    open = await upload("table", file);
    setText(find("p", "table-facts"), describe(hand, open));
    listGrasps(open.table, choose);
    find("div", "table").hidden = open.table.grasps.length === 0;
    find("button", "preshape").hidden = !fits(hand, open.table);
    choose(0);
  }

  async function preshape({ table }: Uploaded<"table">): Promise<void> {
    openTab("jog");
    requireDone(await link.command({ type: "move", pose: inOrder(hand, table, table.grasps[chosen].preshape) }));
  }

  onFile(find("input", "table-file"), (file) => attempt(load(file)));
  find("button", "preshape").addEventListener("click", () => open && attempt(preshape(open)));

  return (isOpen) => {
    const grasp = isOpen ? open?.table.grasps.at(chosen) : undefined;
    find("section", "wrenches").hidden = grasp === undefined;
    find("section", "plots").hidden = grasp !== undefined;
    if (open === undefined || grasp === undefined) return false;
    view.present(figure, `Grasp ${chosen + 1} of the table, not the live hand`, true);
    view.show(sightOf(hand, open, grasp));
    showReadout(figure);
    showSlice(open.upload, chosen);
    return true;
  };
}
