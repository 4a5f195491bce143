/** The console's API, as OpenAPI 3.1 describes it. */
import { announcementRequest, playRequest, streamEventRequest } from "../control/requests.js";

type Schema = Record<string, unknown>;

const text: Schema = { type: "string" };
const whole: Schema = { type: "integer" };
const yesOrNo: Schema = { type: "boolean" };
const time: Schema = { type: "string", format: "date-time" };
const rate: Schema = { type: "number", description: "bit/s" };
const oneOf = (...words: string[]): Schema => ({ type: "string", enum: words });
const listOf = (items: Schema): Schema => ({ type: "array", items });
const orNull = (schema: Schema): Schema => ({ ...schema, type: [schema.type, "null"] });
const object = (properties: Record<string, Schema>): Schema => ({
  type: "object",
  properties,
  required: Object.keys(properties),
});

const service = object({
  id: whole,
  name: text,
  number: orNull(whole),
  isRadio: yesOrNo,
  isScrambled: yesOrNo,
  state: oneOf("playing", "feed", "announcement", "filler", "standing in"),
  isSteered: yesOrNo,
  rate,
  now: object({ title: text, start: orNull(time), end: orNull(time), progress: orNull({ type: "number" }) }),
  next: object({ title: text, start: orNull(time) }),
});

const status = object({
  version: { type: "integer", const: 1 },
  name: text,
  time,
  timeZone: text,
  services: listOf(service),
  budget: object({ available: rate, needed: rate, lines: listOf(object({ owner: text, what: text, rate })) }),
  outputs: listOf(object({ name: text, droppedPackets: whole, problem: orNull(text) })),
  feeds: listOf(object({ name: text, service: whole, state: oneOf("on air", "silent") })),
  encodes: object({ running: listOf(text), waiting: whole }),
  problems: listOf(object({ kind: text, name: text, why: text, cure: text, since: time })),
  problemCount: whole,
  events: listOf(object({ time, message: text })),
  announcement: orNull(object({ title: text, services: orNull(listOf(whole)), since: time })),
  check: object({
    verdict: oneOf("fit", "unfit", "unknown"),
    seconds: whole,
    faults: listOf(object({ indicator: text, count: whole, message: text })),
  }),
  pictureProblem: orNull(text),
  hasGuideEditor: yesOrNo,
});

const clips = listOf(object({ id: text, title: text, file: text, seconds: orNull({ type: "number" }) }));
const json = (schema: Schema): Schema => ({ "application/json": { schema } });
const DONE = json(object({ ok: yesOrNo }));
const REFUSED = {
  description:
    "400: a bad request. 401: no password. 403: from another site. 404: no such service, clip, feed or event. 409: not possible just now.",
  content: json(object({ error: text })),
};

function operation(operationId: string, summary: string, content: Schema, body?: { schema: Schema }): Schema {
  return {
    operationId,
    summary,
    ...(body && { requestBody: { required: true, content: json(body.schema) } }),
    responses: { 200: { description: "Done", content }, default: REFUSED },
  };
}

function ofService(operations: Schema, ...queries: Schema[]): Schema {
  const id = { name: "id", in: "path", required: true, description: "The service id", schema: whole };
  return { parameters: [id, ...queries.map((query) => ({ in: "query", ...query }))], ...operations };
}

export const OPEN_API = {
  openapi: "3.1.0",
  info: { title: "tscast's console", version: "1" },
  servers: [{ url: "/api" }],
  components: { securitySchemes: { password: { type: "http", scheme: "basic" } } },
  security: [{}, { password: [] }],
  paths: {
    "/status": { get: operation("status", "All that the page shows", json(status)) },
    "/events": {
      get: operation("events", "An event called status, with the whole status as its data, at each change", {
        "text/event-stream": { schema: text },
      }),
    },
    "/services/{id}/picture": ofService(
      { get: operation("picture", "A small picture of what is on air", { "image/jpeg": {} }) },
      { name: "wait", description: "With false, it answers 204 at once if there is none yet", schema: yesOrNo },
    ),
    "/services/{id}/choices": ofService(
      {
        get: operation(
          "choices",
          "The service's clips, feeds and stream events",
          json(object({ clips, clipCount: whole, feeds: listOf(text), events: listOf(text) })),
        ),
      },
      { name: "search", description: "Part of a clip's title or file name", schema: text },
    ),
    "/services/{id}/skip": ofService({ post: operation("skip", "End the clip that is on air", DONE) }),
    "/services/{id}/play": ofService({
      post: operation("play", "Play a clip or feed, now or next", DONE, playRequest),
    }),
    "/services/{id}/resume": ofService({ post: operation("resume", "Go back to the playlist or schedule", DONE) }),
    "/services/{id}/fire": ofService({
      post: operation("fire", "Fire an HbbTV stream event", DONE, streamEventRequest),
    }),
    "/announcement": {
      post: operation("announce", "Take over some or all services", DONE, announcementRequest),
      delete: operation("liftAnnouncement", "Lift the announcement", DONE),
    },
    "/announcement/choices": {
      get: operation(
        "announcementChoices",
        "The pictures and clips that are kept ready for announcements",
        json(clips),
      ),
    },
  },
};
