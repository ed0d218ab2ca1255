// Parses the Python expressions of `${...}` into functions. No text is ever run as code.
import { quote } from "../../../files/words.js";
import { BINARY, index, member, slice } from "./operators.js";
import { ExpressionError, fromText, isList, isTrue, itemsOf, type Value } from "./values.js";

const MAX_TOKENS = 1000;
const MAX_NESTING = 50;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|'[^']*'|"[^"]*"|not\s+in\b|is\s+not\b|\w+|\*\*|\/\/|[=!<>]=|\S/gi;
const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "not in", "is", "is not"];

export interface Environment {
  /** Looking a name up, like calling a function, may have to read a file. */
  readonly lookUp: (name: string) => Promise<Value>;
  /** Called with the work done, and throws once there has been too much. */
  readonly spend: (steps: number) => void;
}

type Expression = (environment: Environment) => Value | Promise<Value>;

export async function evaluate(source: string, environment: Environment): Promise<Value> {
  return new Parser(source).whole()(environment);
}

function applying(operate: (...values: Value[]) => Value | Promise<Value>, ...operands: Expression[]): Expression {
  return async (environment) => {
    const values: Value[] = [];
    for (const operand of operands) values.push(await operand(environment));
    environment.spend(values.reduce<number>((steps, value) => steps + (isList(value) ? value.length : 0), 0));
    return operate(...values);
  };
}

/** `[item for names in source if condition]` */
function comprehension(
  item: Expression,
  names: readonly string[],
  source: Expression,
  condition: Expression,
): Expression {
  return async ({ lookUp, spend }) => {
    const results: Value[] = [];
    for (const value of itemsOf(await source({ lookUp, spend }))) {
      spend(1);
      const bound = async (name: string): Promise<Value> => {
        if (!names.includes(name)) return lookUp(name);
        return names.length === 1 ? value : index(value, names.indexOf(name));
      };
      if (isTrue(await condition({ lookUp: bound, spend }))) results.push(await item({ lookUp: bound, spend }));
    }
    return results;
  };
}

function call(callee: Value, ...args: Value[]): Value | Promise<Value> {
  if (typeof callee !== "function") throw new ExpressionError("a value that is not a function is called");
  if (args.length < callee.length) throw new ExpressionError("a function is called with too few values");
  return callee(...args);
}

/** Recursive descent, with a method for each level of precedence from the loosest down. */
class Parser {
  private readonly tokens: string[];
  private readonly comprehensions = new Set<Expression>();
  private nesting = 0;

  constructor(source: string) {
    this.tokens = Array.from(source.matchAll(TOKEN), ([token]) => token.replace(/^(not|is)\s+/, "$1 "));
    if (this.tokens.length > MAX_TOKENS) throw new ExpressionError(`it has over ${MAX_TOKENS} parts`);
  }

  whole(): Expression {
    const expression = this.conditional();
    if (this.tokens.length > 0) throw this.unexpected();
    return expression;
  }

  private unexpected(): ExpressionError {
    return new ExpressionError(
      this.tokens.length === 0 ? "it ends too soon" : `${quote(this.tokens[0])} is not understood there`,
    );
  }

  private take(...choices: string[]): string | undefined {
    return choices.includes(this.tokens[0]) ? this.tokens.shift() : undefined;
  }

  private expect(token: string): void {
    if (!this.take(token)) throw this.unexpected();
  }

  private conditional(): Expression {
    if (++this.nesting > MAX_NESTING) throw new ExpressionError(`it is nested over ${MAX_NESTING} deep`);
    let result = this.disjunction();
    if (this.take("if")) {
      const [chosen, condition] = [result, this.conditional()];
      this.expect("else");
      const otherwise = this.conditional();
      result = async (environment) => (isTrue(await condition(environment)) ? chosen : otherwise)(environment);
    }
    this.nesting--;
    return result;
  }

  private disjunction(): Expression {
    return this.logical("or", () => this.logical("and", () => this.negation()));
  }

  private logical(word: "and" | "or", operand: () => Expression): Expression {
    const left = operand();
    if (!this.take(word)) return left;
    const right = this.logical(word, operand);
    return async (environment) => {
      const value = await left(environment);
      return isTrue(value) === (word === "or") ? value : right(environment);
    };
  }

  private negation(): Expression {
    return this.take("not") ? applying((value) => !isTrue(value), this.negation()) : this.comparison();
  }

  /** `a < b < c` means `a < b and b < c`. */
  private comparison(): Expression {
    const sum = (): Expression => this.chain(["+", "-"], () => this.chain(["*", "/", "//", "%"], () => this.signed()));
    const operands = [sum()];
    const signs: string[] = [];
    for (let sign; (sign = this.take(...COMPARISONS)); operands.push(sum())) signs.push(sign);
    if (signs.length === 0) return operands[0];
    return applying((...values) => signs.every((sign, at) => BINARY[sign](values[at], values[at + 1])), ...operands);
  }

  private chain(signs: string[], operand: () => Expression): Expression {
    let left = operand();
    for (let sign; (sign = this.take(...signs));) left = applying(BINARY[sign], left, operand());
    return left;
  }

  private signed(): Expression {
    const sign = this.take("-", "+");
    if (sign) return applying(BINARY[sign], () => 0n, this.signed());
    const base = this.trailers(this.atom());
    return this.take("**") ? applying(BINARY["**"], base, this.signed()) : base;
  }

  private trailers(value: Expression): Expression {
    if (this.take("(")) return this.trailers(applying(call, value, ...this.items(")", () => this.argument())));
    if (this.take("[")) return this.trailers(this.subscript(value));
    if (!this.take(".")) return value;
    const name = this.tokens.shift() ?? "";
    return this.trailers(applying((owner) => member(owner, name), value));
  }

  private subscript(value: Expression): Expression {
    const bound = (end: string): Expression => (this.tokens[0] === end ? () => null : this.conditional());
    const first = bound(":");
    const result = this.take(":") ? applying(slice, value, first, bound("]")) : applying(index, value, first);
    this.expect("]");
    return result;
  }

  /** Up to and with `end`, with commas between. */
  private items(end: string, item: () => Expression): Expression[] {
    const items: Expression[] = [];
    while (!this.take(end)) {
      items.push(item());
      if (this.tokens[0] !== end) this.expect(",");
    }
    return items;
  }

  /** A keyword argument is passed as a dictionary with one item. */
  private argument(): Expression {
    if (this.tokens[1] !== "=") return this.item();
    const [key] = this.tokens.splice(0, 2);
    return applying((value) => new Map([[key, value]]), this.conditional());
  }

  /** An item of a list, or a whole comprehension. */
  private item(): Expression {
    const item = this.conditional();
    if (!this.take("for")) return item;
    const names = this.tokens.splice(0, Math.max(0, this.tokens.indexOf("in"))).filter((token) => /^\w/.test(token));
    this.expect("in");
    const source = this.disjunction();
    const whole = comprehension(item, names, source, this.take("if") ? this.disjunction() : () => true);
    this.comprehensions.add(whole);
    return whole;
  }

  private atom(): Expression {
    const opening = this.take("[", "(");
    if (opening) {
      const items = this.items(opening === "[" ? "]" : ")", () => this.item());
      const single = items.length === 1 && (opening === "(" || this.comprehensions.has(items[0]));
      return single ? items[0] : applying((...values) => values, ...items);
    }
    const token = this.tokens.at(0) ?? "";
    if (!/^(\.?\w|['"].)/s.test(token)) throw this.unexpected();
    this.tokens.shift();
    if (/^['"]/.test(token)) return () => token.slice(1, -1);
    return /^[\d.]/.test(token) ? () => fromText(token) : ({ lookUp }) => lookUp(token);
  }
}
