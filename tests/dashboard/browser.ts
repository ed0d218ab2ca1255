// Real Chromium, kept from the network, and pages that fail their test on any error or outside request.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = (process.env.KNUCKLE_CHROMIUM ? [process.env.KNUCKLE_CHROMIUM] : onPath).find(existsSync);

export const missingChromium = executablePath ? undefined : "Chromium is not on PATH, nor where KNUCKLE_CHROMIUM says";

const QUIET = [
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const SOFTWARE_WEBGL = ["--disable-gpu", "--enable-unsafe-swiftshader"];
/** For a machine under load. No verdict depends on it. */
const PATIENCE_MS = 120_000;

let launched;
afterAll(async () => (await launched)?.close());

/** The default size is half a laptop's width. `script` runs in each frame before its own scripts. */
export async function openPage(url, { script, viewport = { width: 683, height: 700 } } = {}) {
  launched ??= import("playwright-core").then(({ chromium }) =>
    chromium.launch({ executablePath, args: [...QUIET, ...SOFTWARE_WEBGL], timeout: PATIENCE_MS }),
  );
  const page = await (await launched).newPage({ viewport, locale: "en-GB" });
  const [problems, requests] = [[], []];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", ({ message }) => problems.push(message));
  page.on("console", (message) => {
    // Chromium logs the refusal of a bad file too.
    if (message.type() === "error" && !message.text().includes("status of 400")) problems.push(message.text());
  });
  page.on("request", (request) => requests.push(request.url()));
  onTestFinished(async () => {
    await page.context().close();
    expect(problems).toEqual([]);
    expect(requests.filter((address) => !address.startsWith(url))).toEqual([]);
  });
  if (script) await page.addInitScript(script);
  await page.goto(url);
  return {
    page,
    requests,
    press: (name) => page.getByRole("button", { name, exact: true }).click(),
    openTab: (name) => page.getByRole("tab", { name }).click(),
    slider: (name) => page.getByRole("slider", { name, exact: true }),
    /** Waits until an element shows some text. */
    sees: (selector, text) =>
      page
        .locator(selector)
        .filter({ hasText: text })
        .first()
        .waitFor()
        .catch(async (cause) => {
          throw new Error(`The page never showed ${text}. It shows:\n${await page.locator("body").innerText()}`, {
            cause,
          });
        }),
  };
}
