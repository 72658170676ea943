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

class TextParser extends Scanner {
  private depth = 0;
  private inPattern = false;

  whole(): Expression {
    const expression = this.or();
    if (this.token.kind !== "end") this.fail("an operator or the end");
    return expression;
  }

  private nested<Result>(parse: () => Result): Result {
    checkDepth(++this.depth, this.token.at);
    const result = parse();
    this.depth--;
    return result;
  }

  private joined(op: string, operand: () => Expression): Expression {
    const args = [operand()];
    while (this.take(op)) args.push(operand());
    return args.length === 1 ? args[0] : call(op, args, args[0].at);
  }

  private or(): Expression {
    return this.joined("or", () => this.joined("and", () => this.not()));
  }

  private not(): Expression {
    const { at } = this.token;
    return this.take("not") ? call("not", [this.nested(() => this.not())], at) : this.predicate();
  }

  private predicate(): Expression {
    const left = this.sum();
    const comparison = this.take("=", "<>", "!=", "<", "<=", ">", ">=");
    if (comparison) return call(comparison === "!=" ? "<>" : comparison, [left, this.sum()], left.at);

    const isNullTest = this.take("is");
    const negated = this.take("not");
    if (isNullTest) this.expect("null");
    const test = isNullTest ? call("isnull", [left], left.at) : this.membership(left);
    if (!negated) return test ?? left;
    return call("not", [test ?? this.fail("LIKE, BETWEEN or IN")], left.at);
  }

  private membership(left: Expression): Expression | undefined {
    if (this.take("like")) {
      this.inPattern = true;
      const pattern = this.sum();
      this.inPattern = false;
      return call("like", [left, pattern], left.at);
    }
    if (this.take("between")) {
      const low = this.sum();
      this.expect("and");
      return call("between", [left, low, this.sum()], left.at);
    }
    if (!this.take("in")) return undefined;
    const { at } = this.token;
    return call("in", [left, { kind: "list", args: this.bracketed(), at }], left.at);
  }

  private chain(operators: string[], operand: () => Expression): Expression {
    let left = operand();
    for (let op = this.take(...operators); op; op = this.take(...operators)) {
      left = call(op, [left, operand()], left.at);
    }
    return left;
  }

  private sum(): Expression {
    return this.chain(["+", "-"], () => this.chain(["*", "/", "%", "div"], () => this.power()));
  }

  private power(): Expression {
    const base = this.signed();
    return this.take("^") ? call("^", [base, this.nested(() => this.power())], base.at) : base;
  }

  /** In CQL2 a sign binds tighter than `^`. */
  private signed(): Expression {
    const { at } = this.token;
    const sign = this.take("-", "+");
    if (this.token.kind === "number") {
      return numberLiteral((sign === "-" ? "-" : "") + this.advance().source, at);
    }
    const operand = this.primary();
    return sign === "-" ? call("*", [numberLiteral("-1", at), operand], at) : operand;
  }

  private primary(): Expression {
    const { kind, source, at } = this.token;
    if (kind === "text") return { kind, value: textOf(this.advance(), this.inPattern), at };
    if (kind === "name") {
      return { kind: "property", name: this.advance().source.slice(1, -1).replaceAll('""', '"'), at };
    }
    if (kind === "word" && !KEYWORD.test(source)) return this.word();
    if (source !== "(") this.fail("a field, a value or a function");
    const args = this.bracketed();
    return args.length === 1 ? args[0] : { kind: "list", args, at };
  }

  private word(): Expression {
    const { source, at } = this.token;
    if (GEOMETRY_TYPE.test(source) && AFTER_GEOMETRY_TYPE.test(this.peek().source)) return this.geometry();
    const name = this.advance().source.toLowerCase();
    if (name === "true" || name === "false") return { kind: "boolean", value: name === "true", at };
    if (this.token.source !== "(") return { kind: "property", name: source, at };

    const args = this.bracketed();
    if (name === "bbox") return bboxLiteral(args, at);
    if (name !== "date" && name !== "timestamp") return call(name, args, at);
    if (args.length !== 1 || args[0].kind !== "text") {
      throw new Cql2Error(`${name.toUpperCase()} takes one text in single quotes`, at);
    }
    return name === "date" ? dateLiteral(args[0].value, at) : timestampLiteral(args[0].value, at);
  }

  private geometry(): Expression {
    const { at } = this.token;
    try {
      const { geometry, end } = readWkt(this.text, at, { maxVertices: MAX_FILTER_VERTICES });
      this.moveTo(end);
      return { kind: "geometry", geometry, at };
    } catch (error) {
      if (error instanceof WktError) throw new Cql2Error(`expected ${error.expected}`, error.offset);
      throw error instanceof GeometryError ? new Cql2Error(error.message, at) : error;
    }
  }

  private bracketed(): Expression[] {
    this.expect("(");
    if (this.take(")")) return [];
    const items: Expression[] = [];
    do items.push(this.nested(() => this.or()));
    while (this.take(","));
    this.expect(")");
    return items;
  }
}

export function parseCql2Text(text: string): Expression {
  return new TextParser(text).whole();
}
