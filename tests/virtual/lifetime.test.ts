import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test, vi } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { startVirtualBoard, whyUnavailable } from "../../host/virtual/index.js";
import { describeUnless } from "../support/needs.js";
import { fixtureProgram } from "./fixture.js";

function livingProcesses() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,pgid=,stat=,args="], { encoding: "utf8" })
    .trim()
    .split("\n");
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter(([, , , state]) => !state.startsWith("Z"))
    .map(([id, parent, group, , ...command]) => ({ id: +id, parent: +parent, group: +group, command }));
}

function runScript(script, env = {}) {
  const options = { cwd: packagePath(), env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "inherit"] };
  return spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script], options);
}

for (const [kind, start] of [
  ["xs", "startXsBoard"],
  ["rv32", "startRv32Board"],
]) {
  describeUnless(whyUnavailable(kind), kind, () => {
    test("runs in a process group of its own, which dies with the host even if the firmware hangs", async () => {
      const program = await fixtureProgram(kind);
      const host = runScript(`
        import { ${start} } from "./host/virtual/${kind}-board.ts";
        const board = await ${start}(${JSON.stringify(program)});
        board.transport.write(Buffer.from('["hang"]\\0'));
        setTimeout(() => console.log("hung"), 50);`);
      await once(host.stdout, "data");
      const child = livingProcesses().find(({ parent, command }) => parent === host.pid && command.includes(program));
      host.kill("SIGKILL");
      expect(child.group).toBe(child.id);
      await vi.waitFor(() => expect(livingProcesses().filter(({ group }) => group === child.id)).toEqual([]), 10_000);
    });
  });
}

for (const kind of ["node", "xs", "rv32"]) {
  describeUnless(whyUnavailable(kind), `Knuckle's firmware on ${kind}`, () => {
    test("starts, and prints a line after a reset with the port still open", async () => {
      const board = await startVirtualBoard(kind);
      const closed = vi.fn();
      let text = "";
      board.transport.onData((bytes) => (text += Buffer.from(bytes).toString()));
      board.transport.onClose(closed);
      await board.reset();
      await vi.waitFor(() => expect(text).toContain(`Knuckle ${kind} board\r\n`), 10_000);
      expect(closed).not.toHaveBeenCalled();
      await board.close();
      expect(closed.mock.calls).toEqual([[undefined]]);
    });
  });
}

describeUnless(whyUnavailable("xs"), "with no C compiler", () => {
  test("a board that must be compiled says so, with the remedy", async () => {
    const script = `import { whyUnavailable } from "./host/virtual/index.ts"; console.log(whyUnavailable("rv32"));`;
    const [output] = await once(runScript(script, { CC: "no-such-cc" }).stdout, "data");
    expect(String(output)).toMatch(/there is no C compiler \(no-such-cc\)\. Install one/);
  });
});
