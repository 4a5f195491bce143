/** Runs every example in the manual, page by page. docs/architecture.md describes the marks on code blocks. */

import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { streamsIn } from "../support/captured-streams.js";
import { readScratch, root, run, scratch, succeed, writeScratch } from "../support/shell.js";

const pages = ["README.md", ...readdirSync(join(root, "docs"), { recursive: true }).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"))
  .map((name) => {
    const text = readFileSync(join(root, name), "utf8");
    const blocks = [...text.matchAll(/^```(\w*) ?(.*)\n([\s\S]*?)^```$/gm)].map(([, language, mark, code]) => ({
      language,
      mark,
      code,
    }));
    return { name, text, blocks };
  });

/** Runs an example until it has made four seconds of stream, or for 4 s if it makes none. It must not end by itself. */
function endless(script, product) {
  const hasEnough = { server: "true", udp: "[ $(stat -c %s sent.pcap) -gt 100000 ]" }[product] ?? `[ -s ${product} ]`;
  return `${product.endsWith(".ts") ? `rm -f ${product}` : ""}
  dumpcap -q -P -B 64 -i lo -f udp -w sent.pcap 2> capture.log & capture=$!
  until grep -q File capture.log; do sleep 0.05; done
  set -m; bash -eo pipefail ${script} > /dev/null & job=$!; set +m
  until ${hasEnough} || ! kill -0 $job; do sleep 0.1; done
  sleep 4; kill -0 $job || { echo "${script} has stopped" >&2; kill -- -$job; exit 1; }
  kill $capture; wait $capture; rm capture.log; ${product.endsWith(".ts") ? `cp ${product} made.ts` : ""}
  kill -- -$job; wait $job || true`;
}

/** A multiplex must pass tscheck, and ffmpeg must decode its pictures. A file of one PID must hold whole sections. */
function judge(stream, code) {
  writeScratch("judged.ts", stream.subarray(0, stream.length - (stream.length % 188)));
  const { services, pids, checks } = JSON.parse(run("tscheck judged.ts --json").text);
  const isOnePid = pids.length === 1 && pids[0].pid !== 8191;
  const faults = checks
    .filter(({ priority, indicator }) => (isOnePid ? /Continuity|Sync|CRC/.test(indicator) : priority < 3))
    .flatMap(({ indicator, faults }) => faults.map(({ pid, message }) => `${indicator} on ${pid}: ${message}`));
  expect.soft(faults, code).toEqual([]);
  if (isOnePid) expect.soft(succeed(`ts2sec judged.ts ${pids[0].pid}`).stdout.length, code).toBeGreaterThan(0);
  else expect.soft(services.length, code).toBeGreaterThan(0);
  for (const { pid } of pids.filter(({ content, scrambled }) => /\dx\d/.test(content) && !scrambled)) {
    const frames = succeed(`ffmpeg -v quiet -i judged.ts -map 0:i:${pid} -f framecrc -`).text.match(/^0,/gm);
    expect.soft(frames?.length, code).toBeGreaterThan(25);
  }
}

test.each(pages.filter(({ blocks }) => blocks.some(({ language, mark }) => language === "sh" && mark !== "setup")))(
  "the examples of $name run",
  ({ blocks }) => {
    succeed(`mkfifo dvr0; mkdir node_modules; ln -s "$ROOT" node_modules/tscaster`);
    let errors = "";
    for (const [index, { language, mark, code }] of blocks.entries()) {
      const file = mark.startsWith("file=") ? mark.slice(5) : `example-${index}.sh`;
      mkdirSync(dirname(scratch(file)), { recursive: true });
      writeScratch(file, code);
      if (language !== "sh" || mark === "setup" || mark.startsWith("file=")) continue;
      expect(mark).toMatch(/^(|server|endless(=\S+\.ts)?)$/);
      const product = mark === "endless" ? "udp" : mark.replace("endless=", "");
      const command = mark === "" ? `bash -eo pipefail ${file}` : endless(file, product);
      errors += succeed(`export DVR=dvr0 PATH=$ROOT/test/stand-ins:$PATH\n${command}`, { isolated: true }).stderr;
      if (product === "udp") {
        const streams = [...streamsIn(readScratch("sent.pcap")).values()];
        expect(streams.length, code).toBeGreaterThan(0);
        // A pipeline takes a moment to fill its pipes and find its pace.
        for (const stream of streams) judge(stream.subarray(188 * Math.floor(stream.length / 188 / 3)), code);
      } else if (product.endsWith(".ts")) {
        judge(readScratch("made.ts"), code);
      }
    }
    expect(errors).not.toMatch(/internal error|command not found|^usage:|cannot open/m);
  },
);

test("every link in the manual leads to a file", () => {
  for (const { name, text } of pages) {
    for (const [, target] of text.matchAll(/\]\((?!\w+:)([^)#]+)[^)]*\)/g)) {
      expect(() => readFileSync(join(root, dirname(name), target)), `${name} links to ${target}`).not.toThrow();
    }
  }
});

test("every link to a heading leads to one", () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  for (const { name, text } of pages) {
    for (const [, target, anchor] of text.matchAll(/\]\((?!\w+:)([^)#]*)#([^)]*)\)/g)) {
      const page = target === "" ? text : readFileSync(join(root, dirname(name), target), "utf8");
      expect(anchorsOf(page), `${name} links to ${target}`).toContain(anchor);
    }
  }
});

test("the demo ends all green, and leaves a stream that ffmpeg plays", () => {
  expect(succeed('bash "$ROOT/scripts/demo.sh"').text).toMatch(/26 passed, 0 failed, 0 not applicable\n$/);
  expect(succeed("ffmpeg -v quiet -i demo.ts -map 0:v:0 -f framecrc -").text.match(/^0,/gm).length).toBeGreaterThan(
    200,
  );
});
