import knex, { type Knex } from "knex";

/** A knex instance with no connection, for code that only builds SQL. */
export const builder: Knex = knex({ client: "pg" });

/** PostgreSQL cuts a longer name short. */
export const MAX_NAME_BYTES = 63;

/** SQL text in knex's form, where each `?` stands for one of the bindings. */
export class Sql {
  constructor(
    readonly text: string,
    readonly bindings: readonly unknown[] = [],
  ) {}
}

export type Statement = Sql | Knex.Raw | Knex.QueryBuilder;

function isKnexFragment(value: unknown): value is Knex.Raw {
  return typeof (value as Knex.Raw | null)?.toSQL === "function";
}

function toSql(statement: Statement): Sql {
  if (statement instanceof Sql) return statement;
  const compiled = statement.toSQL();
  return new Sql(compiled.sql, compiled.bindings);
}

/** For the places where knex's builder takes an expression. */
export function toRaw({ text, bindings }: Sql): Knex.Raw {
  return builder.raw(text, bindings as Knex.RawBinding[]);
}

/** A number as a bound double. */
export function float8(value: number): Sql {
  return sql`${value}::float8`;
}

/** Builds SQL. Fragments are spliced in and every other value is bound; the literal text holds no `?`. */
export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  let text = strings[0];
  const bindings: unknown[] = [];
  values.forEach((value, index) => {
    const fragment = value instanceof Sql || isKnexFragment(value) ? toSql(value) : new Sql("?", [value]);
    text += fragment.text + strings[index + 1];
    for (const binding of fragment.bindings) bindings.push(binding);
  });
  return new Sql(text, bindings);
}

export function joinSql(parts: readonly Sql[], separator = ", "): Sql {
  return new Sql(
    parts.map((part) => part.text).join(separator),
    parts.flatMap((part) => part.bindings),
  );
}

/**
 * Quotes a name, or a dotted path when given several. knex's own quoting reads `a.b` as two names, `a as b`
 * as an alias and `ok?` as a placeholder, so names from users always come through here.
 */
export function identifier(...names: string[]): Sql {
  return new Sql(names.map(quoteName).join("."));
}

function quoteName(name: string): string {
  const quoted = name.replaceAll('"', '""');
  if (!/[?\\]/.test(name)) return `"${quoted}"`;
  return `U&"${quoted.replaceAll("\\", "\\005C").replaceAll("?", "\\003F")}"`;
}

/** The form that PostgreSQL takes, with `$1` placeholders. */
export function toNative(statement: Statement): { text: string; values: unknown[] } {
  const { text, bindings } = toSql(statement);
  let position = 0;
  return { text: text.replaceAll("?", () => `$${++position}`), values: [...bindings] };
}

/** Text that a LIKE pattern matches literally. */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, "\\$&");
}
