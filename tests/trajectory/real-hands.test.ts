import { expect, test } from "vitest";
import { loadHand } from "../../host/model/load.js";
import { loadPoses, loadTrajectory } from "../../host/trajectory/load.js";
import { firstLimitBreach, retime } from "../../host/trajectory/retime.js";
import { toSegments } from "../../host/trajectory/segments.js";
import { duration } from "../../host/trajectory/trajectory.js";
import { describeShared, SHARED, SHARED_HANDS } from "../support/needs.js";
import { expectWithinRange, fileWith } from "./support.js";
import { readFileSync } from "node:fs";

describeShared("real hands", () => {
  test("LEAP's wave reaches the board as it was written", async () => {
    const hand = await loadHand(SHARED_HANDS.leap);
    const wave = await loadTrajectory(`${SHARED}trajectories/leap-wave.csv`, hand);
    expect([duration(wave), wave.warnings, firstLimitBreach(hand, wave)]).toEqual([5, [], undefined]);
    expect(toSegments(hand, wave, { minDuration: 0.02 })).toEqual(wave.knots);
  });

  test.each(Object.keys(SHARED_HANDS))("%s's reference poses load, and run as waypoints", async (name) => {
    const hand = await loadHand(SHARED_HANDS[name]);
    const path = `${SHARED}reference/${name}.poses.csv`;
    const [header, ...rows] = readFileSync(path, "utf8").trim().split(/\r?\n/);
    const { poses } = await loadPoses(path, hand);
    const columns = hand.dofs.map((dof) => header.split(",").indexOf(dof.name));
    expect(poses).toEqual(rows.map((row) => columns.map((column) => Number(row.split(",")[column]))));

    const timed = [`time,${header}`, ...rows.map((row, index) => `${index},${row}`)].join("\n");
    const trajectory = await loadTrajectory(fileWith(timed), hand);
    const retimed = retime(hand, { ...trajectory, knots: trajectory.knots.slice(0, 10) });
    expectWithinRange(hand, retimed);
    expect(firstLimitBreach(hand, retimed)).toBeUndefined();
  });
});
