// The keep-alive's thread by itself. A named pipe stands in for the port, and this thread blocks by never beating.
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { KeepAlive } from "../../host/link/keep-alive/keep-alive.js";
import { eventually, launch, workspace } from "../cli/support.js";
import { describeUnless } from "../support/needs.js";

const { path } = workspace();

async function onPipe(name) {
  execFileSync("mkfifo", [path(name)]);
  const pipe = openSync(path(name), constants.O_RDWR | constants.O_NONBLOCK);
  const keepAlive = await KeepAlive.start(3600, expect.unreachable);
  onTestFinished(async () => {
    await keepAlive.close();
    closeSync(pipe);
  });
  keepAlive.lend(pipe);
  return { pipe, keepAlive };
}

function moved(call) {
  try {
    return call();
  } catch (error) {
    if (error.code === "EAGAIN") return 0;
    throw error;
  }
}

const collect = (keepAlive) => Buffer.concat([...keepAlive.backlog()].map(([bytes]) => bytes));

describeUnless(process.platform === "win32" ? "Windows has no keep-alive" : undefined, "the keep-alive", () => {
  test("keeps a bounded backlog, and has room again once that is collected", async () => {
    const { pipe, keepAlive } = await onPipe("flood");
    const flood = Buffer.alloc(65_536, 1);
    let written = 0;
    await eventually(() => (written += moved(() => writeSync(pipe, flood))) > 8 * 2 ** 20);
    keepAlive.beat();
    expect(collect(keepAlive).length).toSatisfy((length) => length > 3 * 2 ** 20 && length <= 4 * 2 ** 20);

    await eventually(() => moved(() => writeSync(pipe, Buffer.of(2))));
    await eventually(() => (keepAlive.read(() => undefined), collect(keepAlive).includes(2)));
  });

  test("and the program read every byte once, and in order", async () => {
    const { pipe, keepAlive } = await onPipe("turns");
    const sent = Buffer.from(Array.from({ length: 20_000 }, (_, index) => index % 251));
    const [received, byWorker, buffer] = [[], [], Buffer.alloc(7)];
    function take() {
      const count = keepAlive.read(() => moved(() => readSync(pipe, buffer)));
      byWorker.push(collect(keepAlive));
      received.push(byWorker.at(-1), Buffer.from(buffer.subarray(0, count)));
      return count;
    }
    for (let at = 0; at < sent.length; at += 50) {
      writeSync(pipe, sent, at, 50);
      take();
      await sleep(1);
    }
    while (take() > 0);
    expect(Buffer.concat(received).equals(sent)).toBe(true);
    expect(Buffer.concat(byWorker).length).toBeGreaterThan(0);
  });

  test("leaves alone a descriptor that it has given back", async () => {
    const { pipe, keepAlive } = await onPipe("reclaimed");
    keepAlive.repeat(Buffer.of(3), 0.001);
    await eventually(() => (keepAlive.read(() => undefined), collect(keepAlive).includes(3)));
    keepAlive.reclaim();
    const buffer = Buffer.alloc(4096);
    while (moved(() => readSync(pipe, buffer)) > 0);
    writeSync(pipe, "mine");
    const before = keepAlive.silence;
    await eventually(() => keepAlive.silence > before + 0.1);
    expect(buffer.toString("latin1", 0, readSync(pipe, buffer))).toBe("mine");
  });

  test("does not keep a process alive", async () => {
    const script = `
      import { KeepAlive } from "./host/link/keep-alive/keep-alive.ts";
      console.log((await KeepAlive.start(30, console.error)).maxBlockTime);`;
    const { ended } = launch(process.execPath, ["--import", "tsx", "--input-type=module", "--eval", script]);
    expect(await ended).toEqual({ status: 0, stdout: "30\n", stderr: "" });
  });
});
