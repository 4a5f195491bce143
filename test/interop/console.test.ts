import { createSocket } from "node:dgram";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { openPage } from "../support/browser.js";
import { freePort, root, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";

const MARKUP = "<img src=x onerror=alert(1)>";

function makeClips(...colours) {
  for (const colour of colours)
    succeed(
      `ffmpeg -v error -f lavfi -i color=${colour}:s=352x288:d=40 -f lavfi -i sine=d=40:r=48000 -ac 2 -g 100 -bf 2 ${colour}.ts`,
    );
}

/** Puts the settings on air with a console, and records what arrives by UDP. */
async function onAir(settings, flags = "") {
  const [port, udpPort] = [await freePort(), await freePort()];
  const received = { datagrams: [], since: 0 };
  const socket = createSocket({ type: "udp4", recvBufferSize: 1 << 23 }).on("message", (datagram) => {
    received.since ||= performance.now();
    received.datagrams.push(datagram);
  });
  await new Promise((done) => socket.bind(udpPort, "127.0.0.1", done));
  onTestFinished(() => socket.close());
  writeScratch("m.json", JSON.stringify({ to: `udp://127.0.0.1:${udpPort}`, ...settings }));
  const job = start(`exec tscast m.json --console ${port} ${flags}`);
  await until(() => received.since > 0 || job.child.exitCode !== null);
  expect(job.stderr).toContain(`the console is at http://127.0.0.1:${port}/`);
  return {
    job,
    port,
    url: `http://127.0.0.1:${port}/`,
    /** The second of the stream that is on air. */
    now: () => (performance.now() - received.since) / 1000,
    save: (name) => writeFileSync(scratch(name), Buffer.concat(received.datagrams)),
    api: (method, path, body, headers = {}) =>
      fetch(`http://127.0.0.1:${port}/api/${path}`, { method, headers, body: body && JSON.stringify(body) }),
  };
}

/** When each colour is first shown, in turn. */
function coloursIn(file) {
  const log = succeed(
    `tsfilter ${file} +257 | ffmpeg -copyts -f mpegts -i - -fps_mode passthrough -vf showinfo -f null - 2>&1`,
  ).text;
  // The last picture is cut off where tscast was stopped.
  const whole = log.split("pts_time").slice(0, -10).join();
  expect(whole.match(/.*(error|invalid|corrupt).*/gi)).toBeNull();
  const nameOf = (u, v) => (v > 200 ? "red" : u < 100 ? "green" : "card");
  return [...log.matchAll(/pts_time:([\d.]+) .* mean:\[\d+ (\d+) (\d+)/g)]
    .map(([, time, u, v]) => ({ time: Number(time), colour: nameOf(u, v) }))
    .filter(({ colour }, index, all) => colour !== all[index - 1]?.colour);
}

test("in Chromium, a skip and an announcement's raising and lifting each show within 3 s, with no fault", async () => {
  makeClips("red", "green");
  const playlist = [{ file: "red.ts", title: MARKUP }, "green.ts"];
  const services = [
    { name: "Films", playlist, video: { size: "352x288", rate: "1M" } },
    { name: MARKUP, playlist, biss: "112233445566" },
  ];
  const { page, errors } = await openPage();
  const station = await onAir({ services });
  await page.goto(station.url);
  const card = page.getByRole("article", { name: "Films" });
  await card.locator(".now", { hasText: MARKUP }).waitFor();
  // The scrambled service has its picture too.
  await until(async () => (await page.locator(".picture img").count()) === 2);

  const asked = [];
  async function press(control) {
    await control.focus();
    asked.push(station.now());
    await page.keyboard.press("Enter");
  }
  await press(card.getByRole("button", { name: "Skip" }));
  await card.locator(".now", { hasText: "green" }).waitFor();
  await page.getByRole("button", { name: "Announce" }).click();
  const message = `Fire drill: 'a' %{pts} {\\an7} \\N $(touch made) ${MARKUP}`;
  await page.getByLabel("Message").fill(message);
  await press(page.getByRole("button", { name: "Put on air" }));
  await card.locator(".state", { hasText: "Announcement" }).waitFor();
  expect(await page.locator(".banner b").textContent()).toBe(message);
  await page.getByRole("dialog").waitFor({ state: "detached" });
  await setTimeout(2500);
  await press(page.getByRole("button", { name: "Lift" }));
  await card.locator(".now", { hasText: "green" }).waitFor();
  await setTimeout(500);
  expect(await page.getByRole("region", { name: "tscheck" }).textContent()).toMatch(/No fault so far|Fit for air/);
  station.job.child.kill();
  expect(await station.job.exited).toBe(0);
  await page.getByText("cannot be reached").waitFor();

  station.save("out.ts");
  const shown = coloursIn("out.ts");
  expect(shown.map(({ colour }) => colour)).toEqual(["red", "green", "card", "green"]);
  const delays = asked.map((time, index) => shown[index + 1].time - time);
  console.log(`shown after ${delays.map((delay) => delay.toFixed(2)).join(", ")} s`);
  expect(Math.max(...delays)).toBeLessThan(3);
  succeed("tscheck out.ts --strict >&2");
  expect([errors, existsSync(scratch("made"))]).toEqual([[], false]);
});

/** Where a value departs from its schema. */
function departures(value, schema, place = "") {
  const type = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  const types = [schema.type].flat().map((each) => (each === "integer" && Number.isInteger(value) ? "number" : each));
  if (!types.includes(type) || schema.enum?.includes(value) === false) return [place];
  if (type === "array") return value.flatMap((item) => departures(item, schema.items, `${place}[]`));
  if (type !== "object") return [];
  const names = new Set([...Object.keys(value), ...schema.required]);
  return [...names].flatMap((name) => departures(value[name], schema.properties[name] ?? {}, `${place}.${name}`));
}

test("the API is as its description says, streams changes, and shows no key, password or other file", async () => {
  makeClips("red", "green");
  writeScratch("events.txt", "9999 goal");
  succeed("ffmpeg -v error -f lavfi -i color=yellow:s=64x36 -frames:v 1 card.png; touch -d 2020-01-01 card.png");
  const feed = `http://user:hunter2@127.0.0.1:${await freePort()}/live.ts`;
  const services = [
    {
      name: "A",
      playlist: ["red.ts", "gone.ts"],
      biss: "112233445566",
      hbbtv: { url: "http://127.0.0.1/", events: "events.txt" },
    },
    { name: "B", feed },
  ];
  const { api, job, port } = await onAir({ services, announcements: "card.png" });
  const { paths } = await (await api("GET", "openapi.json")).json();
  const events = (await api("GET", "events")).body.pipeThrough(new TextDecoderStream()).getReader();
  const bodies = { play: { clip: "red.ts" }, fire: { name: "goal", data: "1:0" }, announce: { clip: "card.png" } };
  let all = "";
  async function tryOut(path, method, { operationId, responses }) {
    const response = await api(method, path.slice(1).replace("{id}", "1"), bodies[operationId]);
    const [[type, { schema }]] = Object.entries(responses[200].content);
    const text = await response.text();
    expect([response.status, response.headers.get("Content-Type")], `${operationId}: ${text}`).toEqual([200, type]);
    if (type === "application/json") expect(departures(JSON.parse(text), schema)).toEqual([]);
    all += text;
  }
  for (const [path, { parameters, ...operations }] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      if (path !== "/events") await tryOut(path, method.toUpperCase(), operation);
      await tryOut("/status", "GET", paths["/status"].get);
    }
  }
  while (!all.includes('event: status\ndata: {"version":1') || !/data: .*lifted the announcement/.test(all))
    all += (await events.read()).value;
  await events.cancel();
  writeScratch("m.json", readFileSync(scratch("m.json"), "utf8").replace('"112233445566"', '"112233445566" oops'));
  await until(() => job.stderr.includes("the change is ignored"));
  await setTimeout(300);
  await tryOut("/status", "GET", paths["/status"].get);
  expect(all).toMatch(/gone.ts.*"cure":"Put a good file/);
  expect(all).not.toMatch(/112233|hunter2/);

  const statusOf = async (...call) => (await api(...call)).status;
  expect(await statusOf("POST", "announcement", { clip: scratch("green.ts") })).toBe(404);
  expect(await statusOf("POST", "services/1/play", { clip: "../green.ts" })).toBe(404);
  expect(await statusOf("POST", "services/1/play", { clip: "gone.ts" })).toBe(409);
  expect(await statusOf("POST", "services/1/play", { clips: "red.ts" })).toBe(400);
  expect(await statusOf("POST", "services/9/skip")).toBe(404);
  expect(await statusOf("POST", "announcement", { text: "x".repeat(20_000) })).toBe(413);
  expect(await statusOf("POST", "services/1/skip", undefined, { Origin: "http://localhost:1" })).toBe(403);
  expect(await statusOf("GET", "status", undefined, { "Sec-Fetch-Site": "cross-site" })).toBe(403);
  const byOtherName = await new Promise((done) =>
    request({ host: "127.0.0.1", port, path: "/api/status", headers: { Host: "other.example" } }, done).end(),
  );
  expect(byOtherName.resume().statusCode).toBe(403);
});

test("another address needs a password, which is then asked for everywhere, and a port that is taken is an error", async () => {
  expect(run("tscast video.ts --to /dev/null --console 1 --bind 0.0.0.0")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("needs --password-file or $TSCAST_PASSWORD"),
  });
  writeScratch("password", "open sesame\n");
  const { api, url, port } = await onAir({ services: { name: "A", playlist: "video.ts" } }, "--password-file password");
  for (const path of ["", "console.js", "api/status", "api/events", "guide/"])
    expect((await fetch(url + path)).status).toBe(401);
  expect(
    (await api("POST", "services/1/skip", undefined, { Authorization: `Basic ${btoa("any:open sesame")}` })).status,
  ).toBe(200);
  expect(run(`tscast video.ts --to /dev/null --console ${port}`).stderr).toContain(
    `cannot listen on 127.0.0.1 port ${port}`,
  );
});

test("a typed message is drawn again if the cache is emptied", async () => {
  const { api, job } = await onAir({ cache: "cache", services: { name: "A", playlist: "video.ts" } });
  const status = async () => (await api("GET", "status")).json();
  await api("POST", "announcement", { text: "Hello" });
  rmSync(scratch("cache"), { recursive: true });
  await until(() => job.stderr.includes("cannot be an announcement"));
  await until(async () => !(await status()).problems.some(({ kind }) => kind === "clip"));
  await until(async () => (await status()).services[0].state === "announcement");
  expect(existsSync(scratch("cache/messages"))).toBe(true);
});

test("a stop while a picture is being made leaves no file behind", async () => {
  writeScratch("ffmpeg", "#!/bin/sh\nexec sleep 20\n");
  succeed("chmod +x ffmpeg; mkdir temporary");
  const port = await freePort();
  const job = start(`PATH=$PWD:$PATH TMPDIR=$PWD/temporary exec tscast video.ts --to /dev/null --console ${port}`);
  await until(() => job.stderr.includes("on air"));
  await fetch(`http://127.0.0.1:${port}/api/services/1/picture?wait=false`);
  await until(() => readdirSync(scratch("temporary")).some((name) => name.startsWith("tscast")));
  job.child.kill();
  expect(await job.exited).toBe(0);
  expect(readdirSync(scratch("temporary")).filter((name) => name.startsWith("tscast"))).toEqual([]);
});

test("without ffmpeg all but the pictures and typed messages work", async () => {
  succeed("mkdir only; ln -s $(command -v node) only/");
  const port = await freePort();
  const job = start(`PATH=$PWD/only exec ${root}/bin/tscast video.ts --to /dev/null --console ${port}`);
  await until(() => job.stderr.includes("on air"));
  const api = (path, init) => fetch(`http://127.0.0.1:${port}/api/${path}`, init).then((response) => response.json());
  expect(await api("services/1/picture")).toEqual({ error: "ffmpeg is not installed" });
  expect((await api("announcement", { method: "POST", body: '{"text":"Hello"}' })).error).toContain("needs ffmpeg");
  expect(await api("services/1/skip", { method: "POST" })).toEqual({ ok: true });
  expect(await api("status")).toMatchObject({
    services: [{ now: { title: "video" } }],
    announcement: null,
    problems: [],
  });
});

test("the guide editor is a tab, in which short events can be read, and its edits go on air", async () => {
  const editorPort = await freePort();
  const editor = start(`exec epg-web --db guide.db --port ${editorPort}`);
  await until(() => editor.stderr.includes("editing"));
  editor.child.kill();
  const { url, job, save } = await onAir({
    guide: "guide.db",
    timezone: "UTC",
    services: { name: "A", playlist: "video.ts" },
  });
  const post = (path, body) => fetch(`${url}guide/api/${path}`, { method: "POST", body: JSON.stringify(body) });
  expect((await post("services", { channel: "A", name: "A", serviceId: 1 })).status).toBe(201);
  const minute = (count) => new Date(60_000 * (Math.floor(Date.now() / 60_000) + count)).toISOString();
  for (const [count, title] of ["Weather", "Traffic", "Lottery"].entries())
    await post("events", { channel: "A", start: minute(-count), stop: minute(1 - count), texts: [{ title }] });
  const { page, errors } = await openPage();
  await page.goto(url);
  await page.getByRole("link", { name: "Guide" }).click();
  const label = page.locator(".callout", { hasText: "Weather" });
  expect((await label.boundingBox()).height).toBeGreaterThan(15);
  await label.click();
  await page.getByRole("button", { name: "Cancel" }).click();
  await page.getByRole("link", { name: "On air" }).click();
  await page.getByRole("article", { name: "A" }).waitFor();
  await until(() => {
    save("out.ts");
    return readFileSync(scratch("out.ts")).includes("Lottery");
  });
  expect([errors, /internal error/.test(job.stderr)]).toEqual([[], false]);
});
