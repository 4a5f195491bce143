import type { ComponentChildren, JSX } from "preact";
import type { ConsoleStatus } from "../console-status.js";
import { clockOf, lengthText, rateText } from "./figures.js";

type Props = { status: ConsoleStatus };

const VERDICTS = { fit: "Fit for air", unfit: "Not fit for air", unknown: "No fault so far" };
const ROWS_SHOWN = 12;

function Panel({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <section class="panel" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** A long list shows its first rows, and the rest on request. */
function Rows({ rows, none }: { rows: JSX.Element[]; none?: string }): JSX.Element | null {
  if (rows.length === 0) return none ? <p class="hint">{none}</p> : null;
  return (
    <>
      <ul>{rows.slice(0, ROWS_SHOWN)}</ul>
      {rows.length > ROWS_SHOWN && (
        <details>
          <summary>{rows.length - ROWS_SHOWN} more</summary>
          <ul>{rows.slice(ROWS_SHOWN)}</ul>
        </details>
      )}
    </>
  );
}

function row(key: string | number, text: string, note: string, mood = ""): JSX.Element {
  return (
    <li key={key} class="pair">
      <span dir="auto">{text}</span>
      <small class={mood}>{note}</small>
    </li>
  );
}

export function Problems({ status: { problems, problemCount } }: Props): JSX.Element | null {
  if (problemCount === 0) return null;
  const rows = problems.map(({ why, cure, since }, index) => (
    <li key={index}>
      <b>{why}</b> <small>Since {clockOf(since)}.</small>{" "}
      {problems.findIndex((other) => other.cure === cure) === index && cure}
    </li>
  ));
  return (
    <section class="problems" aria-label="Problems">
      <h2>{problemCount === 1 ? "1 problem" : `${problemCount} problems`}</h2>
      <Rows rows={rows} />
    </section>
  );
}

export function Panels({ status }: Props): JSX.Element {
  const { budget, outputs, feeds, encodes, check, events, pictureProblem } = status;
  const waiting = encodes.waiting - encodes.running.length;
  return (
    <aside>
      <Panel title="tscheck">
        <p class="pair">
          <b class={{ fit: "good", unfit: "bad", unknown: "" }[check.verdict]}>{VERDICTS[check.verdict]}</b>
          <small>over the last {lengthText(check.seconds)}</small>
        </p>
        <Rows
          rows={check.faults.map(({ indicator, count, message }, index) =>
            row(index, `${indicator}: ${message}`, `${count}×`),
          )}
        />
        {pictureProblem && <p class="hint">There are no pictures: {pictureProblem}.</p>}
      </Panel>
      <Panel title="Rate budget">
        <meter value={budget.needed} max={budget.available} aria-label="The share of the rate that is needed" />
        <p class="pair">
          <span>{rateText(budget.available)} in all</span>
          <small>{rateText(budget.available - budget.needed)} spare</small>
        </p>
        <details>
          <summary>Each part</summary>
          <ul>
            {budget.lines.map(({ owner, what, rate }, index) =>
              row(index, owner ? `${owner}: ${what}` : what, rateText(rate)),
            )}
          </ul>
        </details>
      </Panel>
      <Panel title="Outputs">
        <Rows
          rows={outputs.map(({ name, problem, droppedPackets }) => {
            const loss = droppedPackets > 0 ? `, ${droppedPackets} packets lost` : "";
            return row(name, name, `${problem ? "failing" : "sending"}${loss}`, problem ? "bad" : "good");
          })}
        />
      </Panel>
      <Panel title="Feeds">
        <Rows
          none="None is open."
          rows={feeds.map(({ name, service, state }) =>
            row(service, name, `${state}, service ${service}`, state === "silent" ? "bad" : "good"),
          )}
        />
      </Panel>
      <Panel title="Encode queue">
        <Rows rows={encodes.running.map((title, index) => row(index, title, "encoding"))} />
        <p class="hint">{waiting > 0 ? `${waiting} waiting.` : "Nothing is waiting."}</p>
      </Panel>
      <Panel title="Recent events">
        <Rows none="None yet." rows={events.map(({ time, message }, index) => row(index, message, clockOf(time)))} />
      </Panel>
    </aside>
  );
}
