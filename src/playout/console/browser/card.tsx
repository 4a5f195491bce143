import type { JSX } from "preact";
import type { ServiceStatus } from "../../control/status-types.js";
import { clockOf, lengthText, rateText } from "./figures.js";
import { Picture } from "./picture.js";

const STATES: Record<ServiceStatus["state"], { label: string; mood: string }> = {
  playing: { label: "Playing", mood: "good" },
  feed: { label: "Live", mood: "good" },
  announcement: { label: "Announcement", mood: "notable" },
  filler: { label: "Filler", mood: "" },
  "standing in": { label: "Stand-in", mood: "bad" },
};

interface Props {
  service: ServiceStatus;
  /** The station's. */
  time: string;
  onCommand(command: "skip" | "resume"): void;
  onChoose(): void;
}

export function Card({ service, time, onCommand, onChoose }: Props): JSX.Element {
  const { id, name, number, state, now, next, rate, isSteered, isScrambled } = service;
  const { label, mood } = STATES[state];
  const facts = [`id ${id}`, rateText(rate), isScrambled && "scrambled", isSteered && "steered by hand"];
  return (
    <article class={`card ${mood}`} aria-label={name}>
      <Picture service={service} />
      <div class="about">
        <h3>
          <span class="name" dir="auto" title={name}>
            {number !== null && <span class="number">{number}</span>}
            {name}
          </span>
          <span class={`state ${mood}`}>{label}</span>
        </h3>
        <p class="programme now">
          <b dir="auto" title={now.title}>
            {now.title}
          </b>
          {now.end && <small>{lengthText((Date.parse(now.end) - Date.parse(time)) / 1000)} left</small>}
        </p>
        <progress value={now.progress ?? 0} aria-label={`How much of ${now.title} has been played`} />
        <p class="programme next">
          <small>Next</small>
          <span dir="auto" title={next.title}>
            {next.title}
          </span>
          {next.start && <small>{clockOf(next.start)}</small>}
        </p>
        <p class="hint">{facts.filter(Boolean).join(" · ")}</p>
      </div>
      <div class="commands">
        <button type="button" aria-label={`Skip on ${name}`} onClick={() => onCommand("skip")}>
          Skip
        </button>
        <button type="button" aria-label={`Play on ${name}`} onClick={onChoose}>
          Play…
        </button>
        <button
          type="button"
          aria-label={`Resume on ${name}`}
          aria-disabled={!isSteered}
          onClick={() => onCommand("resume")}
        >
          Resume
        </button>
      </div>
    </article>
  );
}
