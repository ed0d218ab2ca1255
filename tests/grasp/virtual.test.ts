// Virtual contacts, their files, and GraspIt's.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadVirtualContacts, saveVirtualContacts } from "../../host/grasp/files/virtual-contacts.js";
import { graspObject } from "../../host/grasp/object/object.js";
import {
  contactPose,
  nearestOnTarget,
  placeVirtualContacts,
  virtualContactFrom,
  virtualGrasp,
} from "../../host/grasp/virtual-contacts.js";
import { graspEpsilon } from "../../host/grasp/wrench/space.js";
import * as mat3 from "../../host/math/mat3.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { loadHand } from "../../host/model/load.js";
import { describeShared, SHARED } from "../support/needs.js";
import { expectNear, expectRelative, onBall, RADIUS, scratchFiles, SIX_SIDES, sixFaces, solid } from "./support.js";

const file = scratchFiles();
const hand = { links: SIX_SIDES.map((_, index) => ({ name: index === 0 ? "__proto__" : `${index}` })) };
const turn = mat3.fromRollPitchYaw([0.3, -1, 2]);
/** Each link `gap` away from its side of the ball. */
const posesAt = (gap) => SIX_SIDES.map((side) => transform.from(turn, vec3.scale(side, 0.1 + gap)));
const contacts = SIX_SIDES.map((side, index) =>
  virtualContactFrom(onBall(side), hand.links[index].name, posesAt(0)[index]),
);
const target = { object: graspObject([solid({ kind: "sphere", radius: RADIUS })]), pose: transform.IDENTITY };
const placedAt = (gap) => placeVirtualContacts(hand, contacts, posesAt(gap));

test("a virtual contact follows its link, and knows its way to the object", () => {
  const [placed] = placedAt(0.01);
  expectNear(transform.apply(contactPose(placed), [0, 0, 0.01]), [RADIUS, 0, 0]);
  expect(mat3.isRotation(transform.rotation(contactPose(placed)))).toBe(true);
  const { point, normal, distance } = nearestOnTarget(placed, { ...target, pose: transform.from(turn, [-0.02, 0, 0]) });
  expectNear([...point, ...normal, distance], [0.02, 0, 0, 1, 0, 0, 0.03]);
});

test("at touch they have the real grasp's quality, with or without the object", () => {
  const { epsilon } = graspEpsilon(sixFaces());
  expectRelative(graspEpsilon(virtualGrasp(placedAt(0), target)).epsilon, epsilon);
  expectRelative(graspEpsilon(virtualGrasp(placedAt(0))).epsilon, epsilon);
});

test("quality rises with no jump from nothing, out of reach, to touch", () => {
  const gaps = Array.from({ length: 56 }, (_, step) => (55 - step) / 1000);
  const epsilons = gaps.map((gap) => graspEpsilon(virtualGrasp(placedAt(gap), target)).epsilon);
  expect(epsilons[0]).toBe(0);
  expect(epsilons[10]).toBeGreaterThan(0);
  epsilons.slice(1).forEach((epsilon, step) => expect(Math.abs(epsilon - epsilons[step])).toBeLessThan(0.02));
});

test("a contact that faces away gives nothing", () => {
  const away = { ...placedAt(0)[0], normal: [1, 0, 0] };
  expect(virtualGrasp([away], target).contacts[0].strength).toBe(0);
});

test("they load as they were saved, and only for a hand with their links", async () => {
  await saveVirtualContacts(file("pads.json"), contacts);
  expect(await loadVirtualContacts(file("pads.json"), hand)).toEqual(contacts);
  await expect(loadVirtualContacts(file("pads.json"), { links: [{ name: "palm" }] })).rejects.toThrow(
    /pads.json:6: .*"__proto__"/,
  );
});

describeShared("GraspIt's Barrett hand", () => {
  const folder = `${SHARED}hands/graspit/Barrett`;

  test("its contacts are in metres, with their frames and soft edges", async () => {
    const [first, ...others] = await loadVirtualContacts(`${folder}/virtual/all_16_contacts.xml`);
    expect([first.link, first.friction, first.edges.length, others.length, others.at(-1).link]).toEqual([
      "chain2_link0",
      0.2,
      20,
      18,
      "palm",
    ]);
    expectNear([...first.position, ...first.edges[0]], [-0.019860898, 0.013339955, -1.11e-7, 0, 0, 0.001640803]);
    expectNear(first.tangent, [0, 0, 1], 5);
  });

  test.each(["all_16_contacts", "fingertips"])("each of %s is on its link's surface, facing out", async (name) => {
    const barrett = await loadHand(`${folder}/Barrett.xml`);
    for (const { link, position, normal } of await loadVirtualContacts(`${folder}/virtual/${name}.xml`, barrett)) {
      const surface = graspObject(barrett.links.find(({ name }) => name === link).collisions);
      expect(surface.surfaceDistance(position)).toBeLessThan(0.002);
      expect(surface.nearest(vec3.add(position, vec3.scale(normal, 0.005))).distance).toBeGreaterThan(0.003);
    }
  });

  test.each([
    ["<num_contacts>3", "<num_contacts>4", /:4: <num_contacts> is 4, but 3/],
    ["<sCof>1", "<sCof>-1", /<sCof> is -1/],
    ["<normal>0.781832 0.623490", "<normal>0 0", /<normal> is zero/],
    ["</virtual_contacts>", "", /not well-formed/],
  ])("%s as %s is refused", async (from, to, message) => {
    const text = readFileSync(`${folder}/virtual/fingertips.xml`, "utf8").replace(from, to);
    await expect(loadVirtualContacts(file("bad.xml", text))).rejects.toThrow(message);
  });
});
