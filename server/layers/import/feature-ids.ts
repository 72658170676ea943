import type { Cell } from "./table.js";

/** Tells whether a file's own ids can be the feature ids: every row has one, a whole number, and no two agree. */
export class IdSurvey {
  /** Whether any row has an id. */
  isPresent = false;
  private isWhole = true;
  private ids = new Float64Array(0);
  private count = 0;

  add(id: Cell): void {
    this.isPresent ||= id !== undefined && id !== null;
    this.isWhole &&= Number.isSafeInteger(id) && (id as number) >= 0;
    if (!this.isWhole) return;
    if (this.count === this.ids.length) {
      const grown = new Float64Array(Math.max(1024, this.count * 2));
      grown.set(this.ids);
      this.ids = grown;
    }
    this.ids[this.count++] = id as number;
  }

  areUsable(): boolean {
    if (!this.isPresent || !this.isWhole) return false;
    const sorted = this.ids.subarray(0, this.count).sort();
    return sorted.every((id, index) => id !== sorted[index + 1]);
  }
}
