import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { StoredService } from "../../database/rows.js";
import { DAY, HOUR } from "../../guide.js";
import type { EventJson } from "../api.js";
import { type Block, type Callout, calloutsFor } from "./layout.js";
import { clockOf, wallOf } from "./times.js";

const STEP = 300;
const DRAG_THRESHOLD = 5;
/** In pixels: the least that an event needs for a line of text, and what a label beside it takes. */
const LABEL = { least: 13, height: 17 };

/** One service on one day. */
export interface Column {
  service: StoredService;
  day: number;
  heading: string;
  note: string;
  blocks: Block[];
}

interface Props {
  columns: Column[];
  hourHeight: number;
  /** On the station's clock. */
  now: number;
  marks: Map<number, "now" | "next">;
  onHeading(column: Column): void;
  onSelect(channel: string): void;
  onAdd(channel: string, wall: number): void;
  onEdit(event: EventJson): void;
  onMove(event: EventJson, channel: string, seconds: number): void;
  onDelete(event: EventJson): void;
}

export function Timeline(props: Props): JSX.Element {
  const { columns, hourHeight, now, marks } = props;
  const scroller = useRef<HTMLElement>(null);
  const wasDragged = useRef(false);
  const pixels = (seconds: number): string => `${(seconds * hourHeight) / HOUR}px`;
  useLayoutEffect(() => scroller.current?.scrollTo({ top: ((now % DAY) / HOUR) * hourHeight - 200 }), [hourHeight]);

  function focusOn(column: number, block: Block | undefined): void {
    scroller.current
      ?.querySelector<HTMLElement>(`[data-column="${column}"] [data-event="${block?.event.id}"]`)
      ?.focus();
  }

  function move(event: EventJson, from: number, to: number, seconds: number): void {
    if (columns[to] && (to !== from || seconds !== 0))
      props.onMove(event, columns[to].service.channel, seconds + columns[to].day - columns[from].day);
  }

  function onKey(key: KeyboardEvent, column: number, index: number): void {
    const { blocks } = columns[column];
    const { event, top } = blocks[index];
    const down = { ArrowDown: 1, ArrowUp: -1 }[key.key] ?? 0;
    const across = { ArrowRight: 1, ArrowLeft: -1 }[key.key] ?? 0;
    if (key.key === "Delete") {
      focusOn(column, blocks[index + 1] ?? blocks[index - 1]);
      props.onDelete(event);
    } else if (key.altKey || !(down || across)) {
      return;
    } else if (key.shiftKey) {
      move(event, column, column + across, down * STEP);
    } else if (down) {
      focusOn(column, blocks[index + down]);
    } else {
      let other = column + across;
      while (columns[other]?.blocks.length === 0) other += across;
      focusOn(other, columns[other]?.blocks.find(({ bottom }) => bottom > top) ?? columns[other]?.blocks.at(-1));
    }
    key.preventDefault();
  }

  function onPress(press: PointerEvent, column: number, event: EventJson): void {
    wasDragged.current = false;
    if (press.button !== 0 || press.pointerType === "touch") return;
    const element = press.currentTarget as HTMLElement;
    const { left, width } = (element.parentElement as HTMLElement).getBoundingClientRect();
    let [across, seconds] = [0, 0];
    element.setPointerCapture(press.pointerId);
    element.onpointermove = ({ clientX, clientY }) => {
      wasDragged.current ||= Math.hypot(clientX - press.clientX, clientY - press.clientY) > DRAG_THRESHOLD;
      if (!wasDragged.current) return;
      across = Math.min(Math.max(Math.floor((clientX - left) / width), -column), columns.length - 1 - column);
      seconds = STEP * Math.round(((clientY - press.clientY) * HOUR) / hourHeight / STEP);
      element.style.translate = `${across * width}px ${pixels(seconds)}`;
    };
    element.onlostpointercapture = () => {
      element.onpointermove = null;
      element.style.translate = "";
      move(event, column, column + across, seconds);
    };
  }

  function eventButton(
    { event, top, bottom, lane, lanes }: Block,
    column: number,
    index: number,
    isTabStop: boolean,
  ): JSX.Element {
    const mark = marks.get(event.id);
    const [{ title, subtitle }] = event.texts;
    const label = [
      `${clockOf(event.start)} to ${clockOf(event.stop)}`,
      title,
      mark,
      event.overlaps && "overlaps another event",
    ]
      .filter(Boolean)
      .join(", ");
    const height = ((bottom - top) * hourHeight) / HOUR;
    return (
      <button
        type="button"
        key={event.id}
        data-event={event.id}
        class={["event", mark, event.overlaps && "overlaps", height < 40 && "brief", height < LABEL.least && "sliver"]
          .filter(Boolean)
          .join(" ")}
        style={{ top: pixels(top), height: `${height}px`, left: `${(100 * lane) / lanes}%`, width: `${100 / lanes}%` }}
        title={label}
        aria-label={label}
        tabIndex={isTabStop ? 0 : -1}
        onClick={({ detail }) => (detail === 0 || !wasDragged.current) && props.onEdit(event)}
        onFocus={() => props.onSelect(event.channel)}
        onKeyDown={(key) => onKey(key, column, index)}
        onPointerDown={(press) => onPress(press, column, event)}
      >
        <span class="when">
          {clockOf(event.start)}
          {mark && <b class="badge">{mark}</b>}
          {event.overlaps && <b class="badge clash">!</b>}
        </span>
        <span class="title" dir="auto">
          {title}
        </span>
        {subtitle && height >= 56 && (
          <span class="subtitle" dir="auto">
            {subtitle}
          </span>
        )}
      </button>
    );
  }

  /** The keyboard and screen readers have the events themselves. */
  function callout({ events, top }: Callout): JSX.Element {
    const names = events.map(({ start, texts }) => `${clockOf(start)} ${texts[0].title}`);
    return (
      <button
        type="button"
        key={events[0].id}
        class="callout"
        style={{ top: pixels(top) }}
        title={names.join("\n")}
        tabIndex={-1}
        aria-hidden="true"
        onClick={() => props.onEdit(events[0])}
      >
        {events.length > 1 && <b>+{events.length - 1} </b>}
        {names[0]}
      </button>
    );
  }

  return (
    <main class="timeline" ref={scroller} style={{ "--hour": `${hourHeight}px` }}>
      <div class="hours" aria-hidden="true">
        <div class="heading" />
        {Array.from({ length: 24 }, (_, hour) => (
          <div key={hour} class="hour">
            {`${hour}`.padStart(2, "0")}:00
          </div>
        ))}
      </div>
      {columns.map((column, at) => {
        const { service, day, blocks } = column;
        const tabStop = Math.max(
          0,
          blocks.findIndex(({ event }) => wallOf(event.stop) > now),
        );
        const short = blocks.filter(({ top, bottom }) => (bottom - top) * hourHeight < LABEL.least * HOUR);
        const addAt = ({ offsetY }: MouseEvent): void =>
          props.onAdd(service.channel, day + Math.floor((2 * offsetY) / hourHeight) * (HOUR / 2));
        return (
          <section key={`${service.channel} ${day}`} data-column={at} aria-label={column.heading}>
            <button type="button" class="heading" title={column.heading} onClick={() => props.onHeading(column)}>
              <b dir="auto">{column.heading}</b>
              <small>{column.note}</small>
            </button>
            <div class="slots">
              <button
                type="button"
                class="free"
                tabIndex={-1}
                aria-hidden="true"
                title="Click to add an event"
                onClick={addAt}
              />
              {blocks.map((block, index) => eventButton(block, at, index, index === tabStop))}
              {calloutsFor(short, (LABEL.height * HOUR) / hourHeight).map(callout)}
              {now >= day && now < day + DAY && <div class="now-line" style={{ top: pixels(now - day) }} />}
            </div>
          </section>
        );
      })}
    </main>
  );
}
