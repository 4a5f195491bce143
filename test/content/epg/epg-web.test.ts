import { existsSync } from "node:fs";
import { get } from "node:http";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { Connection } from "../../../src/content/epg/database/connection.js";
import { loadGuide } from "../../../src/content/epg/load.js";
import { presentTitle, programme, startEditor } from "../../support/guide.js";
import { collect, readScratch, run, scratch, start, until, writeScratch } from "../../support/shell.js";

const news = {
  channel: "a",
  start: "2027-03-26T20:00",
  stop: "2027-03-26T20:30",
  texts: [{ title: "'); DROP TABLE events; --" }],
};

async function editorWithService() {
  const editor = await startEditor();
  expect((await editor.call("POST", "services", { channel: "a", name: "A", serviceId: 1 })).status).toBe(201);
  return editor;
}

test("events are added, repeated across summer time, moved, deleted and undone", async () => {
  const { call } = await editorWithService();
  const { event, change: added } = (await call("POST", "events", news)).json;
  expect(event).toMatchObject({ start: "2027-03-26T20:00:00+01:00", texts: news.texts });
  const repeated = (await call("POST", `events/${event.id}/repeat`, { every: "weekday", count: 2 })).json;
  expect(repeated.events.map(({ start }) => start)).toEqual(["2027-03-29T20:00:00+02:00", "2027-03-30T20:00:00+02:00"]);
  const moved = (await call("PUT", `events/${event.id}`, { start: "2027-03-29T20:15", revision: event.revision })).json;
  expect(moved.event.stop).toBe("2027-03-29T20:45:00+02:00");
  expect((await call("GET", "events?channel=a")).json.map(({ overlaps }) => overlaps)).toEqual([true, true, false]);
  const deleted = (await call("DELETE", "services/a?revision=1")).json;
  expect((await call("GET", "events")).json).toEqual([]);
  expect((await call("POST", `changes/${added}/undo`)).status).toBe(409);
  for (const { change } of [deleted, moved, repeated])
    expect((await call("POST", `changes/${change}/undo`)).status).toBe(200);
  expect((await call("GET", "events")).json).toEqual([{ ...event, overlaps: false }]);
  expect((await call("POST", "changes/1/undo")).status).toBe(409);
});

test("two editors cannot overwrite each other, and bad input is named", async () => {
  const { call } = await editorWithService();
  const { event } = (await call("POST", "events", news)).json;
  const path = `events/${event.id}`;
  expect((await call("PUT", path, { ...event, texts: [{ title: "Mine" }] })).status).toBe(200);
  for (const [status, cause, ...request] of [
    [409, "someone else", "PUT", path, { ...event, texts: [{ title: "Theirs" }] }],
    [409, "someone else", "DELETE", `${path}?revision=${event.revision}`],
    [400, "revision", "PUT", path, news],
    [400, "revision", "DELETE", path],
    [409, "service id 1", "POST", "services", { channel: "b", name: "B", serviceId: 1 }],
    [404, "no service", "POST", "events", { ...news, channel: "b" }],
    [400, "stop must", "POST", "events", { ...news, stop: news.start }],
    [400, "start must", "POST", "events", { ...news, start: "2027-02-30T10:00" }],
    [400, 'no field "titel"', "POST", "events", { ...news, texts: [{ titel: "x" }] }],
    [400, "not JSON", "POST", "events", "{"],
    [400, "cut short", "POST", "import", `<tv>${programme("a", 0, 60, "T")}`],
    [413, "limit", "POST", "events", " ".repeat(1.1e6)],
  ])
    expect(await call(...request)).toMatchObject({ status, json: { error: expect.stringContaining(cause) } });
  expect(
    loadGuide(scratch("guide.db"))
      .get("a")
      .events.map(({ texts }) => texts[0].title),
  ).toEqual(["Mine"]);
});

test("an import replaces the time that it covers, keeps what is unchanged, and can be exported and undone", async () => {
  const { call } = await startEditor();
  const guide = (...titles) =>
    `<tv>${titles.map((title, i) => (title ? programme("x/y", 60 * i, 60 * i + 60, title) : "")).join("")}</tv>`;
  expect((await call("POST", "import", guide("One", "Two", "Three"))).json).toMatchObject({ services: 1, added: 3 });
  const before = (await call("GET", "export")).text;
  const second = (await call("POST", "import", guide("", "Two", "&lt;3"))).json;
  expect(second).toMatchObject({ services: 0, added: 1, removed: 1, unchanged: 1 });
  expect((await call("GET", "export")).text).toBe(before.replace("Three", "&lt;3"));
  await call("POST", `changes/${second.change}/undo`);
  expect((await call("POST", "import", before)).json).toMatchObject({ added: 0, unchanged: 3 });
  expect((await call("PUT", "services/x%2Fy", { serviceId: 5, revision: 1 })).json.service).toMatchObject({
    name: "x/y",
    serviceId: 5,
  });
});

test("an edit goes on air by itself", async () => {
  const { call } = await editorWithService();
  const output = collect(start("xmltv2eit guide.db --follow --rate 50k"));
  await until(() => output().length > 0);
  const [from, to] = [-60, 600].map((offset) => new Date(Date.now() + 1000 * offset).toISOString());
  const { change } = (await call("POST", "events", { ...news, start: from, stop: to })).json;
  await until(() => presentTitle(output()) === news.texts[0].title);
  await call("POST", `changes/${change}/undo`);
  await until(() => presentTitle(output()) === undefined);
});

const statusOf = (url, headers) =>
  new Promise((done) => get(url, { headers }, (response) => done(response.resume().statusCode)));

test("other sites and host names are refused", async () => {
  const { url } = await startEditor();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  for (const [status, headers] of [
    [200, { Origin: url.slice(0, -1), "Sec-Fetch-Site": "same-origin" }],
    [200, { Host: "localhost:1" }],
    [403, { Host: "other.example" }],
    [403, { Host: "127.0.0.1.other.example" }],
    [403, { Origin: "http://other.example" }],
    [403, { Origin: "http://127.0.0.1:1" }],
    [403, { Origin: "null" }],
    [403, { "Sec-Fetch-Site": "cross-site" }],
  ])
    expect([headers, await statusOf(`${url}api/export`, headers)]).toEqual([headers, status]);
  expect((await fetch(url)).headers.get("Content-Security-Policy")).toContain("frame-ancestors 'none'");
});

test("a password is asked for everywhere, and is needed to let others in", async () => {
  expect(run("epg-web --host guide.example --port 0", { seconds: 20 })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("needs --password-file"),
  });
  writeScratch("password", "sé:same\r\n");
  const { url } = await startEditor("--password-file password --host guide.example");
  const as = (password) => ({
    Host: "guide.example",
    Authorization: `Basic ${Buffer.from(`me:${password}`).toString("base64")}`,
  });
  for (const path of ["", "api/services"])
    expect(await Promise.all([{}, as("wrong"), as("sé:same")].map((headers) => statusOf(url + path, headers)))).toEqual(
      [401, 401, 200],
    );
});

test("kill -9 loses no acknowledged edit, and leaves no half import", async () => {
  let editor = await editorWithService();
  const acknowledged = [];
  for (const delay of [60, 150]) {
    const { call, job } = editor;
    const editing = (async () => {
      for (;;) acknowledged.push((await call("POST", "events", news)).json.event.id);
    })().catch(() => {});
    const before = acknowledged.length;
    await until(() => acknowledged.length > before);
    await setTimeout(delay);
    job.child.kill("SIGKILL");
    await Promise.all([editing, job.exited]);
    editor = await startEditor();
    expect((await editor.call("GET", "events")).json.map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
  }
  const count = 20_000;
  const big = `<tv>${Array.from({ length: count }, (_, i) => programme(`c${i % 9}`, 60 * i, 60 * i + 60, "T")).join("")}</tv>`;
  // A first edit clears any journal that the last kill left, so that one shows the import's transaction.
  await editor.call("POST", "events", news);
  let isOver = false;
  editor
    .call("POST", "import", big)
    .catch(() => {})
    .then(() => {
      isOver = true;
    });
  await until(() => isOver || existsSync(scratch("guide.db-journal")));
  editor.job.child.kill("SIGKILL");
  await editor.job.exited;
  const imported = [...loadGuide(scratch("guide.db"))].filter(([channel]) => channel !== "a");
  expect([
    [0, 0],
    [9, count],
  ]).toContainEqual([imported.length, imported.flatMap(([, { events }]) => events).length]);
  expect(new Connection(scratch("guide.db"), false).all("PRAGMA integrity_check")).toEqual([{ integrity_check: "ok" }]);
});

test("the database has a schema version, and a later one or another file is left alone", () => {
  const database = new Connection(scratch("guide.db"), true);
  expect(database.number("PRAGMA user_version")).toBe(1);
  database.run("PRAGMA user_version = 2");
  writeScratch("guide.xml", "<tv></tv>");
  expect(run("epg-web --port 0").stderr).toContain("schema version 2");
  expect(run("xmltv2eit guide.db").stderr).toContain("schema version 2");
  expect(run("epg-web --port 0 --db guide.xml").stderr).toBe("epg-web: guide.xml: file is not a database\n");
  expect(`${readScratch("guide.xml")}`).toBe("<tv></tv>");
});

test("only the import may be larger than 1 MiB, and it says what it mended", async () => {
  const { call } = await editorWithService();
  const name = "x".repeat(1 << 20);
  for (const [method, path] of [
    ["PUT", "services/import"],
    ["PUT", "import"],
    ["POST", "events/import"],
  ])
    expect((await call(method, path, { name })).status).toBe(413);
  const guide = `<tv><!-- ${name} -->\n${programme("a", 0, 60, "R&B")}</tv>`;
  expect(await call("POST", "import?strict", guide)).toMatchObject({
    status: 400,
    json: { error: "the file:2: a bare &" },
  });
  expect((await call("POST", "import", guide)).json).toMatchObject({
    added: 1,
    mended: ["line 2: a bare &; read as text"],
  });
});
