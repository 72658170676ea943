import { type DestinationStream, type LevelWithSilent, type Logger, pino } from "pino";
import { errorCode, errorMessage } from "../../core/errors.js";

export type LogLevel = LevelWithSilent;

/** Keeps only these three properties, since pg's errors can carry row values and the connection's password. */
function describeError(error: unknown): object {
  return { message: errorMessage(error), code: errorCode(error), stack: (error as Error | null)?.stack };
}

const terminal: DestinationStream = {
  write(line) {
    const { level, msg, err, time: _time, pid: _pid, ...rest } = JSON.parse(line);
    console.error([`${level}:`, msg, ...Object.values(rest), err?.stack].filter(Boolean).join(" "));
  },
};

/** Writes to stderr: a JSON object a line, or plain text on a terminal. */
export function createLog(level: LogLevel = "info"): Logger {
  return pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    process.stderr.isTTY ? terminal : process.stderr,
  );
}
