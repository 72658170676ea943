/** A file or URL as it was when first opened. */
export interface FileRef {
  /** An absolute path, or a URL that may hold credentials. */
  location: string;
  /** For messages. It holds no credentials. */
  name: string;
  size: number;
  /** The time of the last change, or an ETag. */
  version: string;
}

export interface ByteSource {
  readonly file: FileRef;
  /** The range lies inside the file. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** Only a local file can fill `target` at once. */
  readInto?(target: Uint8Array, start: number, length: number, offset: number): void;
  close(): void;
}

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}
