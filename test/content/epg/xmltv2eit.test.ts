import { expect, test } from "vitest";
import { presentTitle, programme, seconds, sectionsIn } from "../../support/guide.js";
import { collect, readScratch, run, start, succeed, until, writeScratch } from "../../support/shell.js";

const NOON = seconds("2027-03-25T12:00Z");
const guideWith = (title, from = NOON) =>
  `<tv><channel id="a"><display-name>Channel A</display-name></channel>${programme("a", from, from + 3600, title)}${programme("b", from, from + 60, "B")}</tv>`;

test("it lists channels, and writes a cycle for services here and elsewhere", () => {
  writeScratch("g.xml", guideWith("Noon"));
  expect(succeed("gzip < g.xml | xmltv2eit - --list --timezone Europe/Rome").text).toMatch(
    /^a +- +1 +2027-03-25T13:00:00\+01:00 .* Channel A$/m,
  );
  const { stdout, stderr } = succeed(
    "xmltv2eit g.xml --service a=7 b=9.0x10 --tsid 2 --onid 3 --now 2027-03-25T13:30 --timezone Europe/Rome",
  );
  expect(stderr).toMatch(/^xmltv2eit: this cycle needs \d+ bit\/s/);
  expect(presentTitle(stdout)).toBe("Noon");
  const tables = sectionsIn(stdout).map(
    (s) => `${s.table_id.toString(16)} ${s.original_network_id}.${s.transport_stream_id}.${s.service_id}`,
  );
  expect([...new Set(tables)].sort()).toEqual(["4e 3.2.7", "4f 3.9.16", "50 3.2.7", "60 3.9.16"]);
});

test("with a state file, versions count up from run to run, and a broken guide leaves the output", () => {
  const command = "xmltv2eit g.xml --service a=1 --now 2027-03-25T12:30Z --state eit.state -o eit.ts";
  const versions = ["One", "One", "Two", "One"].map((title) => {
    writeScratch("g.xml", guideWith(title));
    succeed(command);
    return sectionsIn(readScratch("eit.ts"))[0].version_number;
  });
  expect(versions.map((version) => (version - versions[0] + 32) % 32)).toEqual([0, 0, 1, 2]);
  writeScratch("g.xml", "<tv>");
  expect(run(command).status).toBe(2);
  expect(presentTitle(readScratch("eit.ts"))).toBe("One");
});

test.each([
  ["", "--service CHANNEL_ID=SERVICE_ID"],
  ["--service c=1", 'no channel "c"'],
  ["--service a=1 --service b=1", "another channel has"],
  ["--service a=1 --timezone Mars", "not a time zone"],
  ["--service a=1 --follow", "this guide needs"],
  ["--service a=1 -o g.xml", "the guide too"],
])("xmltv2eit g.xml %s is refused", (words, cause) => {
  writeScratch("g.xml", guideWith("Noon"));
  expect(run(`xmltv2eit g.xml ${words}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

test("--follow reloads the guide, rides out a broken one, and sends the time", async () => {
  const now = Math.floor(Date.now() / 1000);
  writeScratch("g.xml", guideWith("First", now - 60));
  const job = start("xmltv2eit g.xml --service a=1 --follow --rate 50k --timezone Europe/Rome");
  const output = collect(job);
  await until(() => presentTitle(output()) === "First");
  writeScratch("g.xml", guideWith("Broken", now - 60).slice(0, -9));
  await until(() => job.stderr.includes("the last good guide stays on air"));
  const sent = output().length;
  await until(() => presentTitle(output().subarray(sent)) === "First");
  writeScratch("g.xml", guideWith("Second", now - 60));
  await until(() => presentTitle(output()) === "Second");
  expect(job.stderr.trim().split("\n")).toHaveLength(1);
  const [tdt, tot] = sectionsIn(output(), 20);
  expect(Math.abs(new Date(tdt.UTC_time) / 1000 - now)).toBeLessThan(30);
  expect(tot.descriptor_loop[0].local_time_offset_loop[0].country_code).toBe("ITA");
});
