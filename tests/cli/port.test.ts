// The command on a serial port and the wall's clock, with `knuckle simulate` as the board and its motors.
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { openRecording } from "../../host/recording/recording.js";
import { openPseudoTerminal } from "../../host/virtual/pseudo-terminal.js";
import { describeUnless } from "../support/needs.js";
import { eventually, knuckle, knuckleJson, missingXs, start, withJson, workspace } from "./support.js";

const { file, path, pincer, handFile, swing } = workspace();
/** A loaded machine can hold a process up for longer than the usual 80 ms. Only the SIGKILL test is about that time. */
const PATIENT = "safety: { heartbeatTimeout: 10 }";
const patient = handFile("patient.yaml", PATIENT);
const LONG_SWING = swing(-1.4, 20);

async function simulate(hand, ...options) {
  const board = start("simulate", hand, "--events", ...options);
  return { ...board, port: (await board.next(({ type }) => type === "ready")).port };
}

const isMoving = ({ mode, moving }) => mode === "enabled" && moving;

/** Gives a run that has been under way for a moment. */
async function startRun(board, hand, trajectory, ...options) {
  const run = start("run", hand, trajectory, "--port", board.port, "--json", ...options);
  const first = await Promise.race([board.next(isMoving), run.ended]);
  expect(first).toMatchObject({ moving: true });
  await sleep(300);
  return run;
}

describeUnless(missingXs, "a port with no Knuckle on it exits 2, with the remedy", () => {
  test.each([
    ["silence", "", /Nothing answers.*power and cable/],
    ["other firmware", "MicroPython v1.22\r\n>>> ", /other firmware: it last said ">>>"\. Flash/],
    ["noise", "\xf8\x80\xe0\x9c", /Only noise.*--baud/],
  ])("%s", async (_, answer, message) => {
    const terminal = await openPseudoTerminal();
    onTestFinished(() => terminal.close());
    terminal.onData(() => terminal.write(Buffer.from(answer, "latin1")));
    const { status, json } = await knuckleJson("run", pincer, LONG_SWING, "--port", terminal.path);
    expect(json.error.message).toMatch(message);
    expect(status).toBe(2);
  });

  test("no such port", async () => {
    const { status, stderr } = await knuckle("run", pincer, LONG_SWING, "--port", path("ttyNone"));
    expect(stderr).toMatch(/no serial port.*knuckle ports/);
    expect(status).toBe(2);
  });
});

describeUnless(missingXs, "run --port", () => {
  test("starts a ROS goal from where the hand is, and holds there what it leaves out", async () => {
    const { port } = await simulate(patient);
    await knuckle("run", patient, swing(-0.4, 0.5), "--port", port);
    const goal = file("goal.yaml", "joint_names: [left]\npoints: [{ positions: [-0.6], time_from_start: 0.5 }]");
    const { json } = await knuckleJson(
      "run",
      patient,
      goal,
      "--partial",
      "--port",
      port,
      "--record",
      path("goal.mcap"),
    );
    expect(json).toMatchObject({ completed: true, duration: 0.5 });
    const recording = await openRecording(path("goal.mcap"));
    onTestFinished(() => recording.close());
    for await (const { state } of recording.states()) expect(Math.max(...state.position)).toBeLessThan(-0.35);
    const { state } = await recording.stateAt(Infinity);
    expect(state.position).toEqual([expect.closeTo(-0.6, 1), expect.closeTo(-0.4, 1)]);
  });

  test("moves the motors, and says that the board is a virtual one", async () => {
    const board = await simulate(patient);
    const { status, stdout } = await knuckle("run", patient, swing(-0.4, 0.5), "--port", board.port, "--hold");
    expect(stdout).toMatch(/^Completed on the virtual xs board .* at \/dev\/\S+, with a simulated hand/);
    expect(stdout).toContain("The motors are on");
    expect(status).toBe(0);
    const held = await board.next(({ mode }) => mode === "holding");
    expect(held).toMatchObject({ motorsOn: true, position: [expect.closeTo(-0.4, 2), expect.closeTo(-0.4, 2)] });
  });

  test("keeps the port to itself; Ctrl-C, SIGTERM and SIGHUP brake and switch off", async () => {
    const board = await simulate(patient);
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      const run = await startRun(board, patient, LONG_SWING);
      if (signal === "SIGINT") {
        const rival = await knuckle("run", patient, LONG_SWING, "--port", board.port);
        expect(rival).toMatchObject({ status: 2, stderr: expect.stringContaining("is in use") });
      }
      run.child.kill(signal);
      const { status, json } = withJson(await run.ended);
      expect(json).toMatchObject({ completed: false, faults: [{ code: "interrupted" }], end: { motorsOn: false } });
      expect(status).toBe(1);
      const off = await board.next(({ motorsOn }) => !motorsOn);
      expect(off).toMatchObject({ mode: "disabled", velocity: [expect.closeTo(0, 1), expect.closeTo(0, 1)] });
    }
  });

  test("a second Ctrl-C latches a stop, which bars the next run until --clear-fault", async () => {
    const sluggish = handFile("sluggish.yaml", `${PATIENT}\ndefaults: { maxAcceleration: 0.2 }`);
    const board = await simulate(sluggish);
    const run = await startRun(board, sluggish, swing(-1.4, 1));
    // Braking takes about as long as speeding up did.
    await sleep(1200);
    run.child.kill("SIGINT");
    await eventually(() => run.said.stderr.includes("Ctrl-C again"));
    await sleep(120);
    run.child.kill("SIGINT");
    const { status, json } = withJson(await run.ended);
    expect(json).toMatchObject({ faults: [{ code: "stop-command" }], end: { mode: "fault", motorsOn: true } });
    expect(status).toBe(1);

    const { position } = await board.next(({ fault, moving }) => fault && !moving);
    const again = ["run", sluggish, file("stay.csv", `left,right\n${position}\n`), "--port", board.port];
    const barred = await knuckle(...again);
    expect(barred).toMatchObject({ status: 1, stdout: expect.stringMatching(/stop-command[^]*--clear-fault/) });
    expect((await knuckle(...again, "--clear-fault")).status).toBe(0);
  });

  test("a port that vanishes is a lost link", async () => {
    const board = await simulate(patient);
    const run = await startRun(board, patient, LONG_SWING);
    board.child.kill("SIGINT");
    expect((await board.ended).status).toBe(0);
    const { status, json } = withJson(await run.ended);
    expect(json).toMatchObject({ completed: false, faults: [{ code: "link-lost" }], end: { mode: null } });
    expect(status).toBe(1);
  });

  test("SIGKILL leaves the hand at rest within 100 ms of board time, and the recording opens", async () => {
    const board = await simulate(pincer);
    const recording = path("killed.mcap");
    // A host that the machine held up has stopped the hand before it is killed, and shows nothing: try again.
    for (let tries = 0, killedInMotion = false; !killedInMotion; tries++) {
      expect(tries).toBeLessThan(10);
      const run = start("run", pincer, swing(-1.4, 3), "--port", board.port, "--clear-fault", "--record", recording);
      const seen = board.jsonLines().length;
      const changes = () => board.jsonLines().slice(seen);
      await eventually(() => changes().some(isMoving) || run.child.exitCode !== null);
      await sleep(400);
      killedInMotion = isMoving(board.jsonLines().at(-1));
      run.child.kill("SIGKILL");
      await run.ended;
    }
    const safe = await eventually(() => [board.jsonLines().at(-1)].find(({ fault, moving }) => fault && !moving));
    expect(safe).toMatchObject({ mode: "fault", motorsOn: true, fault: { code: "heartbeat" } });
    expect(safe.time - safe.heardAt).toBeLessThanOrEqual(0.1);

    const opened = await openRecording(recording);
    onTestFinished(() => opened.close());
    const modes = [];
    for await (const { state } of opened.states()) modes.push(state.mode);
    expect(modes).toContain("enabled");
  });
});

describeUnless(missingXs, "simulate --link", () => {
  test("a stream links again when its port comes back, and the hand stays off", async () => {
    const link = path("hand-port");
    const first = await simulate(patient, "--link", link);
    const { child, send, next, ended } = start("stream", patient, "--port", link);
    send({ targets: [-0.5, -0.5] });
    await first.next(isMoving);
    first.child.kill("SIGTERM");
    expect(await next(({ type }) => type === "link")).toMatchObject({ linked: false });
    await first.ended;
    expect(existsSync(link)).toBe(false);

    const second = await simulate(patient, "--link", link);
    expect(await next(({ type }) => type === "link")).toMatchObject({ linked: true });
    send({ targets: [-0.5, -0.5] });
    expect((await next(({ type }) => type === "error")).message).toMatch(/disabled.*enable/);
    expect(second.jsonLines().filter(({ motorsOn }) => motorsOn)).toEqual([]);
    send({ command: "enable" });
    send({ targets: [-0.1, -0.1] });
    await next(({ position }) => position?.[0] < -0.09);
    child.stdin.end();
    expect((await ended).status).toBe(0);
  });

  test("never replaces a file", async () => {
    const notes = file("notes.txt", "keep");
    expect((await knuckle("simulate", pincer, "--link", notes)).status).toBe(2);
    expect(readFileSync(notes, "utf8")).toBe("keep");
  });
});
