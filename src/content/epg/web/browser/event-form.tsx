import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { call } from "../../../../io/http/browser/client.js";
import type { StoredService } from "../../database/rows.js";
import { GENRE_NAMES } from "../../genres.js";
import type { EventText } from "../../guide.js";
import type { EventJson } from "../api.js";
import { Choice, Dialog, Field } from "./dialog.js";
import { wallOf, wallText } from "./times.js";
import type { Change } from "./use-guide.js";

/** A new event has no id yet. */
export type Draft = Omit<EventJson, "id" | "revision"> & Partial<EventJson>;

interface Props {
  event: Draft;
  services: StoredService[];
  change: Change;
  onClose(): void;
}

const REPEATS: [string, string][] = [
  ["", "No"],
  ["day", "Every day"],
  ["weekday", "Monday to Friday"],
  ["week", "Every week"],
];

/** A time that is not touched keeps its offset, which matters in the hour that summer time repeats. */
const shown = (time: string): string => time.slice(0, 19).replace(/(:\d\d):00$/, "$1");

export function EventForm({ event, services, change, onClose }: Props): JSX.Element {
  const [draft, setDraft] = useState(event);
  const [every, setEvery] = useState("");
  const [count, setCount] = useState("6");
  const saved = useRef(event);
  const { texts, categories = [], ratings = [] } = draft;
  const set = (fields: Partial<Draft>): void => setDraft((old) => ({ ...old, ...fields }));
  const setText = (index: number, fields: Partial<EventText>): void =>
    set({ texts: texts.with(index, { ...texts[index], ...fields }) });
  const step = [event.start, event.stop].some((time) => shown(time).length > 16) ? 1 : 60;

  /** The stop moves with the start. */
  function setStart(start: string): void {
    const stop = wallOf(start) + wallOf(draft.stop) - wallOf(draft.start);
    if (!Number.isNaN(stop)) set({ start, stop: wallText(stop) });
    else if (start) set({ start });
  }

  async function save(overwrites: boolean): Promise<void> {
    const { id } = saved.current;
    const { revision } = overwrites ? await call<EventJson>("GET", `events/${id}`) : saved.current;
    const { title } = texts[0];
    if (id === undefined || draft !== event || !every) {
      const answer = await (id === undefined
        ? change<{ event: EventJson }>(`Added ${title}`, "POST", "events", draft)
        : change<{ event: EventJson }>(`Changed ${title}`, "PUT", `events/${id}`, { ...draft, revision }));
      saved.current = answer.event;
    }
    if (every)
      await change(`Repeated ${title}`, "POST", `events/${saved.current.id}/repeat`, { every, count: Number(count) });
  }
  const remove = (): Promise<unknown> =>
    change(`Deleted ${event.texts[0].title}`, "DELETE", `events/${event.id}?revision=${event.revision}`);

  return (
    <Dialog
      title={event.id ? "Edit event" : "New event"}
      onSave={save}
      onDelete={event.id ? remove : undefined}
      onClose={onClose}
    >
      {texts.map((text, index) => (
        <fieldset key={index}>
          <div class="row wide-first">
            <Field
              label="Title"
              value={text.title}
              onValue={(title) => setText(index, { title })}
              required
              autofocus={index === 0}
              dir="auto"
            />
            <Field
              label="Language"
              value={text.language ?? ""}
              onValue={(language) => setText(index, { language })}
              placeholder={index > 0 ? "it, deu…" : "default"}
              required={index > 0}
            />
          </div>
          <Field
            label="Episode or subheading"
            value={text.subtitle ?? ""}
            onValue={(subtitle) => setText(index, { subtitle })}
            dir="auto"
          />
          <label>
            Description
            <textarea
              rows={3}
              dir="auto"
              value={text.description ?? ""}
              onInput={({ currentTarget }) => setText(index, { description: currentTarget.value })}
            />
          </label>
          {index > 0 && (
            <button type="button" class="link" onClick={() => set({ texts: texts.toSpliced(index, 1) })}>
              Remove this language
            </button>
          )}
        </fieldset>
      ))}
      <button type="button" class="link" onClick={() => set({ texts: [...texts, { title: "" }] })}>
        Add a language
      </button>
      <div class="row">
        <Field label="Start" type="datetime-local" step={step} value={shown(draft.start)} onValue={setStart} required />
        <Field
          label="Stop"
          type="datetime-local"
          step={step}
          value={shown(draft.stop)}
          onValue={(stop) => stop && set({ stop })}
          required
        />
      </div>
      <div class="row">
        <Choice
          label="Service"
          value={draft.channel}
          options={services.map(({ channel, name }) => [channel, name])}
          onValue={(channel) => set({ channel })}
        />
        <Choice
          label="Genre"
          value={categories[0] ?? ""}
          options={[...new Set(["", ...categories.slice(0, 1), ...GENRE_NAMES.toSorted()])].map((name) => [
            name,
            name || "None",
          ])}
          onValue={(genre) => set({ categories: [genre, ...categories.slice(1)].filter(Boolean) })}
        />
        <Field
          label="Minimum age"
          type="number"
          min={0}
          max={21}
          value={`${ratings[0]?.age ?? ""}`}
          onValue={(age) =>
            set({
              ratings: [
                ...(age ? [{ ...event.ratings?.[0], age: Number(age) }] : []),
                ...(event.ratings?.slice(1) ?? []),
              ],
            })
          }
        />
      </div>
      <div class="row">
        <Choice label="Repeat" value={every} options={REPEATS} onValue={setEvery} />
        <Field
          label="More showings"
          type="number"
          min={1}
          max={1000}
          value={count}
          onValue={setCount}
          disabled={!every}
          required
        />
      </div>
    </Dialog>
  );
}
