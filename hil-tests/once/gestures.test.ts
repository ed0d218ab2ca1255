// A minute of noisy gestures through `knuckle stream` on the xs board, played by examples/gestures.ts.
// What touches what is the plant's word, which the stream passes on with --contacts.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { launch, missingXs, workspace } from "../../tests/cli/support.js";
import { describeUnless, missingShared, SHARED_HANDS } from "../../tests/support/needs.js";

/** The run is in real time at best, and a busy computer stretches it. */
const TIMEOUT = 900_000;
const ROUNDS = 3;

const { file } = workspace();

async function play(...args) {
  const example = launch(process.execPath, ["--import", "tsx", "examples/gestures.ts", ...args]);
  const { status, stdout, stderr } = await example.ended;
  const rows = stdout.matchAll(/^ ?([\d.]+) s {2}(.+?) +([\d.]+) rad off, (\d+) blocked, touching (.+)$/gm);
  const gestures = Array.from(rows, ([, time, name, off, blocked, touching]) => ({
    ...{ name, time: Number(time), off: Number(off), blocked: Number(blocked) },
    pairs: touching.match(/\w+\/\w+/g) ?? [],
  }));
  return { status, stdout, stderr, gestures };
}

/** `pinches` has the pair of links that each pinch brings together. */
function expectAGoodMinute({ status, stdout, stderr, gestures }, pinches) {
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/^\w+, simulated, on the xs board/);
  expect(gestures.at(-1).time).toBe(60);
  const sent = Number(/(\d+) targets, with no fault and no contact between guarded links/.exec(stdout)[1]);
  expect(sent).toBeGreaterThan(0.98 * 60 * 60);

  function expectEach(name, check) {
    const ends = gestures.filter((gesture) => gesture.name === name);
    expect(ends.length, name).toBeGreaterThanOrEqual(ROUNDS);
    for (const end of ends) expect(end).toSatisfy(check);
  }
  for (const name of ["fist", "open", "let go"]) expectEach(name, ({ off, pairs }) => off < 0.05 && pairs.length === 0);
  for (const [name, pair] of Object.entries(pinches)) expectEach(name, ({ pairs }) => pairs.join() === pair);
  // Straight fingers meet about 0.1 rad from rest, so they stop at least that short of the target, but have set out.
  expectEach("crowd", ({ off, pairs }) => off > 0.1 && off < 0.22 && pairs.length === 0);
  // The fingers curl by 1.1 rad, and their sideways targets are 0.3 rad at most. They slide on each other all the way,
  // which is slow on a servo bus, so the way in and the way out each have two gestures.
  for (const name of ["curl crowded", "uncurl"]) expectEach(name, ({ off, pairs }) => off < 0.7 && pairs.length === 0);
  expectEach("crowded fist", ({ off, pairs }) => off < 0.3 && pairs.length === 0);
  const onBall = (pairs) => pairs.filter((pair) => pair.split("/").includes("ball"));
  expectEach("hold ball", ({ off, blocked, pairs }) => onBall(pairs).length >= 2 && blocked >= 2 && off > 0.1);
}

describeUnless(missingXs, "on the built-in hand", () => {
  test("the example as shipped makes every gesture, with no fault and no collision", { timeout: TIMEOUT }, async () => {
    expectAGoodMinute(await play(), { "pinch index": "index_tip/thumb_tip", "pinch middle": "middle_tip/thumb_tip" });
  });
});

describeUnless(missingXs ?? missingShared, "on LEAP with emulated Dynamixels", () => {
  test("the example makes every gesture, with no fault and no collision", { timeout: TIMEOUT }, async () => {
    const shipped = readFileSync(packagePath("examples", "leap-dynamixel.yaml"), "utf8");
    const hand = file("leap.yaml", shipped.replace(/^urdf: .*$/m, `urdf: ${JSON.stringify(SHARED_HANDS.leap)}`));
    expectAGoodMinute(await play("examples/gestures.leap.json", hand, "--board", "xs"), {
      "pinch index": "fingertip/thumb_fingertip",
      "pinch middle": "fingertip_2/thumb_fingertip",
    });
  });
});
