import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { MAX_XML_ELEMENTS, parseXml } from "../../host/files/xml.js";
import { save } from "./support.js";

const parse = (text) => parseXml(text, "a.xml");

test("reads what ROS reads: a late declaration, dashes in comments and undeclared prefixes", () => {
  const root = parse(
    '\n<!-- a -- b -->\n<?xml version="1.0"?>\n<a><!-- <c/>\n --><sensor:b x:y="&lt;&#65;"><![CDATA[<!--&]]></sensor:b></a>',
  );
  expect(root.children).toEqual([
    {
      name: "sensor:b",
      attributes: new Map([["x:y", "<A"]]),
      children: [],
      text: "<!--&",
      place: { file: "a.xml", line: 5 },
    },
  ]);
});

test.each([
  ["<a>\n<b>\n</a>", /a\.xml:\d: this is not well-formed/],
  ['<a>\n<b c="1" c="2"/></a>', /a\.xml:\d: this is not well-formed/],
  ["<a>\n<b/>", /not well-formed/],
  ["just words", /not well-formed/],
  [" \n", /is empty/],
])("refuses %j", (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test("never expands an entity, nor reads another file", () => {
  const levels = Array.from({ length: 30 }, (_, level) => `<!ENTITY e${level + 1} "&e${level};&e${level};">`).join("");
  expect(() => parse(`<!DOCTYPE a [<!ENTITY e0 "x">${levels}]><a>&e30;</a>`)).toThrow(/Entities are not expanded/);
  const other = pathToFileURL(save({ "other.txt": "text" }));
  expect(() => parse(`<!DOCTYPE a [<!ENTITY e SYSTEM "${other}">]><a b="&e;"/>`)).toThrow(/Entities are not expanded/);
});

test("bounds nesting and size", () => {
  expect(() => parse("<a>".repeat(100_000))).toThrow(/nested over 200 deep/);
  expect(() => parse(`<a>${"<b/>".repeat(MAX_XML_ELEMENTS)}</a>`)).toThrow(/over 200000 elements/);
});
