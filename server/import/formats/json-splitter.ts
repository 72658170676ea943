// Cuts JSON text into pieces small enough for JSON.parse: each feature, and what is left around the features.
import { quote } from "../../../core/text/quoting.js";
import { MAX_ROW_BYTES, rowTooLarge } from "../table/limits.js";
import { ImportError } from "../table/options.js";

export interface JsonPiece {
  line: number;
  text: string;
}

const RECORD_SEPARATOR = "\x1e";
const FEATURES_KEY = /"features"\s*:\s*$/;

/** One value a line, so that a damaged line spoils no other. */
export class LineSplitter {
  private line = 1;
  private partialLine = "";

  constructor(private readonly lineEnd: string) {}

  write(chunk: string): JsonPiece[] {
    const lines = chunk.split(this.lineEnd);
    lines[0] = this.partialLine + lines[0];
    this.partialLine = lines.pop() ?? "";
    if (this.partialLine.length > MAX_ROW_BYTES) throw rowTooLarge(`line ${this.line}`);
    const pieces = lines.map((line) => {
      return { line: this.line++, text: line.replace(RECORD_SEPARATOR, "").trim().replace(/,$/, "") };
    });
    return pieces.filter(({ text }) => text !== "");
  }

  end(): JsonPiece[] {
    return this.write(this.lineEnd);
  }
}

/** A collection, an array of features, or several values in a row. A collection comes last, with no features. */
export class DocumentSplitter {
  private line = 1;
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  /** The depth just inside the array of features, or 0 outside it. */
  private listDepth = 0;
  private readonly outer: JsonPiece = { line: 1, text: "" };
  private readonly feature: JsonPiece = { line: 1, text: "" };
  private current?: JsonPiece;
  /** Where, in the current chunk, the text starts that `current` does not hold yet. */
  private copiedTo = 0;

  write(chunk: string): JsonPiece[] {
    const pieces: JsonPiece[] = [];
    this.copiedTo = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at];
      if (character === "\n") this.line++;
      if (this.isInString) {
        this.isInString = this.isEscaped || character !== '"';
        this.isEscaped = !this.isEscaped && character === "\\";
      } else if (character === "{" || character === "[") this.open(chunk, at);
      else if (character === "}" || character === "]") this.close(chunk, at, pieces);
      else if (this.current) this.isInString = character === '"';
      else if (character > " " && character !== ",") throw this.unexpected(chunk, at);
    }
    this.fill(chunk, chunk.length, this.current);
    return pieces;
  }

  end(): JsonPiece[] {
    if (this.depth === 0) return [];
    const line = this.current?.line ?? this.line;
    throw new ImportError(
      `The JSON that starts at line ${line} never ends. The file may have been cut short.`,
    );
  }

  private unexpected(chunk: string, at: number): ImportError {
    const found = quote(chunk.slice(at, at + 30).split(/[\r\n]/)[0]);
    return new ImportError(
      `The file is not valid GeoJSON: line ${this.line} has ${found} in place of a feature.`,
    );
  }

  /** Adds the text up to `end` to the current piece, and goes on with `next`. */
  private fill(chunk: string, end: number, next: JsonPiece | undefined): void {
    if (this.current) {
      this.current.text += chunk.slice(this.copiedTo, end);
      if (this.current.text.length > MAX_ROW_BYTES) throw rowTooLarge(`line ${this.current.line}`);
    }
    this.copiedTo = end;
    this.current = next;
  }

  private open(chunk: string, at: number): void {
    const isArray = chunk[at] === "[";
    if (this.depth === 0 && isArray) this.listDepth = 1;
    else if (this.depth === this.listDepth) {
      const piece = this.depth === 0 ? this.outer : this.feature;
      Object.assign(piece, { line: this.line, text: "" });
      this.fill(chunk, at, piece);
    } else if (this.depth === 1 && this.listDepth === 0 && isArray) {
      const before = this.outer.text.slice(-100) + chunk.slice(Math.max(this.copiedTo, at - 100), at);
      if (FEATURES_KEY.test(before)) {
        this.listDepth = 2;
        this.fill(chunk, at + 1, undefined);
      }
    }
    this.depth++;
  }

  private close(chunk: string, at: number, pieces: JsonPiece[]): void {
    if (this.depth === 0) throw this.unexpected(chunk, at);
    this.depth--;
    if (this.depth < this.listDepth) {
      this.listDepth = 0;
      this.fill(chunk, at, this.depth === 0 ? undefined : this.outer);
    } else if (this.depth === this.listDepth) {
      this.fill(chunk, at + 1, undefined);
      pieces.push({ ...(this.depth === 0 ? this.outer : this.feature) });
    }
  }
}
