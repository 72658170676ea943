// The flags that subcommands share, and the parsers of common kinds of value.
import { type Command, InvalidArgumentError, Option } from "commander";

export interface DatabaseFlags {
  data: string;
  database?: string;
}

export function dataOption(): Option {
  return new Option("--data <dir>", "the data folder").env("MAPSIFT_DATA").default("./mapsift-data");
}

export function addDatabaseOptions(command: Command): Command {
  const description = "a PostGIS server (default: embedded PostGIS in the data folder)";
  return command
    .addOption(dataOption())
    .addOption(new Option("--database <url>", description).env("DATABASE_URL"));
}

export function integerBetween(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function integerOption(flags: string, description: string, min: number, max: number): Option {
  return new Option(flags, description).argParser(integerBetween(min, max));
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

/** Empty unless every item is a finite number. */
export function numberList(text: string, separator: RegExp): number[] {
  const numbers = text.split(separator).map((item) => (item.trim() ? Number(item) : Number.NaN));
  return numbers.every(Number.isFinite) ? numbers : [];
}

/** A parser for one of these words or their aliases, in any case. */
export function choiceOf<Choice extends string>(
  choices: readonly Choice[],
  aliases: Record<string, Choice> = {},
): (text: string) => Choice {
  return (text) => {
    const word = text.toLowerCase();
    const choice = choices.find((name) => name === word || name === aliases[word]);
    if (choice === undefined) throw new InvalidArgumentError(`Give one of ${choices.join(", ")}.`);
    return choice;
  };
}

/** The parser of a repeatable flag. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
