// CQL2 text by recursive descent, one method for each level of precedence. Types are checked later.

import { MAX_FILTER_VERTICES } from "../../../core/filter/limits.js";
import { GeometryError } from "../../../core/geo/validate.js";
import { readWkt, WktError } from "../../../core/geo/wkt.js";
import {
  bboxLiteral,
  Cql2Error,
  call,
  checkDepth,
  dateLiteral,
  type Expression,
  numberLiteral,
  timestampLiteral,
} from "../terms/expression.js";
import { Scanner, textOf } from "./scanner.js";

const GEOMETRY_TYPE = /^((multi)?(point|linestring|polygon)|geometrycollection)$/i;
const AFTER_GEOMETRY_TYPE = /^(\(|z|m|zm|empty)$/i;
const KEYWORD = /^(and|or|not|like|between|in|is|null|div)$/i;

class TextParser {
  private depth = 0;
  private inPattern = false;

  constructor(private readonly scanner: Scanner) {}

  whole(): Expression {
    const expression = this.or();
    if (this.scanner.token.kind !== "end") this.scanner.fail("an operator or the end");
    return expression;
  }

  private nested<Result>(parse: () => Result): Result {
    checkDepth(++this.depth, this.scanner.token.at);
    const result = parse();
    this.depth--;
    return result;
  }

  private joined(op: string, operand: () => Expression): Expression {
    const args = [operand()];
    while (this.scanner.take(op)) args.push(operand());
    return args.length === 1 ? args[0] : call(op, args, args[0].at);
  }

  private or(): Expression {
    return this.joined("or", () => this.joined("and", () => this.not()));
  }

  private not(): Expression {
    const { at } = this.scanner.token;
    return this.scanner.take("not") ? call("not", [this.nested(() => this.not())], at) : this.predicate();
  }

  private predicate(): Expression {
    const { scanner } = this;
    const left = this.sum();
    const comparison = scanner.take("=", "<>", "!=", "<", "<=", ">", ">=");
    if (comparison) return call(comparison === "!=" ? "<>" : comparison, [left, this.sum()], left.at);

    const isNullTest = scanner.take("is");
    const negated = scanner.take("not");
    if (isNullTest) scanner.expect("null");
    const test = isNullTest ? call("isnull", [left], left.at) : this.membership(left);
    if (!negated) return test ?? left;
    return call("not", [test ?? scanner.fail("LIKE, BETWEEN or IN")], left.at);
  }

  private membership(left: Expression): Expression | undefined {
    const { scanner } = this;
    if (scanner.take("like")) {
      this.inPattern = true;
      const pattern = this.sum();
      this.inPattern = false;
      return call("like", [left, pattern], left.at);
    }
    if (scanner.take("between")) {
      const low = this.sum();
      scanner.expect("and");
      return call("between", [left, low, this.sum()], left.at);
    }
    if (!scanner.take("in")) return undefined;
    const { at } = scanner.token;
    return call("in", [left, { kind: "list", args: this.bracketed(), at }], left.at);
  }

  private chain(operators: string[], operand: () => Expression): Expression {
    let left = operand();
    for (let op = this.scanner.take(...operators); op; op = this.scanner.take(...operators)) {
      left = call(op, [left, operand()], left.at);
    }
    return left;
  }

  private sum(): Expression {
    return this.chain(["+", "-"], () => this.chain(["*", "/", "%", "div"], () => this.power()));
  }

  private power(): Expression {
    const base = this.signed();
    return this.scanner.take("^") ? call("^", [base, this.nested(() => this.power())], base.at) : base;
  }

  /** In CQL2 a sign binds tighter than `^`. */
  private signed(): Expression {
    const { scanner } = this;
    const { at } = scanner.token;
    const sign = scanner.take("-", "+");
    if (scanner.token.kind === "number") {
      return numberLiteral((sign === "-" ? "-" : "") + scanner.advance().source, at);
    }
    const operand = this.primary();
    return sign === "-" ? call("*", [numberLiteral("-1", at), operand], at) : operand;
  }

  private primary(): Expression {
    const { scanner } = this;
    const { kind, source, at } = scanner.token;
    if (kind === "text") return { kind, value: textOf(scanner.advance(), this.inPattern), at };
    if (kind === "name") {
      return { kind: "property", name: scanner.advance().source.slice(1, -1).replaceAll('""', '"'), at };
    }
    if (kind === "word" && !KEYWORD.test(source)) return this.word();
    if (source !== "(") scanner.fail("a field, a value or a function");
    const args = this.bracketed();
    return args.length === 1 ? args[0] : { kind: "list", args, at };
  }

  private word(): Expression {
    const { scanner } = this;
    const { source, at } = scanner.token;
    if (GEOMETRY_TYPE.test(source) && AFTER_GEOMETRY_TYPE.test(scanner.peek().source)) return this.geometry();
    const name = scanner.advance().source.toLowerCase();
    if (name === "true" || name === "false") return { kind: "boolean", value: name === "true", at };
    if (scanner.token.source !== "(") return { kind: "property", name: source, at };

    const args = this.bracketed();
    if (name === "bbox") return bboxLiteral(args, at);
    if (name !== "date" && name !== "timestamp") return call(name, args, at);
    if (args.length !== 1 || args[0].kind !== "text") {
      throw new Cql2Error(`${name.toUpperCase()} takes one text in single quotes`, at);
    }
    return name === "date" ? dateLiteral(args[0].value, at) : timestampLiteral(args[0].value, at);
  }

  private geometry(): Expression {
    const { at } = this.scanner.token;
    try {
      const { geometry, end } = readWkt(this.scanner.text, at, { maxVertices: MAX_FILTER_VERTICES });
      this.scanner.moveTo(end);
      return { kind: "geometry", geometry, at };
    } catch (error) {
      if (error instanceof WktError) throw new Cql2Error(`expected ${error.expected}`, error.offset);
      throw error instanceof GeometryError ? new Cql2Error(error.message, at) : error;
    }
  }

  private bracketed(): Expression[] {
    const { scanner } = this;
    scanner.expect("(");
    if (scanner.take(")")) return [];
    const items: Expression[] = [];
    do items.push(this.nested(() => this.or()));
    while (scanner.take(","));
    scanner.expect(")");
    return items;
  }
}

export function parseCql2Text(text: string): Expression {
  return new TextParser(new Scanner(text)).whole();
}
