import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { jointValues, linkPoses } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { expectNear } from "../files/support.js";
import { describeShared, SHARED, SHARED_HANDS } from "../support/needs.js";
import { names } from "./support.js";

describeShared("the published hands", () => {
  test.each(Object.entries(SHARED_HANDS))("%s has KDL's link poses to 1e-9", async (name, file) => {
    const hand = await loadHand(file);
    const [header, ...rows] = readFileSync(`${SHARED}reference/${name}.poses.csv`, "utf8")
      .trim()
      .split(/\r?\n/)
      .map((row) => row.split(","));
    const truth = JSON.parse(readFileSync(`${SHARED}reference/${name}.truth.json`, "utf8")).linkPoses;
    expect(names(hand.dofs)).toEqual(header);
    expect(truth).toHaveLength(20);
    truth.forEach((expected, row) => {
      expect(names(hand.links).sort()).toEqual(Object.keys(expected).sort());
      expectNear(
        linkPoses(hand, jointValues(hand, rows[row].map(Number))),
        hand.links.map((link) => expected[link.name]),
        1e-9,
      );
    });
  });

  test.each(["barrett", "svh"])("%s gets one warning for all its placeholder efforts", async (name) => {
    const { warnings } = await loadHand(SHARED_HANDS[name]);
    expect(warnings.filter((warning) => warning.includes("effort"))).toHaveLength(1);
  });
});
