import "../../../../io/http/browser/base.css";
import "./editor.css";
import { type JSX, render } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { StoredService } from "../../database/rows.js";
import type { ImportCounts } from "../../database/store.js";
import { DAY, HOUR } from "../../guide.js";
import type { EventJson } from "../api.js";
import { Choice, Field } from "./dialog.js";
import { type Draft, EventForm } from "./event-form.js";
import { layOut } from "./layout.js";
import { ServiceForm } from "./service-form.js";
import { type Column, Timeline } from "./timeline.js";
import { clockOf, dayName, instantOf, midnightOf, mondayOf, wallOf, wallText } from "./times.js";
import { useGuide } from "./use-guide.js";

const ZOOMS: [string, string][] = [
  ["36", "Small"],
  ["84", "Medium"],
  ["240", "Large"],
  ["1200", "Minutes"],
];

function byChannel(events: readonly EventJson[]): Map<string, EventJson[]> {
  const groups = new Map<string, EventJson[]>();
  for (const event of events) if (!groups.get(event.channel)?.push(event)) groups.set(event.channel, [event]);
  return groups;
}

/** As on air: the present event is the one that started last, if it has not ended. */
function nowAndNext(groups: Map<string, EventJson[]>, now: number): Map<number, "now" | "next"> {
  const marks = new Map<number, "now" | "next">();
  for (const events of groups.values()) {
    const started = events.findLastIndex(({ start }) => instantOf(start) <= now);
    if (started >= 0 && instantOf(events[started].stop) > now) marks.set(events[started].id, "now");
    if (events[started + 1]) marks.set(events[started + 1].id, "next");
  }
  return marks;
}

function Editor(): JSX.Element {
  const [day, setDay] = useState<number>();
  const [isWeek, setWeek] = useState(false);
  const [chosen, setChosen] = useState<string>();
  const [zoom, setZoom] = useState("84");
  const [form, setForm] = useState<{ event?: Draft; service?: StoredService }>();
  const picker = useRef<HTMLInputElement>(null);
  const moved = useRef<number>(undefined);
  const days = day === undefined ? [] : isWeek ? Array.from({ length: 7 }, (_, i) => mondayOf(day) + i * DAY) : [day];
  const span = days.length > 0 ? `from=${wallText(days[0])}&to=${wallText(days[0] + days.length * DAY)}` : undefined;
  const guide = useGuide(span && isWeek && chosen ? `${span}&channel=${encodeURIComponent(chosen)}` : span);
  const { station, services, events, change, enqueue } = guide;
  const service = services.find(({ channel }) => channel === chosen) ?? services[0];
  const now = station ? wallOf(station.now) : 0;
  const groups = useMemo(() => byChannel(events), [events]);

  useEffect(() => {
    if (station && day === undefined) setDay(midnightOf(now));
    if (service?.channel !== chosen) setChosen(service?.channel);
  }, [station, service]);
  // An event that moves to another column is drawn anew, and would lose the focus.
  useLayoutEffect(() => {
    if (document.activeElement === document.body)
      document.querySelector<HTMLElement>(`[data-event="${moved.current}"]`)?.focus();
    moved.current = undefined;
  }, [events]);

  const columns = useMemo(
    () =>
      (isWeek && service ? [service] : services).flatMap((shown) =>
        days.map((date): Column => {
          const blocks = layOut(groups.get(shown.channel) ?? [], date);
          const idNote = shown.serviceId ? `service ${shown.serviceId}` : "no service id yet";
          const note = isWeek ? `${blocks.length} event${blocks.length === 1 ? "" : "s"}` : idNote;
          return { service: shown, day: date, heading: isWeek ? dayName(date) : shown.name, note, blocks };
        }),
      ),
    [groups, services, isWeek && service, span],
  );

  function add(channel = service?.channel, start = (day ?? 0) + Math.floor((now % DAY) / HOUR) * HOUR): void {
    if (channel)
      setForm({ event: { channel, start: wallText(start), stop: wallText(start + HOUR), texts: [{ title: "" }] } });
  }
  function move({ id }: EventJson, channel: string, seconds: number): void {
    enqueue(async (latest) => {
      const event = latest.find((other) => other.id === id);
      if (!event) return;
      moved.current = id;
      const start = seconds === 0 ? event.start : wallText(wallOf(event.start) + seconds);
      await change(`Moved ${event.texts[0].title}`, "PUT", `events/${id}`, {
        channel,
        start,
        revision: event.revision,
      });
    });
  }
  function importFile({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const file = input.files?.[0];
    if (!file) return;
    guide.say(`Importing ${file.name}…`);
    enqueue(async () => {
      const answer = await change<ImportCounts & { mended: string[] }>(
        `Imported ${file.name}`,
        "POST",
        "import",
        file,
      ).finally(() => {
        input.value = "";
      });
      const counts = `${answer.added} events added, ${answer.removed} removed, ${answer.unchanged} unchanged`;
      guide.say([`Imported ${file.name}: ${counts}`, ...answer.mended].join("; "));
    });
  }
  const turn = (pages: number): void => setDay((day ?? 0) + pages * days.length * DAY);
  const undo = (): void => enqueue(guide.undo);
  const shortcuts: Record<string, () => void> = {
    n: () => add(),
    d: () => setWeek(false),
    w: () => setWeek(true),
    t: () => setDay(midnightOf(now)),
    "[": () => turn(-1),
    "]": () => turn(1),
  };
  document.onkeydown = (key) => {
    if (form || (key.target as Element).matches("input, select")) return;
    const action = key.ctrlKey || key.metaKey ? key.key === "z" && undo : !key.altKey && shortcuts[key.key];
    if (!action) return;
    key.preventDefault();
    action();
  };

  if (!station || day === undefined)
    return <p class="empty">{guide.isOffline ? "The server cannot be reached." : "Loading…"}</p>;
  const overlaps = events.filter((event) => event.overlaps).length;
  const showsToday = days.includes(midnightOf(now));
  const close = (): void => setForm(undefined);
  const addService = (
    <button type="button" class={service ? "" : "primary"} onClick={() => setForm({})}>
      Add service
    </button>
  );
  const importButton = (
    <button type="button" onClick={() => picker.current?.click()}>
      Import XMLTV
    </button>
  );
  return (
    <>
      <header>
        <h1>Programme guide</h1>
        {document.body.classList.contains("tab") && (
          <nav class="tabs" aria-label="Pages">
            <a href="../">On air</a>
            <a href="./" aria-current="page">
              Guide
            </a>
          </nav>
        )}
        <span class="clock">
          {dayName(now)}, {clockOf(station.now)} in {station.timeZone}
        </span>
        {service && (
          <button type="button" class="primary" onClick={() => add()}>
            Add event
          </button>
        )}
        {service && addService}
        <button type="button" disabled={!guide.canUndo} onClick={undo}>
          Undo
        </button>
        {service && importButton}
        {service && (
          <a class="button" href="api/export">
            Export XMLTV
          </a>
        )}
        <input type="file" hidden ref={picker} onChange={importFile} />
      </header>
      {service && (
        <nav>
          <span class="group">
            <button type="button" aria-pressed={!isWeek} onClick={shortcuts.d}>
              Day
            </button>
            <button type="button" aria-pressed={isWeek} onClick={shortcuts.w}>
              Week
            </button>
          </span>
          <span class="group">
            <button type="button" aria-label="Earlier" onClick={() => turn(-1)}>
              ‹
            </button>
            <button type="button" onClick={shortcuts.t}>
              Today
            </button>
            <button type="button" aria-label="Later" onClick={() => turn(1)}>
              ›
            </button>
          </span>
          <Field
            label="Date"
            type="date"
            value={wallText(day).slice(0, 10)}
            onValue={(date) => date >= "1950" && setDay(instantOf(date))}
            max="2127-12-01"
          />
          {isWeek && (
            <Choice
              label="Week of"
              value={service.channel}
              options={services.map(({ channel, name }) => [channel, name])}
              onValue={setChosen}
            />
          )}
          <Choice label="Scale" value={zoom} options={ZOOMS} onValue={setZoom} />
          {overlaps > 0 && <span class="overlap-count">{overlaps} events overlap</span>}
        </nav>
      )}
      {service ? (
        <Timeline
          columns={columns}
          hourHeight={Number(zoom)}
          now={now}
          marks={showsToday ? nowAndNext(groups, instantOf(station.now)) : new Map()}
          onHeading={(column) => (isWeek ? [setDay(column.day), setWeek(false)] : setForm({ service: column.service }))}
          onSelect={setChosen}
          onAdd={add}
          onEdit={(event) => setForm({ event })}
          onMove={move}
          onDelete={({ id, revision, texts }) =>
            enqueue(() => change(`Deleted ${texts[0].title}`, "DELETE", `events/${id}?revision=${revision}`))
          }
        />
      ) : (
        <main class="empty">
          <h2>The guide is empty</h2>
          <p>Add a service and type in its events, or import the listings that you already have.</p>
          <p>
            {addService} {importButton}
          </p>
        </main>
      )}
      <footer>
        <output class={guide.isOffline || guide.notice?.isFailure ? "failure" : ""}>
          {guide.isOffline ? "The server cannot be reached; what you see may be out of date" : guide.notice?.text}
        </output>
        {service && (
          <span class="hint">Arrows select · Shift+arrows move · Enter edits · Delete · N new · Ctrl+Z undoes</span>
        )}
      </footer>
      {form?.event && <EventForm event={form.event} services={services} change={change} onClose={close} />}
      {form && !form.event && (
        <ServiceForm
          service={form.service}
          freeId={1 + Math.max(0, ...services.map(({ serviceId }) => serviceId ?? 0))}
          change={change}
          onClose={close}
        />
      )}
    </>
  );
}

render(<Editor />, document.body);
