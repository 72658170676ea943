import { isUrl } from "../../core/io/url.js";
import type { ByteSource, FileRef } from "./byte-source.js";
import { findLocalFile, LocalFile } from "./file.js";

/** Opens a path or URL for the first time. Gives undefined if nothing is there. */
export async function findBytes(location: string): Promise<ByteSource | undefined> {
  return isUrl(location) ? (await import("./http.js")).findRemoteFile(location) : findLocalFile(location);
}

/** Opens it again, in any thread or machine. Nothing is touched before the first read. */
export async function reopenBytes(file: FileRef): Promise<ByteSource> {
  return isUrl(file.location) ? new (await import("./http.js")).RemoteFile(file) : new LocalFile(file);
}
