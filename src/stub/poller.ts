import type { Link } from "../wire/link.js";

/** The one way into the link, which a target or line may take from inside a handler too. */
export interface Poller {
  /** Sends what is waiting, and serves the requests that have arrived. */
  serve(): void;
  /** Only sends. */
  flush(): void;
  /** Forgets the client, and serves the next. */
  hangUp(): void;
}

export interface PollerOwner {
  disconnect(): void;
  /** Answers the request whose handler has thrown. False if none was being handled. */
  failRequest(): boolean;
}

/** What has happened since the link was last polled. Each includes the work of the one before. */
const enum Pending {
  Nothing,
  Input,
  HangUp,
}

export function createPoller(
  link: Link,
  owner: PollerOwner,
  onFatal?: (error: unknown) => void,
): Poller {
  let polling = false;
  let pending = Pending.Nothing;

  function poll(event: Pending): void {
    if (event > pending) pending = event;
    // The loop that is under way will see to it.
    if (polling) return;
    polling = true;
    try {
      do {
        const due: Pending = pending;
        pending = Pending.Nothing;
        if (due === Pending.HangUp) {
          link.reset();
          owner.disconnect();
        }
        link.poll(due !== Pending.Nothing);
      } while (pending !== Pending.Nothing);
      polling = false;
    } catch (error) {
      polling = false;
      if (owner.failRequest()) poll(Pending.Input);
      if (!onFatal) throw error;
      onFatal(error);
    }
  }

  return {
    serve: () => poll(Pending.Input),
    flush: () => poll(Pending.Nothing),
    hangUp: () => poll(Pending.HangUp),
  };
}
