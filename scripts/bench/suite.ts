/** One line of the report: our figure beside a peer's from the same run. */
export interface Figure {
  name: string;
  ours: string;
  peer?: string;
  /** Such as "5.2× faster". */
  ratio?: string;
  target?: { text: string; met: boolean };
}

export interface Bench {
  /** Keeps the generated workloads between runs. */
  readonly workDir: string;
  /** An empty folder that is removed after the suite. */
  readonly scratchDir: string;
  /** Whether the slowest workloads were asked for, with --full. */
  readonly full: boolean;
  /** Creates an empty database with PostGIS on the server, gives its URL, and drops it after the suite. */
  createDatabase(): Promise<string>;
  report(figure: Figure): void;
}

/** What each file in suites/ exports as `run`. It throws an InputError where a peer is not installed. */
export type Suite = (bench: Bench) => Promise<void>;
