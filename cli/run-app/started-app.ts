/** How a run of an app has ended. */
export interface AppEnding {
  /** For the process to exit with. */
  readonly status: number;
  /** Why, unless the app had nothing left to wait for. */
  readonly report?: string;
}

/** An app on a real or virtual board, held at its first statement until it is first advanced. */
export interface StartedApp {
  /** Such as "the virtual Pico". */
  readonly boardName: string;
  readonly freeBytes: number;
  /** Lets the app run for a moment. Resolves to its ending, if that has come. */
  advance(): Promise<AppEnding | undefined>;
  /** Stops the app, and says where it is, as the end of a sentence. */
  describePlace(): Promise<string>;
  close(): Promise<void>;
}

export const UNCAUGHT_STATUS = 1;
