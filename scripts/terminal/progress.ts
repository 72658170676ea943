import { formatCount } from "../../core/text/counts.js";

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
/** A log file gets a line at this interval in place of a bar. */
const LOG_LINE_MS = 5000;

export interface Progress {
  /** Without a total, only the count and the rate are shown. */
  update(done: number, total?: number): void;
  /** Clears the bar, so that the next line of output starts clean. */
  finish(): void;
}

export function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export function formatBytes(bytes: number): string {
  const units = ["B", "KB", "MB", "GB", "TB", "PB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const value = bytes / 1000 ** power;
  return `${value.toFixed(power > 0 && value < 100 ? 1 : 0)} ${units[power]}`;
}

function describe(unit: string, done: number, total: number | undefined, seconds: number): string {
  const rate = done / seconds;
  const pace = `${rate < 10 ? rate.toFixed(1) : formatCount(rate)}/s`;
  if (!total) return `${formatCount(done)} ${unit}, ${pace}`;
  const share = Math.min(1, done / total);
  const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const counts = `${formatCount(done)}/${formatCount(total)} ${unit}`;
  const left = done > 0 ? `, ${formatDuration(Math.max(0, total - done) / rate)} left` : "";
  return `[${bar}] ${Math.floor(share * 100)}% ${counts}, ${pace}${left}`;
}

/** A bar with rate and time left, on stderr. `unit` is a plural, such as "tiles". */
export function startProgress(unit: string, stream: NodeJS.WriteStream = process.stderr): Progress {
  const startedAt = performance.now();
  let drawnAt = startedAt;
  let isShowing = false;
  return {
    update(done, total) {
      const now = performance.now();
      if (now - drawnAt < (stream.isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
      drawnAt = now;
      const line = describe(unit, done, total, (now - startedAt) / 1000);
      isShowing = stream.isTTY;
      stream.write(isShowing ? `\r${line.slice(0, (stream.columns || 80) - 1)}\x1b[K` : `${line}\n`);
    },
    finish() {
      if (isShowing) stream.write("\r\x1b[K");
      isShowing = false;
    },
  };
}
