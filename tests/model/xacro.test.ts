import { describe, expect, test } from "vitest";
import { readXml } from "../../host/files/xml.js";
import { loadHand } from "../../host/model/load.js";
import { expandXacro } from "../../host/model/readers/xacro/expand.js";
import { refusal, save, SAVED_FORMS } from "../files/support.js";
import { content, FINGER, limb, link, loadUrdf, loadYaml } from "./support.js";

const robot = (body) => `<robot name="test" xmlns:xacro="http://www.ros.org/wiki/xacro">${body}</robot>`;
const property = (name, value, extra = "") => `<xacro:property name="${name}" value="${value}" ${extra}/>`;
const macro = (name, params, body) => `<xacro:macro name="${name}" params="${params}">${body}</xacro:macro>`;

/** Elements as `name(attribute values)[children]`. */
const outline = ({ children }) =>
  children
    .map(
      (inner) =>
        `${inner.name}(${[...inner.attributes.values()]})${inner.children.length ? `[${outline(inner)}]` : ""}`,
    )
    .join(" ");

async function expand(body, others = {}, args = {}) {
  const root = await readXml(save({ "hand/main.xacro": robot(body), ...others }));
  return outline(await expandXacro(root, { packages: new Map(), args: new Map(Object.entries(args)) }));
}

// The right side of each is what Python prints.
test.each([
  ["1 + 2 * 3", "7"],
  ["6 / 3", "2.0"],
  ["-7 // 2", "-4"],
  ["-7 % 3", "2"],
  ["-2 ** 2", "-4"],
  ["2 ** -1", "0.5"],
  ["1.0 + 1", "2.0"],
  ["radians(180) == pi", "True"],
  ["math.atan2(0, -1) / 2", "1.5707963267948966"],
  ["[round(2.5), round(1.234, 1), abs(-2), max(1, 3, 2), int('4')]", "[2, 1.2, 2, 3, 4]"],
  ["3 > 2 > 2", "False"],
  ["'a' if 0 or not 1 else 'b'", "b"],
  ["0 and undefined", "0"],
  ["'th' in ['th', 'ff'] and 'x' not in 'abc'", "True"],
  ["'Left'.lower()[:1] + '_' + str(2)", "l_2"],
  ["'1 2 3'.split()[-1]", "3"],
  ["dict(a=1, b=2)['b']", "2"],
  ["[k + v for k, v in python.zip(['a', 'b'], 2 * ['x']) if k != 'a']", "['bx']"],
  ["len(python.set('a b a'.split()) - python.set(['b']))", "1"],
  ["python.isinstance([1], list)", "True"],
])("${%s} is %s", async (expression, printed) => {
  expect(await expand(`<a v="\${${expression}}"/>`)).toBe(`a(${printed})`);
});

describe("directives", () => {
  test("properties may come late, and keep their types", async () => {
    const body = property("sum", "${a + b}") + property("a", "1") + property("b", "2") + property("text", "'01'");
    expect(await expand(`${body}<a v="j\${sum}_\${text} $\${sum}"/>`)).toBe("a(j3_01 ${sum})");
  });

  test("macros take defaults, the caller's values and blocks", async () => {
    const body = '<f v="${x},${y},${z}"><xacro:insert_block name="one"/><xacro:insert_block name="all"/></f>';
    const call = '<xacro:m x="${z + 1}"><p v="${z}"/><q><r/><s/></q></xacro:m>';
    expect(await expand(property("z", "5") + macro("m", "x y:='0 1' z:=^|9 *one **all", body) + call)).toBe(
      "f(6,0 1,5)[p(5) r() s()]",
    );
  });

  test("a macro may loop by calling itself", async () => {
    const loop = macro("loop", "n", '<xacro:if value="${n}"><j v="${n}"/><xacro:loop n="${n - 1}"/></xacro:if>');
    expect(await expand(`${loop}<xacro:call macro="loop" n="3"/>`)).toBe("j(3) j(2) j(1)");
  });

  test("a property stays in its macro unless it names a scope", async () => {
    const set = macro("set", "", property("a", "in") + property("b", "in", 'scope="parent"'));
    expect(await expand(`${property("a", "out")}${property("b", "out")}${set}<xacro:set/><x v="\${a} \${b}"/>`)).toBe(
      "x(out in)",
    );
  });

  test("arguments have defaults, which the caller overrides", async () => {
    const body =
      '<xacro:arg name="left" default="false"/><xacro:if value="$(arg left)"><l/></xacro:if><xacro:unless value="$(eval arg(\'left\'))"><r/></xacro:unless>';
    expect(await expand(body)).toBe("r()");
    expect(await expand(body, {}, { left: "true" })).toBe("l()");
  });

  test("includes, namespaces and YAML are found with no ROS", async () => {
    const body = `<xacro:include filename="$(find parts)/urdf/lib.xacro" ns="lib"/>${property("limits", "${xacro.load_yaml('limits.yaml')}")}
      <xacro:lib.part/><b v="\${lib.size} \${limits.index['max'] * 2}"/>`;
    const others = {
      "parts/urdf/lib.xacro": robot(property("size", "4") + macro("part", "", '<a v="${size}"/>')),
      "hand/limits.yaml": "index: { max: 1.5 }",
    };
    expect(await expand(body, others)).toBe("a(4) b(4 3.0)");
  });

  test("a macro or a property may be used before it is defined", async () => {
    const late = macro("m", "", '<a v="${size}"/>') + property("size", "3");
    expect(await expand(`<xacro:m/>${late}${property("size", "4")}<xacro:m/>`)).toBe("a(3) a(4)");
  });

  test("a YAML value with a unit may be an expression", async () => {
    const body = `${property("c", "${xacro.load_yaml('c.yaml')}")}<a v="\${c.a} \${c.b[0]} \${c.c}"/>`;
    const yaml = "a: &half !radians pi / 2\nb: [!degrees 2 * 90]\nc: *half";
    expect(await expand(body, { "hand/c.yaml": yaml })).toBe(`a(${Math.PI / 2} ${Math.PI} ${Math.PI / 2})`);
    expect(await refusal(expand(body, { "hand/c.yaml": "\na: !radians c" }))).toMatch(/c\.yaml:2: "c" is not defined/);
  });

  test("elements and attributes may have computed names", async () => {
    expect(
      await expand(
        '<xacro:element xacro:name="${\'a\' + \'b\'}"><xacro:attribute name="k" value="$(optenv KNUCKLE_UNSET 2)"/></xacro:element>',
      ),
    ).toBe("ab(2)");
  });
});

const doubling = (step) => Array.from({ length: 40 }, (_, level) => step(`n${level + 1}`, `n${level}`)).join("");

test.each([
  [`${property("width", "1")}\n<a v="\${widht}"/>`, /:2: "widht" is not defined. Did you mean "width"/],
  ['\n<a v="${1 / 0}"/>', /:2: .*divides by zero/],
  ['\n<a v="${1 +}"/>', /:2: .*ends too soon/],
  ['\n<a v="${1"/>', /:2: .*never closed/],
  ['\n<a v="$(arg side)"/>', /:2: .*args: \{ side: VALUE \}/],
  ["\n<a v=\"${''.constructor}\"/>", /:2: .*there is no item "constructor"/],
  ['\n<xacro:if value="maybe"/>', /:2: the condition is "maybe"/],
  [`${macro("finger", "side", "")}\n<xacro:fingre/>`, /:2: there is no macro "fingre"/],
  [`${macro("finger", "side", "")}\n<xacro:finger/>`, /:2: .*needs the parameter "side"/],
  [`${macro("finger", "side", "")}\n<xacro:finger side="1" sied="2"/>`, /:2: .*no parameter "sied"/],
  [`${property("a", "${b}")}${property("b", "${a}")}<a v="\${a}"/>`, /defined by itself/],
  [
    `${macro("tip", "", link("tip"))}\n${macro("hand", "side size:=1 *origin", "<xacro:tip/>")}`,
    /:2: .*only defines the macro "hand", .* Add <xacro:hand side="…"><origin …\/><\/xacro:hand>/,
  ],
  ['<xacro:include filename="main.xacro"/>', /nested over 600 deep/],
  [`${macro("m", "", "<xacro:m/>")}<xacro:m/>`, /nested over 600 deep/],
  [
    `${macro("n0", "", "")}${doubling((name, inner) => macro(name, "", `<xacro:${inner}/>`.repeat(2)))}<xacro:n40/>`,
    /over 300000 steps/,
  ],
  [
    `${property("n0", "x")}${doubling((name, inner) => property(name, `\${${inner}}\${${inner}}`))}<a v="\${n40}"/>`,
    /grown too large/,
  ],
  [`<a v="\${${"(".repeat(200)}1${")".repeat(200)}}"/>`, /nested over 50 deep/],
  [
    `${Array.from({ length: 5000 }, (_, at) => property(`p${at}`, `\${p${at + 1}}`)).join("")}<a v="\${p0}"/>`,
    /"p5000" is not defined/,
  ],
])("refuses bad file %#", async (body, message) => {
  expect(await refusal(expand(body))).toMatch(message);
});

describe("as a hand", () => {
  const library = robot(`\n${macro("limb", "name parent", limb("${name}", "${parent}"))}`);
  const main = robot(`<xacro:include filename="limb.xacro"/><xacro:arg name="last" default="b_link"/>${link("palm")}
    <xacro:limb name="a" parent="palm"/><xacro:limb name="b" parent="a_link"/><xacro:limb name="c" parent="$(arg last)"/>`);

  test.each(SAVED_FORMS)("gives what its URDF does, with %s", async (_, form) => {
    const hand = await loadHand(save({ "hand.urdf.xacro": form(main), "limb.xacro": form(library) }));
    expect(content(hand)).toEqual(content(await loadUrdf(FINGER)));
  });

  test("a hand file sets its arguments, and a fault is placed in the file that holds it", async () => {
    expect(await refusal(loadYaml("args: { last: wrist }", { "hand.urdf": main, "limb.xacro": library }))).toMatch(
      /limb\.xacro:2: there is no link "wrist"/,
    );
  });
});
