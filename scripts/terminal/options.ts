// The flags that subcommands share.
import { InvalidArgumentError, Option } from "commander";

export interface DataFlags {
  data: string;
}

export interface DatabaseFlags extends DataFlags {
  database?: string;
}

export function dataOption(): Option {
  return new Option("--data <dir>", "the data folder").env("MAPSIFT_DATA").default("./mapsift-data");
}

export function databaseOption(): Option {
  const description = "a PostGIS server (default: embedded PostGIS in the data folder)";
  return new Option("--database <url>", description).env("DATABASE_URL");
}

/** A parser for a flag that takes a whole number. */
export function integerBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}
