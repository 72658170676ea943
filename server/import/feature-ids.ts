import type { Cell } from "./table/table.js";

/** Tells whether a file's own ids can be the feature ids: each is a whole number, and no two agree. */
export class IdProfile {
  /** Whether any row has an id. */
  isPresent = false;
  /** How many rows have none. */
  absentCount = 0;
  maxId = 0;
  private isWhole = true;
  private ids = new Float64Array(0);
  private count = 0;

  add(id: Cell): void {
    if (id === undefined || id === null) {
      this.absentCount++;
      return;
    }
    this.isPresent = true;
    this.isWhole &&= Number.isSafeInteger(id) && (id as number) >= 0;
    if (!this.isWhole) return;
    if (this.count === this.ids.length) {
      const grown = new Float64Array(Math.max(1024, this.count * 2));
      grown.set(this.ids);
      this.ids = grown;
    }
    this.ids[this.count++] = id as number;
    this.maxId = Math.max(this.maxId, id as number);
  }

  areUsable(): boolean {
    if (!this.isPresent || !this.isWhole) return false;
    const sorted = this.ids.subarray(0, this.count).sort();
    return sorted.every((id, index) => id !== sorted[index + 1]);
  }
}
