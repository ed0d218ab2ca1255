// The rules on which pairs are judged.
import { expect, test } from "vitest";
import { matchesPair } from "../../host/model/patterns.js";
import { judgedPairs } from "../../host/proximity/pairs.js";
import { box, handOf, solid, soup, sphere } from "./support.js";

const ball = [solid(sphere(0.01))];

/** A finger of two links and a pad, and a thumb that rests 1 mm from its tip and 5 mm from its base. */
const handWith = (guard?) =>
  handOf(
    ball,
    [
      ["base", "palm", [0.1, 0, 0], ball],
      ["tip", "base", [0.046, 0, 0], ball],
      ["pad", "tip", [0.1, 0, 0], ball, "fixed"],
      ["thumb", "palm", [0.125, 0, 0], ball],
      ["marker", "thumb", [0, 0, 0], [solid(soup([]))]],
    ],
    guard,
  );

const judged = (guard?) => judgedPairs(handWith(guard)).pairs.map(({ a, b }) => `${a} ${b}`);

test("patterns match whole names, in either order, and only * and ? are special", () => {
  expect(matchesPair(["tip_?", "palm*"], "palm", "tip_2")).toBe(true);
  expect(matchesPair(["tip_?", "palm*"], "palm", "tip_22")).toBe(false);
  expect(matchesPair(["link_1.0", "*"], "link_1x0", "palm")).toBe(false);
  expect(matchesPair(["a", "b"], "a", "a")).toBe(false);
});

test("by default all is judged but one body and neighbours, however close it rests", () => {
  const { pairs, skipped } = judgedPairs(handWith());
  expect(pairs).toEqual([
    { a: "palm", b: "tip", restGap: 0.01 },
    { a: "palm", b: "pad", restGap: 0.01 },
    { a: "base", b: "thumb", restGap: expect.closeTo(0.005, 12) },
    { a: "tip", b: "thumb", restGap: expect.closeTo(0.001, 12) },
    { a: "pad", b: "thumb", restGap: 0.01 },
  ]);
  expect(skipped).toEqual([]);
});

test("links that overlap at rest are skipped, and so is one that rests close to a link that carries it", () => {
  const rows = [
    ["base", "palm", [0.1, 0, 0], ball],
    ["tip", "base", [-0.079, 0, 0], ball],
    ["thumb", "palm", [0.11, 0, 0], ball],
  ];
  expect(judgedPairs(handOf(ball, rows)).skipped).toEqual([
    { links: ["palm", "tip"], reason: "close at rest" },
    { links: ["base", "thumb"], reason: "close at rest" },
  ]);
});

test("an excluded pair is reported", () => {
  const exclude = [["pad", "*"]];
  expect(judged({ exclude })).toEqual(["palm tip", "base thumb", "tip thumb"]);
  const excluded = judgedPairs(handWith({ exclude })).skipped.filter(({ reason }) => reason === "excluded");
  expect(excluded.map(({ links }) => links.join(" "))).toEqual(["palm pad", "pad thumb"]);
});

test("include beats exclude and the defaults, but not within one body", () => {
  expect(judged({ exclude: [["*", "*"]], include: [["tip", "*"]] })).toEqual(["palm tip", "base tip", "tip thumb"]);
});

test("obstacles are judged against every link that moves, even one that rests on them", () => {
  const table = { name: "table", ...solid(box(1, 1, 0.1), [0, 0, -0.0605]) };
  const obstacles = [table, { ...table, name: "shelf" }];
  const { pairs } = judgedPairs(handWith({ obstacles, exclude: [["shelf", "*"]] }));
  expect(pairs.filter(({ b }) => b === "table" || b === "shelf")).toEqual(
    ["base", "tip", "pad", "thumb"].map((a) => ({ a, b: "table", restGap: expect.closeTo(0.0005, 9) })),
  );
});
