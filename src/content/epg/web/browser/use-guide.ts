import { useEffect, useRef, useState } from "preact/hooks";
import { call } from "../../../../io/http/browser/client.js";
import type { StoredService } from "../../database/rows.js";
import type { EventJson } from "../api.js";

const POLL_MS = 2000;

export interface GuideState {
  station?: { timeZone: string; now: string };
  services: StoredService[];
  events: EventJson[];
  /** The latest outcome, for the status line. */
  notice?: { text: string; isFailure?: boolean };
  isOffline: boolean;
  canUndo: boolean;
  change: Change;
  undo(): Promise<void>;
  say(text: string): void;
  /** Runs actions one after another, and shows their failures. Each gets the events as they then are. */
  enqueue(action: (events: EventJson[]) => Promise<unknown>): void;
}

/** The guide as the server has it, kept current with what others change. @param query which events, if any yet */
export function useGuide(query: string | undefined): GuideState {
  const [station, setStation] = useState<GuideState["station"]>();
  const [content, setContent] = useState<Pick<GuideState, "services" | "events">>({ services: [], events: [] });
  const [notice, setNotice] = useState<GuideState["notice"]>();
  const [isOffline, setOffline] = useState(false);
  // Undo takes back only what was done in this page, never another editor's work.
  const own = useRef({
    changes: [] as number[],
    seen: "",
    request: 0,
    queue: Promise.resolve() as Promise<unknown>,
    events: content.events,
    query,
  }).current;
  own.query = query;

  async function refresh(): Promise<void> {
    try {
      const [latest, changes] = await Promise.all([
        call<GuideState["station"]>("GET", "station"),
        call<{ id: number }[]>("GET", "changes"),
      ]);
      const state = `${own.query} ${changes.map(({ id }) => id)}`;
      if (state !== own.seen) {
        const request = ++own.request;
        const wanted = own.query;
        const [services, events] = await Promise.all([
          call<StoredService[]>("GET", "services"),
          // The week's service may have been deleted.
          wanted
            ? call<EventJson[]>("GET", `events?${wanted}`).catch((error) =>
                error.status === 404 ? [] : Promise.reject(error),
              )
            : [],
        ]);
        if (request !== own.request) return;
        Object.assign(own, { seen: state, events });
        setContent({ services, events });
      }
      setStation(latest);
      setOffline(false);
    } catch {
      setOffline(true);
    }
  }
  useEffect(() => {
    refresh();
    const timer = setInterval(refresh, POLL_MS);
    return () => clearInterval(timer);
  }, [query]);

  return {
    station,
    ...content,
    notice,
    isOffline,
    canUndo: own.changes.length > 0,
    say: (text) => setNotice({ text }),
    async change(summary, method, path, body) {
      const answer = await call<{ change: number }>(method, path, body).finally(refresh);
      own.changes.push(answer.change);
      setNotice({ text: summary });
      return answer as never;
    },
    async undo() {
      const id = own.changes.at(-1);
      if (id === undefined) return;
      if (!isOffline) own.changes.pop();
      const { undone } = await call<{ undone: string }>("POST", `changes/${id}/undo`).finally(refresh);
      setNotice({ text: `Undone: ${undone}` });
    },
    enqueue(action) {
      own.queue = own.queue
        .then(() => action(own.events))
        .catch(({ message }) => setNotice({ text: `Not done: ${message}`, isFailure: true }));
    },
  };
}

/** Makes a change that can be undone, and shows the guide as it then is. */
export type Change = <Answer>(summary: string, method: string, path: string, body?: object) => Promise<Answer>;
