import type { Starter } from "./servers.js";

export interface Row {
  readonly measure: string;
  readonly ours?: string;
  readonly qemu?: string;
  readonly outcome?: string;
  /** For the chart: how many times as fast as QEMU a free run is. */
  readonly bar?: { readonly workload: string; readonly set: string; readonly ratio: number };
}

export interface Setup {
  /** How many runs each median is of. */
  readonly runs: number;
  /** The build of the command line that is measured. */
  readonly cli: string;
  readonly ours: Starter;
  readonly oursUnrecorded: Starter;
}

export type Measure = (setup: Setup) => AsyncIterable<Row>;

export function rounded(value: number, digits = 3): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${rounded(seconds * 1000)} ms` : `${rounded(seconds)} s`;
}

export function multiple(ratio: number): string {
  return `${rounded(ratio, ratio < 1 ? 2 : 3)}×`;
}

/** A row for the same job on both machines. */
export function race(measure: string, [ours, qemu]: readonly number[]): Row {
  return { measure, ours: duration(ours), qemu: duration(qemu), outcome: multiple(qemu / ours) };
}
