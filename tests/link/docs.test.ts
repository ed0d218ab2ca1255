// Holds the docs' layout tables to shared/. `npx vitest run tests/link/docs -u` rewrites them.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { MAX_DOFS, MAX_JOINTS } from "../../shared/limits.js";
import { FRAME_HEADER, MESSAGES } from "../../shared/messages.js";
import { MAX_FRAME_BYTES, Message } from "../../shared/protocol.js";
import { IMAGE_TABLES, PROTOCOL_TABLES, tablesIn, withTables } from "./doc-tables.js";

describe.each([
  ["protocol.md", PROTOCOL_TABLES],
  ["hand-image.md", IMAGE_TABLES],
])("docs/%s", async (name, tables) => {
  const path = packagePath("docs", name);
  const page = await withTables(readFileSync(path, "utf8"), tables, path);

  test("has the tables that shared/ declares (to rewrite them: npx vitest run tests/link/docs -u)", async () => {
    await expect(page).toMatchFileSnapshot(path);
  });

  test("gives each row a meaning (write it in the table's last column)", () => {
    const rows = [...tablesIn(page).values()].flat();
    expect(rows.filter((cells) => cells.at(-1) === "").map(([key]) => key)).toEqual([]);
  });
});

test("each message of the largest hand fits in a frame", () => {
  const CRC_BYTES = 4;
  for (const [type, { head, item, tail }] of Object.entries(MESSAGES)) {
    const items = { [Message.Joints]: MAX_JOINTS, [Message.Sensors]: MAX_DOFS + MAX_JOINTS }[type] ?? MAX_DOFS;
    const payload = head.bytes + items * (item?.bytes ?? 0) + MAX_JOINTS * (tail?.bytes ?? 0);
    expect(FRAME_HEADER.bytes + payload + CRC_BYTES, Message[type]).toBeLessThanOrEqual(MAX_FRAME_BYTES);
  }
});
