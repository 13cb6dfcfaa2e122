import { type FSWatcher, watch } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** An editor may empty a file before it fills it, or save several at once. */
const QUIET_MS = 25;
const SOURCE_NAME = /^[^.#].*\.([cm]?[jt]sx?|json)$/;

/** Notices the next save of a build's files. It watches their folders, since editors replace files. */
export class SourceWatcher {
  hasChanged = false;
  /** Set this after a failed build, which a file that it never found may mend. */
  takesAnySource = false;
  readonly #files = new Set<string>();
  readonly #watchers = new Map<string, FSWatcher>();
  #events = 0;
  #onChange = (): void => {};

  add(path: string): void {
    this.#files.add(path);
    this.#watchFolder(dirname(path));
  }

  /** Resolves once a save has come and is over. Then this watches no more. */
  async nextSave(): Promise<void> {
    if (!this.hasChanged) await new Promise<void>((resolve) => (this.#onChange = resolve));
    for (let seen = -1; seen !== this.#events;) {
      seen = this.#events;
      await sleep(QUIET_MS);
    }
    for (const watcher of this.#watchers.values()) watcher.close();
  }

  #watchFolder(folder: string): void {
    if (this.#watchers.has(folder)) return;
    const watcher = watch(folder, (_event, name) => this.#onEvent(join(folder, name ?? "")));
    // The folder has gone, which the next build will report.
    this.#watchers.set(
      folder,
      watcher.on("error", () => {}),
    );
  }

  #onEvent(path: string): void {
    if (!this.#files.has(path) && !(this.takesAnySource && SOURCE_NAME.test(basename(path))))
      return;
    this.hasChanged = true;
    this.#events++;
    this.#onChange();
  }
}
