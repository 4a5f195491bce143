/**
 * Packs tables for a script in the machine's own Python, which starts this program and talks to it in lines of JSON;
 * `python/dvbobjects/_codec.py` is the other end. While one side answers, it may ask the other, to any depth.
 */
import { UserError } from "../../core/errors.js";
import { readSome, writeAll } from "../../io/blocking.js";
import { setSpeaker } from "../../io/messages.js";
import { type Files, readForScript } from "../files.js";
import { callCodec, exceptionNameOf } from "../modules.js";
import { Float, Instance, type Result, type Value } from "../native.js";
import { pathWithOurTools, runPlainSec2ts, withOurTools } from "../shell.js";

/** A value on the wire. */
type Sent = null | number | string | Sent[] | { hex: string } | { float: string } | SentObject;

interface SentObject {
  id: number;
  className: string;
  /** Some of its attributes, sent ahead to save asking for each. */
  fields?: Record<string, Sent>;
  /** Its methods that would only lead back here, with their names for `callCodec`. */
  methods?: Record<string, string>;
}

type Request =
  | { kind: "call"; folder: string; name: string; values: Sent[]; keywords: Record<string, Sent> }
  | { kind: "command"; folder: string; command: string; path: string | null; mayRun: boolean };
type Message = Request | { kind: "answer"; value?: Sent } | { kind: "raised" };

/** The script's own code has raised an exception. Python passes that on, once we have let go of the request. */
class ScriptRaised extends Error {}

const files: Files = {
  beforeActing: () => void ask({ kind: "flush" }),
  readFile(path) {
    files.beforeActing();
    return readForScript(path);
  },
};

/** How often the script's own methods have run. Each may change any object, and so outdates all that was sent ahead. */
let scriptCalls = 0;

const piece = Buffer.alloc(1 << 16);

/** Python says nothing more until it is answered, so each line ends a read. */
function receive(): Message {
  let line = "";
  while (!line.endsWith("\n")) {
    const length = readSome(0, piece, 0, piece.length);
    if (length === 0) process.exit(0);
    line += piece.toString("latin1", 0, length);
  }
  return JSON.parse(line);
}

function send(message: object): void {
  writeAll(1, Buffer.from(`${JSON.stringify(message)}\n`));
}

/** @param sentAt the count of `scriptCalls` when it was sent */
function decoded(sent: Sent, sentAt: number = scriptCalls): Value {
  if (sent === null || typeof sent !== "object") return sent;
  if (Array.isArray(sent)) return sent.map((item) => decoded(item, sentAt));
  if ("float" in sent) return Number(sent.float);
  return "hex" in sent ? Buffer.from(sent.hex, "hex") : new RemoteObject(sent, sentAt);
}

function encoded(result: Result): Sent {
  if (result instanceof Float) return { float: String(result.value) };
  return result instanceof Uint8Array ? { hex: Buffer.from(result).toString("hex") } : (result ?? null);
}

/** Asks Python, and serves what it asks meanwhile. */
function ask(question: object): Value | undefined {
  send(question);
  for (let message = receive(); ; message = receive()) {
    if (message.kind === "raised") throw new ScriptRaised();
    if (message.kind === "answer") return message.value === undefined ? undefined : decoded(message.value);
    serve(message);
  }
}

class RemoteObject extends Instance {
  readonly className: string;

  constructor(
    private readonly sent: SentObject,
    private readonly sentAt: number,
  ) {
    super();
    this.className = sent.className;
  }

  find(name: string): Value | undefined {
    const known = this.sentAhead(this.sent.fields, name);
    return known === undefined ? ask({ kind: "find", id: this.sent.id, name }) : decoded(known, this.sentAt);
  }

  set(name: string, value: Result): void {
    delete this.sent.fields?.[name];
    ask({ kind: "set", id: this.sent.id, name, value: encoded(value) });
  }

  call(method: string): Value {
    const name = this.sentAhead(this.sent.methods, method);
    if (name !== undefined) return decoded(encoded(callCodec(name, { values: [this], keywords: {}, files })));
    scriptCalls++;
    return ask({ kind: "call", id: this.sent.id, name: method }) ?? null;
  }

  private sentAhead<T>(members: Record<string, T> = {}, name: string): T | undefined {
    return this.sentAt === scriptCalls && Object.hasOwn(members, name) ? members[name] : undefined;
  }
}

function answerTo(request: Request): unknown {
  if (request.folder !== process.cwd()) process.chdir(request.folder);
  if (request.kind === "command") {
    const { command, path, mayRun } = request;
    const code = mayRun ? runPlainSec2ts(command, files) : undefined;
    return [code ?? null, withOurTools(command), pathWithOurTools(path ?? undefined)];
  }
  const keywords = Object.fromEntries(Object.entries(request.keywords).map(([name, value]) => [name, decoded(value)]));
  return encoded(callCodec(request.name, { values: request.values.map((value) => decoded(value)), keywords, files }));
}

function serve(request: Request): void {
  try {
    send({ kind: "answer", value: answerTo(request) });
  } catch (error) {
    if (error instanceof UserError) send({ kind: "error", type: exceptionNameOf(error), message: error.message });
    else if (error instanceof ScriptRaised) send({ kind: "answer", value: null });
    else throw error;
  }
}

setSpeaker("dvbobjects");
// Ctrl-C is for the script to deal with. This program ends when the script does.
process.on("SIGINT", () => {});
for (;;) serve(receive() as Request);
