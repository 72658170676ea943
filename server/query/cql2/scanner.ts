import { quote } from "../../../core/text/quoting.js";
import { Cql2Error } from "../terms/expression.js";

const SPACE = /\s*/y;
/** Tried in this order. */
const PATTERNS = [
  ["number", /(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/iy],
  // The standard's identifiers are XML names without the hyphen.
  ["word", /[\p{L}\p{Nl}\p{So}_:][\p{L}\p{M}\p{N}\p{So}\p{Pc}\p{Join_Control}:.]*/uy],
  ["symbol", /<>|!=|<=|>=|[-+*/%^=<>(),]/y],
  ["text", /'(?:[^'\\]|''|\\.)*'(?!')/sy],
  ["name", /"(?:[^"]|"")*"(?!")/y],
] as const;

export interface Token {
  kind: (typeof PATTERNS)[number][0] | "end";
  /** As it was written, quotes included. */
  source: string;
  at: number;
}

const ESCAPES: Record<string, string> = {
  "''": "'",
  "\\'": "'",
  "\\a": "\x07",
  "\\b": "\b",
  "\\t": "\t",
  "\\n": "\n",
  "\\v": "\v",
  "\\f": "\f",
  "\\r": "\r",
};

/** A LIKE pattern keeps its doubled backslashes, since LIKE reads them itself. */
export function textOf(token: Token, isPattern: boolean): string {
  return token.source.slice(1, -1).replace(/''|\\./gs, (sequence) => {
    if (sequence === "\\\\" && !isPattern) return "\\";
    return ESCAPES[sequence] ?? sequence;
  });
}

/** Splits CQL2 text into tokens, with one token of lookahead. */
export class Scanner {
  token: Token;

  constructor(readonly text: string) {
    this.token = this.read(0);
  }

  moveTo(offset: number): void {
    this.token = this.read(offset);
  }

  peek(): Token {
    return this.read(this.token.at + this.token.source.length);
  }

  advance(): Token {
    const { token } = this;
    this.token = this.peek();
    return token;
  }

  /** Takes the token if it is one of these symbols or lower-case keywords, and says which. */
  take(...choices: string[]): string | undefined {
    const found = this.token.source.toLowerCase();
    if (!choices.includes(found)) return undefined;
    this.advance();
    return found;
  }

  expect(choice: string): void {
    if (!this.take(choice)) this.fail(`"${choice.toUpperCase()}"`);
  }

  fail(expected: string): never {
    const { kind, source, at } = this.token;
    throw new Cql2Error(`expected ${expected} but found ${kind === "end" ? "the end" : quote(source)}`, at);
  }

  private read(offset: number): Token {
    SPACE.lastIndex = offset;
    SPACE.test(this.text);
    const at = SPACE.lastIndex;
    if (at === this.text.length) return { kind: "end", source: "", at };
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = at;
      const source = pattern.exec(this.text)?.[0];
      if (source) return { kind, source, at };
    }
    const character = this.text[at];
    if (character === "'" || character === '"') throw new Cql2Error("this quote is never closed", at);
    throw new Cql2Error(`${quote(character)} has no meaning here`, at);
  }
}
