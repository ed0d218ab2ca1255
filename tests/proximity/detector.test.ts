// The detector's queries, on three balls that slide along a line.
import { describe, expect, test } from "vitest";
import { InputError } from "../../host/files/input-error.js";
import { ProximityDetector } from "../../host/proximity/detector.js";
import { BOX_TREES } from "../../host/proximity/narrow-phase.js";
import { expectClose } from "../math/support.js";
import { box, handOf, solid, soup, sphere } from "./support.js";

/** Balls of radius 1 that rest at x = 0, 3 and 7. */
const handWith = (guard?) =>
  handOf(
    [],
    [0, 3, 7].map((x, index) => ["abc"[index], "palm", [x, 0, 0], [solid(sphere(1))]]),
    guard,
  );
const REST = [0, 0, 0];
const CROWDED = [0, -1.2, -3.7];

describe("queries", () => {
  const detector = new ProximityDetector(handWith());

  test("first and all collisions", () => {
    expect(detector.firstCollision(REST)).toBeUndefined();
    expect(detector.firstCollision([0, 0, -3])).toEqual(["b", "c"]);
    expect(detector.collisions(CROWDED).map(String)).toEqual(["a,b", "b,c"]);
    expect(detector.firstCollision(CROWDED, { pairs: (a) => a !== "a" })).toEqual(["b", "c"]);
  });

  test("tolerances, for all or by name", () => {
    expect(detector.firstWithin(REST, 0.99)).toBeUndefined();
    expect(detector.allWithin(REST, 2).map(String)).toEqual(["a,b", "b,c"]);
    expect(detector.allWithin(REST, (name) => (name === "c" ? 2.5 : 0.9))).toEqual([["b", "c"]]);
  });

  test("the least distance, with its pair and points", () => {
    const { distance, pair, points } = detector.leastDistance(REST);
    expect(pair).toEqual(["a", "b"]);
    expectClose([distance, points], [1, 1, 0, 0, 2, 0, 0]);
    expect(detector.leastDistance(REST, { below: 1 })).toBeUndefined();
    expect(detector.leastDistance(REST, { pairs: (a, b) => b === "c" }).pair).toEqual(["b", "c"]);
    expect(detector.leastDistance(CROWDED, { below: 1e-12 }).distance).toBe(0);
    expect(detector.leastDistance(CROWDED, { below: 0 })).toBeUndefined();
  });

  test("all distances under a threshold, nearest first", () => {
    const distances = (options?) => detector.distances([0, 1.5, 0], options).map(({ distance }) => distance);
    expectClose(distances(), [0.5, 2.5, 5]);
    expectClose(distances({ below: 3 }), [0.5, 2.5]);
  });

  test("contacts, deepest first", () => {
    const contacts = detector.contacts(CROWDED);
    expect(contacts.map(({ pair }) => String(pair))).toEqual(["b,c", "a,b"]);
    expectClose([contacts[0].depth, contacts[0].normal, contacts[0].point], [0.5, 1, 0, 0, 2.55, 0, 0]);
  });

  test("the closest hit of a ray, and all of them", () => {
    const ray = { origin: [10, 0, 0], direction: [-5, 0, 0] };
    const { name, distance, point, normal } = detector.raycast([0, 0, 1], ray);
    expect(name).toBe("c");
    expectClose([distance, point, normal], [1, 9, 0, 0, 1, 0, 0]);
    const hits = detector.raycastAll(REST, { ...ray, maxDistance: 10 });
    expect(hits.map((hit) => `${hit.name} ${hit.distance}`)).toEqual(["c 2", "c 4", "b 6", "b 8", "a 9"]);
    expect(detector.raycast(REST, { ...ray, direction: [0, 1, 0] })).toBeUndefined();
  });

  test.each([
    [() => detector.firstCollision([0, NaN, 0]), 'Joint "to b" is NaN'],
    [() => detector.leastDistance([0, 0]), "2 values, but the hand has 3 joints"],
    [() => detector.leastDistance(REST, { below: NaN }), "below is NaN"],
    [() => detector.allWithin(REST, () => undefined), "The tolerance is NaN"],
    [() => detector.raycast(REST, { origin: REST, direction: REST }), "direction that is not zero"],
  ])("bad input never passes as clear: %#", (query, message) => {
    expect(query).toThrow(InputError);
    expect(query).toThrow(message);
  });
});

describe("the scene", () => {
  const wall = solid(box(1, 9, 9), [9, 0, 0]);

  test("geometry comes and goes by id", () => {
    const detector = new ProximityDetector(handWith({ obstacles: [{ name: "wall", ...wall }] }));
    detector.addGeometry("__proto__", [solid(sphere(0.1))]);
    expect(detector.geometryIds()).toEqual(["wall", "__proto__"]);
    expect(detector.collisions([0, 0, 1]).map(String)).toEqual(["c,wall", "a,__proto__"]);
    const removed = ["wall", "__proto__", "wall", "a"].map((id) => detector.removeGeometry(id));
    expect(removed).toEqual([true, true, false, false]);
    expect(detector.collisions([0, 0, 1])).toEqual([]);
  });

  test("geometry on a link moves with it, and follows the rules", () => {
    const detector = new ProximityDetector(handWith({ exclude: [["tool", "c"]] }));
    detector.addGeometry("wall", [wall]);
    detector.addGeometry("tool", [solid(box(6, 0.1, 0.1), [2, 0, 0])], { link: "b" });
    expect(detector.collisions(REST)).toEqual([]);
    expect(detector.collisions([0, 0.75, 0])).toEqual([["wall", "tool"]]);
  });

  test.each([
    ["a", [wall], {}, "name is in use"],
    ["x", [wall], { link: "d" }, 'no link "d"'],
    ["x", [], {}, "at least one solid"],
    ["x", [solid(sphere(-1))], {}, "more than 0"],
    ["x", [solid(soup(new Array(9).fill(NaN)))], {}, "finite coordinates"],
    ["x", [{ ...wall, origin: wall.origin.map((value) => 2 * value) }], {}, "no scale"],
  ])("unsound geometry is refused: %#", (id, solids, options, message) => {
    const detector = new ProximityDetector(handWith());
    expect(() => detector.addGeometry(id, solids, options)).toThrow(message);
    expect(detector.geometryIds()).toEqual([]);
  });
});

test("a narrow phase of the user's own decides for the pairs that the broad phase lets through", () => {
  const asked = [];
  const isWithin = (a, b) => {
    asked.push([a.pose[3], b.pose[3]]);
    return false;
  };
  const detector = new ProximityDetector(handWith(), { narrowPhase: { ...BOX_TREES, isWithin } });
  expect(detector.collisions([0, -2, 0])).toEqual([]);
  expect(asked).toEqual([[0, 1]]);
});
