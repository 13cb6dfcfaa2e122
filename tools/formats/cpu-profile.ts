// A `.cpuprofile` file, which is the Chrome DevTools Protocol's `Profiler.Profile` as JSON.

import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";

export interface ProfileFunction {
  readonly name: string;
  /** Of its source, or empty. */
  readonly path: string;
  /** Where it is declared, from 1. */
  readonly line?: number;
}

interface ProfileNode {
  readonly callee: ProfileFunction;
  /** Their ids, by function. */
  readonly children: Map<string, number>;
  /** By line. */
  readonly ticks: Map<number, number>;
  hitCount: number;
}

/**
 * A tree of calls, and samples of it. A node is known by its id, from 1. Some viewers weigh a node by
 * its samples' times and others by its hits, so a hit is a microsecond.
 */
export class CpuProfile {
  static readonly ROOT = 1;
  readonly #nodes: ProfileNode[] = [];
  readonly #samples: number[] = [];
  readonly #durations: number[] = [];

  constructor() {
    this.#add({ name: "(root)", path: "" });
  }

  child(parent: number, callee: ProfileFunction): number {
    const { children } = this.#nodes[parent - 1];
    const key = `${callee.name}\0${callee.path}\0${callee.line}`;
    const id = children.get(key) ?? this.#add(callee);
    children.set(key, id);
    return id;
  }

  addSample({ node, line }: { node: number; line?: number }, microseconds: number): void {
    const sampled = this.#nodes[node - 1];
    this.#samples.push(node);
    this.#durations.push(microseconds);
    sampled.hitCount += microseconds;
    if (line !== undefined) sampled.ticks.set(line, (sampled.ticks.get(line) ?? 0) + microseconds);
  }

  toString(): string {
    const scripts = new Map([["", { scriptId: "0", url: "" }]]);
    const nodes = this.#nodes.map(({ callee, children, ticks, hitCount }, index) => {
      const { name: functionName, path, line = 0 } = callee;
      if (!scripts.has(path)) {
        const url = isAbsolute(path) ? pathToFileURL(path).href : path;
        scripts.set(path, { scriptId: String(scripts.size), url });
      }
      const columnNumber = line > 0 ? 0 : -1;
      return {
        id: index + 1,
        callFrame: { functionName, ...scripts.get(path), lineNumber: line - 1, columnNumber },
        hitCount,
        children: [...children.values()],
        positionTicks: Array.from(ticks, ([line, ticks]) => ({ line, ticks })),
      };
    });
    const samples = this.#samples;
    const timeDeltas = samples.map((_, index) => this.#durations[index - 1] ?? 0);
    const endTime = this.#durations.reduce((sum, each) => sum + each, 0);
    return `${JSON.stringify({ nodes, startTime: 0, endTime, samples, timeDeltas })}\n`;
  }

  #add(callee: ProfileFunction): number {
    return this.#nodes.push({ callee, children: new Map(), ticks: new Map(), hitCount: 0 });
  }
}
