/** The JSON API, which the editor's page uses too. docs/guide-editor.md lists the routes. */

import { type Context, Hono } from "hono";
import { UsageError } from "../../../core/errors.js";
import { Flaws } from "../../../core/flaws.js";
import { jsonOf, limitedTo } from "../../../io/http/site.js";
import { FIRST_TIME, LAST_TIME } from "../../../psi/time.js";
import type { StoredEvent } from "../database/rows.js";
import type { GuideStore } from "../database/store.js";
import { formatLocalTime } from "../iso-time.js";
import { REPEAT_PATTERNS, repeatsOf } from "../repeat.js";
import { finish } from "../steps.js";
import type { TimeZone } from "../time-zone.js";
import { memorySource } from "../xmltv/decode.js";
import { readXmltv } from "../xmltv/read.js";
import { writeXmltv } from "../xmltv/write.js";
import {
  EVENT_FIELDS,
  eventFrom,
  type Fields,
  fieldsOf,
  revisionOf,
  SERVICE_FIELDS,
  serviceFrom,
  timeOf,
  wholeNumber,
} from "./fields.js";

const MAX_JSON_SIZE = 1 << 20;
const MAX_IMPORT_SIZE = 1 << 28;
const MAX_REPEATS = 1000;

export interface EventJson extends Omit<StoredEvent, "start" | "stop"> {
  start: string;
  stop: string;
  /** In lists: whether it shares time with another on its channel. */
  overlaps?: boolean;
}

async function bodyOf(context: Context, known: readonly string[]): Promise<Fields> {
  return fieldsOf(await jsonOf(context), "the body", known);
}

export function createApi(store: GuideStore, zone: TimeZone): Hono {
  const api = new Hono();
  const json = (event: StoredEvent): EventJson => ({
    ...event,
    start: formatLocalTime(event.start, zone),
    stop: formatLocalTime(event.stop, zone),
  });
  const idOf = ({ req }: Context): number => wholeNumber(Number(req.param("id")), "the id", 1, Number.MAX_SAFE_INTEGER);
  const queriedRevision = ({ req }: Context): number => revisionOf(Number(req.query("revision") || undefined));
  /** By channel, for the query's `channel`, `from` and `to`. */
  function chosenEvents({ req }: Context): [string, { name: string; events: StoredEvent[] }][] {
    const { channel, from, to } = req.query();
    const span = [from ? timeOf(from, "from", zone) : FIRST_TIME, to ? timeOf(to, "to", zone) : LAST_TIME + 1] as const;
    const services = channel === undefined ? store.services() : [store.service(channel)];
    return services.map(({ channel: id, name }) => [id, { name, events: store.events(id, ...span) }]);
  }

  // It comes first and answers by itself, so the smaller limit holds on every route but this one.
  api.post("/import", limitedTo(MAX_IMPORT_SIZE), async (context) => {
    const mends = new Flaws();
    const source = memorySource(new Uint8Array(await context.req.arrayBuffer()));
    const strict = ["", "1", "true"].includes(context.req.query("strict") ?? "no");
    const language = context.req.query("language");
    const guide = finish(readXmltv(source, "the file", { zone, mends, strict, language }));
    return context.json({ ...store.import(guide), mended: mends.lines() });
  });
  api.use(limitedTo(MAX_JSON_SIZE));

  api.get("/station", (context) =>
    context.json({ timeZone: zone.name, now: formatLocalTime(Math.floor(Date.now() / 1000), zone) }),
  );

  api.get("/services", (context) => context.json(store.services()));
  api.get("/services/:channel", (context) => context.json(store.service(context.req.param("channel"))));
  api.post("/services", async (context) => {
    const service = serviceFrom(await bodyOf(context, SERVICE_FIELDS));
    return context.json({ change: store.addService(service), service: store.service(service.channel) }, 201);
  });
  api.put("/services/:channel", async (context) => {
    const [fields, channel] = [await bodyOf(context, SERVICE_FIELDS), context.req.param("channel")];
    if ((fields.channel ?? channel) !== channel) throw new UsageError("a service's channel id cannot be changed");
    const service = { ...serviceFrom({ ...store.service(channel), ...fields }), channel };
    return context.json({
      change: store.updateService(service, revisionOf(fields.revision)),
      service: store.service(channel),
    });
  });
  api.delete("/services/:channel", (context) =>
    context.json({ change: store.deleteService(context.req.param("channel"), queriedRevision(context)) }),
  );

  api.get("/events", (context) =>
    context.json(
      chosenEvents(context).flatMap(([, { events }]) => {
        let busyUntil = Number.NEGATIVE_INFINITY;
        return events.map((event, index) => {
          const overlaps = event.start < busyUntil || event.stop > events[index + 1]?.start;
          busyUntil = Math.max(busyUntil, event.stop);
          return { ...json(event), overlaps };
        });
      }),
    ),
  );
  api.get("/events/:id", (context) => context.json(json(store.event(idOf(context)))));
  api.post("/events", async (context) => {
    const { change, ids } = store.addEvents([eventFrom(await bodyOf(context, EVENT_FIELDS), zone)]);
    return context.json({ change, event: json(store.event(ids[0])) }, 201);
  });
  api.put("/events/:id", async (context) => {
    const [fields, id] = [await bodyOf(context, EVENT_FIELDS), idOf(context)];
    const stored = store.event(id);
    // A new start with no stop is a move.
    const start = fields.start === undefined ? stored.start : timeOf(fields.start, "start", zone);
    const event = eventFrom(
      { ...json({ ...stored, start, stop: start + stored.stop - stored.start }), ...fields },
      zone,
    );
    return context.json({
      change: store.updateEvent(id, event, revisionOf(fields.revision)),
      event: json(store.event(id)),
    });
  });
  api.delete("/events/:id", (context) =>
    context.json({ change: store.deleteEvent(idOf(context), queriedRevision(context)) }),
  );
  api.post("/events/:id/repeat", async (context) => {
    const { every, count } = await bodyOf(context, ["every", "count"]);
    const pattern = REPEAT_PATTERNS.find((name) => name === every);
    if (!pattern) throw new UsageError(`every must be one of ${REPEAT_PATTERNS.join(", ")}`);
    const repeats = repeatsOf(store.event(idOf(context)), pattern, wholeNumber(count, "count", 1, MAX_REPEATS), zone);
    if (repeats[repeats.length - 1].start > LAST_TIME)
      throw new UsageError("the repeats go past 2127, the last year that DVB can carry");
    const { change, ids } = store.addEvents(repeats);
    return context.json({ change, events: ids.map((id) => json(store.event(id))) }, 201);
  });

  api.get("/changes", (context) =>
    context.json(store.changes().map((change) => ({ ...change, time: formatLocalTime(change.time, zone) }))),
  );
  api.post("/changes/:id/undo", (context) => context.json({ undone: store.undo(idOf(context)).summary }));

  api.get("/export", (context) =>
    context.body(writeXmltv(new Map(chosenEvents(context)), zone), 200, {
      "Content-Type": "application/xml; charset=utf-8",
      "Content-Disposition": 'attachment; filename="guide.xml"',
    }),
  );
  return api;
}
