/** The program of the console's thread. */
import { parentPort, workerData } from "node:worker_threads";
import { explain } from "../../core/condition.js";
import { Conflict, NotFound, UsageError } from "../../core/errors.js";
import { listen } from "../../io/http/site.js";
import type { Call, ConsoleJob, FromConsole, ToConsole } from "./messages.js";
import { OutputWatch } from "./output-watch.js";
import { ConsoleSite } from "./site.js";

const ERRORS = { "not found": NotFound, conflict: Conflict, "bad request": UsageError, bug: Error };
const { host, port, access, plan, pictureFolder }: ConsoleJob = workerData;
const waiting = new Map<number, (answer: ToConsole & { kind: "answer" }) => void>();
let calls = 0;

function post(news: FromConsole): void {
  parentPort?.postMessage(news);
}

const call: Call = (name, ...operands) =>
  new Promise((resolve, reject) => {
    const number = calls++;
    post({ kind: "call", number, name, operands });
    waiting.set(number, ({ result, refusal }) => {
      if (refusal) reject(new ERRORS[refusal.kind](refusal.message));
      else resolve(result as never);
    });
  });

const watch = new OutputWatch(plan.keys, pictureFolder, (isWatched) => post({ kind: "watch", isWatched }));
const site = new ConsoleSite(call, watch, plan, access, (why) => post({ kind: "warning", why }));

parentPort?.on("message", (message: ToConsole) => {
  switch (message.kind) {
    case "answer":
      waiting.get(message.number)?.(message);
      waiting.delete(message.number);
      break;
    case "plan":
      watch.pictures.keys = message.plan.keys;
      site.editor.follow(message.plan);
      break;
    case "stream":
      void watch.play(message.job);
  }
});

listen(site.app, host, port).then(
  (url) => post({ kind: "listening", url }),
  (error) => post({ kind: "failed", why: explain(error) }),
);
