// What profiles and recordings need of history.

import type { Edit, TimedEdit } from "./edits.js";
import type { AnswerTape } from "./journal.js";
import type { ScheduleEntry } from "./schedule.js";

/** Looks at the machine at times of its own choosing, before the edits of those times are made. */
export interface Sampler {
  readonly nextTime: number;
  /** It must change nothing of the machine, and put `nextTime` later. */
  sample(): void;
}

/** Is told all that decides a run's course, but for the journal's answers. */
export interface Listener {
  noteEdit(edit: Edit): void;
  /** A bit for each core that may run from now on. */
  noteCores(cores: number): void;
  /** What it has been told no longer holds. */
  noteRewrite(): void;
}

/** The same for a whole run. */
export interface RecordedRun {
  readonly end: number;
  readonly answers: AnswerTape;
  readonly edits: readonly TimedEdit[];
  readonly turns: readonly ScheduleEntry[];
}
