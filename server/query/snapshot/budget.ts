import { totalmem } from "node:os";
import { UsageError } from "../../../core/errors.js";

export const MIB: number = 2 ** 20;
const MAX_DEFAULT_MIB = 2048;

/** The memory that one process may hold snapshots in. */
export function snapshotBudgetBytes(setting: string | undefined = process.env.MAPSIFT_SNAPSHOT_MIB): number {
  if (!setting) {
    const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
    return Math.min(MAX_DEFAULT_MIB * MIB, memory / 5);
  }
  if (/^\d+$/.test(setting)) return Number(setting) * MIB;
  throw new UsageError(
    `MAPSIFT_SNAPSHOT_MIB is "${setting}". Give a whole number of MiB, or 0 for no snapshots.`,
  );
}
