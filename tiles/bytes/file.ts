import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { errorCode, InputError } from "../../core/errors.js";
import { type ByteSource, changedError, type FileRef } from "./byte-source.js";

/** For each thread. A mosaic may have more files than a process may have open. */
const MAX_OPEN_FILES = 16;

/** In the order that they were opened. */
const openFiles = new Set<LocalFile>();

export class LocalFile implements ByteSource {
  private descriptor: number | undefined;

  constructor(readonly file: FileRef) {}

  async read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    this.readInto(bytes, 0, length, offset);
    return bytes;
  }

  readInto(target: Uint8Array, start: number, length: number, offset: number): void {
    const descriptor = this.descriptor ?? this.open();
    for (let done = 0; done < length; ) {
      const count = readSync(descriptor, target, start + done, length - done, offset + done);
      if (count === 0) throw changedError(this.file);
      done += count;
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    openFiles.delete(this);
  }

  private open(): number {
    if (openFiles.size >= MAX_OPEN_FILES) openFiles.values().next().value?.close();
    const descriptor = openSync(this.file.location, "r");
    // The time is not compared, as machines that share a folder may round it differently.
    if (fstatSync(descriptor).size !== this.file.size) {
      closeSync(descriptor);
      throw changedError(this.file);
    }
    this.descriptor = descriptor;
    openFiles.add(this);
    return descriptor;
  }
}

export function findLocalFile(path: string): ByteSource | undefined {
  try {
    const stats = statSync(path);
    if (!stats.isFile())
      throw new InputError(
        `${path} is not a file. For a folder of sheets, name its files: ${path.replace(/\/$/, "")}/*.tif`,
      );
    return new LocalFile({
      location: resolve(path),
      name: path,
      size: stats.size,
      version: String(stats.mtimeMs),
    });
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errorCode(error) ?? "")) return undefined;
    throw error;
  }
}
