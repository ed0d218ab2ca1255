// Saves virtual contacts, and loads them from that format or from GraspIt's XML.
import { readText } from "../../files/text.js";
import { parseXml } from "../../files/xml.js";
import { asText, field, type YamlNode } from "../../files/yaml.js";
import type { Hand } from "../../model/hand.js";
import { frictionEdges, tangentOf } from "../contact.js";
import { linkIndex, type VirtualContact } from "../virtual-contacts.js";
import { readGraspitContacts } from "./graspit-contacts.js";
import { type Format, parseStored, saveStored } from "./stored.js";
import { contact, listOf, record } from "./values.js";

type Links = Pick<Hand, "links">;

function formatFor(hand: Links | undefined): Format<VirtualContact[]> {
  const contacts = listOf((node) => readContact(node, hand));
  return { name: "knuckle-virtual-contacts", version: 1, read: (node) => record(node, { contacts }, {}).contacts };
}

function readContact(node: YamlNode, hand: Links | undefined): VirtualContact {
  const linkNode = field(node, "link");
  const link = asText(linkNode);
  if (hand !== undefined) linkIndex(hand, link, linkNode.place);
  const found = contact(node, { link: asText });
  return { ...found, link, tangent: tangentOf(found), edges: frictionEdges(found) };
}

/** With a `hand`, a contact on a link that it lacks is an error. */
export async function loadVirtualContacts(path: string, hand?: Links): Promise<VirtualContact[]> {
  const text = await readText(path);
  const isXml = text.trimStart().startsWith("<");
  return isXml ? readGraspitContacts(parseXml(text, path), hand) : parseStored(text, path, formatFor(hand));
}

export function saveVirtualContacts(path: string, contacts: readonly VirtualContact[]): Promise<void> {
  return saveStored(path, formatFor(undefined), { contacts });
}
