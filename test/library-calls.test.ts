import { expect, test } from "vitest";
import { buildCarousel, checkStream, makeEit, startMultiplex, UserError } from "../src/index.js";
import { scratch } from "./support/shell.js";

const multiplex = { to: "/dev/null", services: { name: "A", playlist: "video.ts" } };

test.each([
  ["must give bytes", () => checkStream(["text"])],
  ["rate must be", () => checkStream(scratch("video.ts"), { rate: "3M" })],
  ["ISO 3166", () => checkStream(scratch("video.ts"), { country: "xx" })],
  ["rate must be", () => buildCarousel(".", { pid: 100, carouselId: 1, associationTag: 1, rate: -5 })],
  ["the console's port", () => startMultiplex(multiplex, { console: { port: 99_999 } })],
])("a bad argument is refused: %s", async (message, call) => {
  const error = await (async () => call())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toContain(message);
});

test("an announcement that close() overtakes is refused, and not left waiting", async () => {
  const running = await startMultiplex({ ...multiplex, cache: "cache" }, { folder: scratch(".") });
  const refusal = expect(running.announce({ text: "Too late" })).rejects.toThrow("off air");
  await running.close();
  await refusal;
});

test("makeEit refuses two services with one id, a bad date and a missing title", () => {
  const programme = { start: new Date("2030-01-01"), end: new Date("2030-01-02"), title: "A" };
  const service = { id: 1, programmes: [programme] };
  expect(() => makeEit({ services: [service, service] })).toThrow("the same id");
  expect(() => makeEit({ services: [service], now: new Date("soon") })).toThrow("now is not a date");
  expect(() => makeEit({ services: [{ id: 1, programmes: [{ ...programme, title: undefined }] }] })).toThrow(
    "no title",
  );
});
