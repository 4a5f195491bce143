import { join } from "node:path";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { presentTitle, programme, seconds, startEditor } from "../support/guide.js";
import { faultsOf } from "../support/multiplex.js";
import { collect, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";

const TITLES = {
  it: "Perché no",
  pl: "Zażółć gęślą jaźń",
  el: "Ειδήσεις στις οκτώ",
  ar: "نشرة الأخبار",
  de: "„Küche“ – 日本",
};

function tshark(file, filter, ...fields) {
  const command = `TZ=UTC tshark -X read_format:"MPEG2 transport stream" -o mpeg_sect.verify_crc:TRUE -r ${file} -Y '${filter}' -T fields -E aggregator='|'`;
  return succeed(`${command} ${fields.map((field) => `-e ${field}`).join(" ")}`)
    .text.split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t").map((cell) => cell.split("|")));
}

test.each(["2027-03-28", "2038-03-28", "2040-03-25"])(
  "tshark reads titles, times and durations across the change to summer time on %s",
  (day) => {
    const local = ["0030", "0130", "0330", "0400", "0515", "0600"].map(
      (clock) => `${day.replaceAll("-", "")}${clock}00`,
    );
    const description = "Ζωή και θάλασσα. ".repeat(40).trim();
    const programmes = Object.entries(TITLES).map(
      ([language, title], i) =>
        `<programme channel="a" start="${local[i]}" stop="${local[i + 1]}"><title lang="${language}">${title}</title>${i === 2 ? `<desc>${description}</desc>` : ""}</programme>`,
    );
    writeScratch("g.xml", `<tv>${programmes.join("")}</tv>`);
    // tshark 4.0 cannot read the accents of DVB's default table.
    succeed(`xmltv2eit g.xml --service a=1 --encoding ISO-8859-2 --timezone Europe/Rome --now ${day}T00:45 > eit.ts`);
    const rows = tshark(
      "eit.ts",
      "mpeg_sect.tid == 0x50 && dvb_eit.evt.id",
      "mpeg_descr.short_evt.name",
      "dvb_eit.evt.start_time",
      "dvb_eit.evt.duration",
      "mpeg_descr.ext_evt.txt",
    );
    // tshark 4.0 counts seconds in 32 bits, and does not know that the 16-bit date wraps in April 2038.
    const unwrap = (time) => (time + (day > "2038-04-22" ? 65536 * 86400 : 0) + 2 ** 32) % 2 ** 32;
    const read = rows.flatMap(([names, starts, durations]) =>
      names.map((name, i) =>
        [unwrap(seconds(starts[i].replace(/\.\d+/, ""))) - seconds(day), Number(durations[i]).toString(16), name].join(
          " ",
        ),
      ),
    );
    const expected = ["-1800 10000", "1800 10000", "5400 3000", "7200 11500", "11700 4500"];
    expect(new Set(read)).toEqual(new Set(Object.values(TITLES).map((title, i) => `${expected[i]} ${title}`)));
    expect(rows.map((row) => row[3].join(""))).toContain(description);
    expect(tshark("eit.ts", "_ws.malformed || mp2t.cc.drop || mpeg_sect.crc.status == 0", "frame.number")).toEqual([]);
  },
);

test("followed through a FIFO and tscbrmuxer, the EIT, TDT and TOT are clean across a change of programme and offset", () => {
  const change = seconds("2027-03-28T01:00Z");
  writeScratch(
    "g.xml",
    `<tv>${Array.from({ length: 200 }, (_, i) => programme("a", change + 3600 * (i - 1), change + 3600 * i, `Hour ${i}`)).join("")}</tv>`,
  );
  succeed(`mkfifo eit.fifo
    xmltv2eit g.xml --service a=1 --timezone Europe/Rome --follow --rate 60k --pace reader --now 2027-03-28T00:59:30Z > eit.fifo &
    tscbrmuxer b:2300000 video.ts b:188000 audio.ts b:15040 pat.ts b:15040 pmt.ts b:1500 sdt.ts b:1400 nit.ts b:60k eit.fifo o:3000000 null.ts |
      tsstamp - 3000000 | head -c ${188 * 130_000} > mux.ts
    tsfilter mux.ts +20 > time.ts`);
  const report = JSON.parse(run("tscheck mux.ts --json").text);
  expect(faultsOf(report)).toEqual([]);
  expect(report.checks.filter(({ indicator }) => /^(EIT|TDT)_/.test(indicator)).map(({ status }) => status)).toEqual([
    "passed",
    "passed",
  ]);
  const offsets = tshark("time.ts", "dvb_tot", "mpeg_descr.local_time_offset.offset").map((row) => Number(row[0][0]));
  expect([...new Set(offsets)]).toEqual([3600, 7200]);
});

test("epg-web refuses an address other than loopback without a password", () => {
  const { status, stderr } = run("epg-web --bind 0.0.0.0", { isolated: true, seconds: 20 });
  expect([status, stderr]).toEqual([2, expect.stringContaining("needs --password-file")]);
});

async function openEditor() {
  const editor = await startEditor();
  const { page, errors } = await openPage({ timezoneId: "America/Lima" });
  page.setDefaultTimeout(20_000);
  await page.goto(editor.url);
  const button = (name) => page.getByRole("button", { name, exact: typeof name === "string" });
  const save = async () => {
    await button("Save").click();
    await page.locator("dialog").waitFor({ state: "detached" });
  };
  /** Set TSCASTER_SCREENSHOTS to a folder to keep them. */
  const shoot = (name) =>
    page.screenshot({ path: join(process.env.TSCASTER_SCREENSHOTS ?? scratch(), `epg-web-${name}.png`) });
  return { ...editor, page, errors, button, save, shoot };
}

test("in a browser, a service and an event are made and edited, and the edit is in the EIT within 2 s", async () => {
  const { page, errors, button, save, shoot, call } = await openEditor();
  await page.getByText("The guide is empty").waitFor();
  await shoot("empty");
  await button("Add service").click();
  await page.getByLabel("Name").fill("Hotel <b>TV</b>");
  await save();
  const output = collect(start("xmltv2eit guide.db --follow --rate 50k"));
  await button("Add event").click();
  await page.getByLabel("Title").fill("Welcome");
  await page
    .getByLabel("Stop")
    .fill(
      (await call("GET", "station")).json.now
        .slice(0, 16)
        .replace(/.*/, (now) => new Date(Date.parse(`${now}Z`) + 7.2e6).toISOString().slice(0, 16)),
    );
  await save();
  await until(() => presentTitle(output()) === "Welcome");

  const title = `<script>alert("x")</script> 'a' & <img src=x>`;
  await button(/Welcome, now/).click();
  await page.getByLabel("Title").fill(title);
  await shoot("form");
  await Promise.all([
    page.waitForResponse((response) => response.request().method() === "PUT"),
    button("Save").click(),
  ]);
  // Measured in stream, which is written in real time, so that a stalled machine does not count against it.
  const saved = output().length;
  const twoSeconds = (2 * 50_000) / 8;
  await until(() => output().length >= saved + twoSeconds);
  const lead = (0.6 * 50_000) / 8;
  expect(presentTitle(output().subarray(0, saved + twoSeconds - lead))).toBe(title);
  expect(await page.locator(".event .title").allTextContents()).toEqual([title]);
  expect(await page.locator("body script, body img, b b").count()).toBe(0);

  // Someone else edits it while the form is open.
  await page.locator(".event").click();
  await page.getByLabel("Title").fill("Mine");
  const [stored] = (await call("GET", "events")).json;
  await call("PUT", `events/${stored.id}`, { ...stored, texts: [{ title: "Theirs" }] });
  await button("Save").click();
  await page.getByRole("alert").getByText("someone else has changed").waitFor();
  expect((await call("GET", "events")).json[0].texts[0].title).toBe("Theirs");
  await button("Replace it with mine").click();
  await button(/Mine, now/).waitFor();
  expect(errors).toEqual([]);
});

test("in a browser, a guide is imported, and events are moved, repeated, deleted and restored by keyboard and mouse", async () => {
  const { page, errors, save, shoot, call } = await openEditor();
  const midnight = seconds((await call("GET", "station")).json.now.replace(/T[\d:]{8}/, "T00:00:00"));
  const names = [
    "Morning news",
    "The long river",
    "Cooking at home",
    "Weather",
    "Match of the week",
    ...Object.values(TITLES).slice(0, 4),
  ];
  const guide = (channels, minutes) => {
    let text = "";
    for (const [index, name] of channels.entries()) {
      text += `<channel id="${name}"><display-name>${name}</display-name></channel>`;
      for (let time = midnight - 3600, i = index; time < midnight + 2 * 86400; i++) {
        const stop = time + 60 * minutes[(i * (index + 1)) % minutes.length];
        text += programme(
          name,
          time,
          stop,
          names[(i + 2 * index) % names.length],
          i % 3 ? "" : `<sub-title>Part ${1 + (i % 8)}</sub-title>`,
        );
        time = stop;
      }
    }
    return `<tv>${text}</tv>`;
  };
  const channels = ["Town One", "Town Sport", "Hotel Info", "Radio Valle"];
  writeScratch("listings.xml", guide(channels, [60, 30, 90, 45, 75]));
  await page.locator("input[type=file]").setInputFiles(scratch("listings.xml"));
  await page.getByText(/Imported listings.xml: \d+ events added/).waitFor();
  for (const [index, channel] of channels.entries())
    await call("PUT", `services/${channel}`, { serviceId: index + 1, revision: 1 });
  await page.getByText("service 4").waitFor();
  expect([await page.locator(".event.now").count(), await page.locator(".now-line").count()]).toEqual([4, 4]);
  await shoot("day");

  await page.locator('[data-column="0"] .event').nth(3).focus();
  await page.keyboard.press("ArrowDown");
  const id = await page.locator(":focus").getAttribute("data-event");
  const stored = async () => (await call("GET", `events/${id}`)).json;
  const first = seconds((await stored()).start);
  for (const key of ["Shift+ArrowDown", "Shift+ArrowDown"]) await page.keyboard.press(key);
  await until(async () => seconds((await stored()).start) === first + 600);
  await page.getByText("2 events overlap").waitFor();
  await page.keyboard.press("Shift+ArrowRight");
  await page.locator(`[data-column="1"] [data-event="${id}"]:focus`).waitFor();
  await page.keyboard.press("Delete");
  await until(async () => (await stored()).error);
  for (let i = 0; i < 4; i++) await page.keyboard.press("Control+z");
  await until(async () => seconds((await stored()).start) === first);
  await page.locator(".overlap-count").waitFor({ state: "detached" });

  const block = page.locator(`[data-event="${id}"]`);
  await block.hover();
  const { x, y, width, height } = await block.boundingBox();
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height / 2 + 42, { steps: 3 });
  await page.mouse.up();
  await until(async () => seconds((await stored()).start) === first + 1800);
  await page.getByText("2 events overlap").waitFor();

  const count = (await call("GET", "events")).json.length;
  await block.press("Enter");
  await page.getByLabel("Repeat").selectOption("day");
  await save();
  expect((await call("GET", "events")).json.length).toBe(count + 6);
  await page.keyboard.press("w");
  await until(async () => (await page.locator("section").count()) === 7);
  // On a Sunday, the week holds only the first of the guide's two days.
  await until(
    async () =>
      (await page.locator("section .event").count()) > 20 &&
      (await page.getByLabel("Week of").inputValue()) === channels[0],
  );
  await shoot("week");

  await call(
    "POST",
    "import",
    guide(
      Array.from({ length: 12 }, (_, i) => `A channel with a long name ${i}`),
      [5, 10, 15, 30, 5, 20, 10],
    ),
  );
  await page.keyboard.press("d");
  await until(async () => (await page.locator(".event").count()) > 1000);
  await shoot("crowded");
  expect(errors).toEqual([]);
});
