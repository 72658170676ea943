// Progress and warnings, which share stderr.
import { formatCount } from "../../core/text/counts.js";

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
/** A log file gets a line at this interval in place of a bar. */
const LOG_LINE_MS = 5000;

/** Without a total, only the count and the rate are shown. */
export type OnProgress = (done: number, total?: number) => void;

let isBarShowing = false;

export function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

function describe(unit: string, done: number, total: number | undefined, seconds: number): string {
  const rate = done / seconds;
  const pace = `${rate < 10 ? rate.toFixed(1) : formatCount(rate)}/s`;
  if (!total) return `${formatCount(done)} ${unit}, ${pace}`;
  const fraction = Math.min(1, done / total);
  const bar = "#".repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const counts = `${formatCount(done)}/${formatCount(total)} ${unit}`;
  const left = done > 0 ? `, ${formatDuration(Math.max(0, total - done) / rate)} left` : "";
  return `[${bar}] ${Math.floor(fraction * 100)}% ${counts}, ${pace}${left}`;
}

/** Erases the bar, so that the next line of output starts clean. */
export function clearProgress(): void {
  if (isBarShowing) process.stderr.write("\r\x1b[K");
  isBarShowing = false;
}

/** A bar with rate and time left. `unit` is a plural, such as "tiles". */
export function startProgress(unit: string): { update: OnProgress; finish(): void } {
  const { stderr } = process;
  const startedAt = performance.now();
  let drawnAt = startedAt;
  const update: OnProgress = (done, total) => {
    const now = performance.now();
    if (now - drawnAt < (stderr.isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
    drawnAt = now;
    const line = describe(unit, done, total, (now - startedAt) / 1000);
    isBarShowing = stderr.isTTY;
    stderr.write(isBarShowing ? `\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K` : `${line}\n`);
  };
  return { update, finish: clearProgress };
}

export function withProgress<Result>(
  unit: string,
  quiet: boolean | undefined,
  work: (onProgress?: OnProgress) => Promise<Result>,
): Promise<Result> {
  return work(quiet ? undefined : startProgress(unit).update).finally(clearProgress);
}

export function warn(message: string): void {
  clearProgress();
  console.error(`warning: ${message}`);
}
