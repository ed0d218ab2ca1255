// Who the server lets in, and what it makes of bad requests.
import { once } from "node:events";
import { expect, test } from "vitest";
import { csv, http, openClient, ownOrigin, post, socketTo, start, upload } from "./support.js";

const FOREIGN = "http://example.test";

test("a request with no token, a foreign Origin or a foreign Host is refused", async () => {
  const { url } = await start();
  const { port, pathname } = new URL(url);
  const statusOf = async (options) => (await http(url, options)).status;
  expect(await statusOf({})).toBe(200);
  expect(await statusOf({ headers: { host: `localhost:${port}`, origin: `http://localhost:${port}` } })).toBe(200);

  const otherToken = `/${"A".repeat(pathname.length - 2)}/`;
  for (const path of ["/", "/main.js", "/setup", "//", otherToken, `${pathname.slice(0, -2)}/`]) {
    expect(await statusOf({ path }), path).toBe(403);
  }
  for (const origin of [FOREIGN, "null", `http://127.0.0.1:${Number(port) + 1}`]) {
    expect(await statusOf({ headers: { origin } }), origin).toBe(403);
  }
  for (const host of [`example.test:${port}`, "localhost", `localhost.example.test:${port}`]) {
    expect(await statusOf({ headers: { host, origin: `http://${host}` } }), host).toBe(403);
  }
  expect(await statusOf({ path: `${pathname}query`, body: "{}" })).toBe(403);
});

test("a socket needs the token and the page's own Origin", async () => {
  const { url } = await start();
  const refused = [
    [url, { origin: FOREIGN }],
    [url, {}],
    [new URL("/", url).href, ownOrigin(url)],
  ];
  for (const [address, options] of refused) {
    const [error] = await once(socketTo(address, options), "error");
    expect(error.message).toContain("403");
  }
});

test("each start has a token of its own", async () => {
  const [first, second] = [await start(), await start()];
  expect((await http(first.url, { path: new URL(second.url).pathname })).status).toBe(403);
});

test("it serves only the page's own files, under a policy that allows nothing from outside", async () => {
  const { url } = await start();
  for (const route of ["../package.json", "../cli.js", "..%2Fcli.js", "/package.json", "__proto__"]) {
    expect((await http(url, { path: new URL(url).pathname + route })).status, route).toBe(404);
  }
  const policy = (await http(url)).headers["content-security-policy"];
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|\*|http|data:/);
  const { text } = await http(`${url}licenses.txt`);
  for (const name of ["three", "uplot", "@espruino-tools/core", "jss"])
    expect(text).toMatch(new RegExp(`^${name} \\d`, "m"));
});

test("a command that is not valid is answered with the reason, and moves nothing", async () => {
  const { url, board } = await start();
  const client = await openClient(url);
  await client.command({ type: "enable" });
  const rest = board.state.setPoint;
  const jog = { type: "jog", dof: 0, target: 0.5, speed: 1 };
  for (const [command, reason] of [
    [{ type: "constructor" }, "type is not valid"],
    [{ ...jog, target: "0.5" }, "target is not valid"],
    [{ ...jog, target: null }, "target is not valid"],
    [{ ...jog, target: 45 }, "Give -1 to 1"],
    [{ ...jog, speed: 2 }, "speed is not valid"],
    [{ ...jog, dof: -1 }, "dof is not valid"],
    [{ ...jog, dof: 2 }, "only 2 DOFs"],
    [{ type: "save", path: "other.yaml" }, "Unrecognized key"],
    [{ type: "run", upload: 0, speed: 1 }, "not open"],
    [{ type: "move", pose: [0.5] }, "the hand has 2 DOFs"],
    [{ type: "step", dof: 0, size: 0 }, "cannot step by 0"],
    [{ type: "tune", dof: 0, gains: { kp: 1e9, kd: 0, filterHz: 10 } }, "kp of"],
  ]) {
    expect((await client.command(command)).error).toContain(reason);
  }
  expect(board.state).toMatchObject({ mode: "enabled", setPoint: rest });
});

test("a message that cannot be answered closes its own socket alone", async () => {
  const { url } = await start();
  const bystander = await openClient(url);
  for (const [message, code] of [
    ["{", 1008],
    ["null", 1008],
    [" ".repeat(5000), 1009],
  ]) {
    const { socket } = await openClient(url);
    socket.send(message);
    expect((await once(socket, "close"))[0]).toBe(code);
  }
  expect((await bystander.command({ type: "enable" })).error).toBeUndefined();
});

test("uploads are bounded, and their errors name the user's file and line", async () => {
  const { url } = await start();
  const huge = await post(url, "upload?kind=recording&name=big", "", { "content-length": String(2 ** 31) });
  expect(huge).toMatchObject({ status: 400, text: expect.stringContaining("at most 1024 MiB") });
  expect((await post(url, "upload?kind=table&name=a", "{}", { "transfer-encoding": "chunked" })).status).toBe(400);
  expect((await post(url, "upload?kind=hand&name=a", "{}")).text).toContain("kind is not valid");
  expect((await post(url, "query", " ".repeat(5000))).text).toContain("at most 4096 bytes");

  await expect(upload(url, "trajectory", csv("0,0,0", "1,abc,0"), "../$&.csv")).rejects.toThrow(/^\.\.\/\$&\.csv:3: /);
  await expect(upload(url, "recording", "words", "a.mcap")).rejects.toThrow("a.mcap: this is not a recording");
  await expect(upload(url, "table", '{"format"', "t.json")).rejects.toThrow("t.json:1: the file is cut off");
});
