// Parses the Python expressions of `${...}` into functions. No text is ever run as code.
import { quote } from "../../../files/words.js";
import { BINARY, index, member, slice } from "./operators.js";
import { ExpressionError, fromText, isTrue, toText, type Value } from "./values.js";

const MAX_TOKENS = 1000;
const MAX_NESTING = 50;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|'[^']*'|"[^"]*"|not\s+in\b|is\s+not\b|\w+|\*\*|\/\/|[=!<>]=|\S/gi;
const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "not in", "is", "is not"];

/** Looking a name up, like calling a function, may have to read a file. */
export type Lookup = (name: string) => Promise<Value>;
type Expression = (lookup: Lookup) => Value | Promise<Value>;

export async function evaluate(source: string, lookup: Lookup): Promise<Value> {
  return new Parser(source).whole()(lookup);
}

async function evaluateAll(items: readonly Expression[], lookup: Lookup): Promise<Value[]> {
  const values: Value[] = [];
  for (const item of items) values.push(await item(lookup));
  return values;
}

function applying(operate: (...values: Value[]) => Value | Promise<Value>, ...operands: Expression[]): Expression {
  return async (lookup) => operate(...(await evaluateAll(operands, lookup)));
}

function call(callee: Value, ...args: Value[]): Value | Promise<Value> {
  if (typeof callee !== "function") throw new ExpressionError("a value that is not a function is called");
  if (args.length < callee.length) throw new ExpressionError("a function is called with too few values");
  return callee(...args);
}

/** Recursive descent, with a method for each level of precedence from the loosest down. */
class Parser {
  private readonly tokens: string[];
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
    let result = this.logical("or", () => this.logical("and", () => this.negation()));
    if (this.take("if")) {
      const [chosen, condition] = [result, this.conditional()];
      this.expect("else");
      const otherwise = this.conditional();
      result = async (lookup) => (isTrue(await condition(lookup)) ? chosen : otherwise)(lookup);
    }
    this.nesting--;
    return result;
  }

  private logical(word: "and" | "or", operand: () => Expression): Expression {
    const left = operand();
    if (!this.take(word)) return left;
    const right = this.logical(word, operand);
    return async (lookup) => {
      const value = await left(lookup);
      return isTrue(value) === (word === "or") ? value : right(lookup);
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
    if (this.take("(")) return this.trailers(applying(call, value, ...this.items(")", () => this.conditional())));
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

  private dictionary(): Expression {
    const entry = (): Expression => {
      const key = this.tokens.shift() ?? "";
      this.expect("=");
      return applying((value) => [key, value], this.conditional());
    };
    this.expect("(");
    const toEntry = (pair: Value): [string, Value] => [toText(index(pair, 0n)), index(pair, 1n)];
    return applying((...pairs) => new Map(pairs.map(toEntry)), ...this.items(")", entry));
  }

  private atom(): Expression {
    const list = (end: string): Expression[] => this.items(end, () => this.conditional());
    if (this.take("[")) return applying((...items) => items, ...list("]"));
    if (this.take("(")) return applying((...items) => (items.length === 1 ? items[0] : items), ...list(")"));
    if (this.take("dict")) return this.dictionary();
    const token = this.tokens.at(0) ?? "";
    if (!/^(\.?\w|['"].)/s.test(token)) throw this.unexpected();
    this.tokens.shift();
    if (/^['"]/.test(token)) return () => token.slice(1, -1);
    return /^[\d.]/.test(token) ? () => fromText(token) : (lookup) => lookup(token);
  }
}
