import { printable } from "../../io/messages.js";
import type { Guide } from "./guide.js";
import { formatLocalTime } from "./iso-time.js";
import type { TimeZone } from "./time-zone.js";

/** A guide's channels, as a table with a heading. */
export function listChannels(guide: Guide, zone: TimeZone): string {
  const time = (seconds?: number): string => (seconds === undefined ? "-" : formatLocalTime(seconds, zone));
  const rows = [
    ["CHANNEL_ID", "SERVICE_ID", "EVENTS", "FROM", "TO", "NAME"],
    ...Array.from(guide, ([id, { name, serviceId, events }]) =>
      [id, `${serviceId ?? "-"}`, `${events.length}`, time(events[0]?.start), time(events.at(-1)?.stop), name].map(
        printable,
      ),
    ),
  ];
  const widths = rows[0].map((_, column) =>
    rows.reduce((most, row) => Math.min(60, Math.max(most, row[column].length)), 0),
  );
  return rows
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}
