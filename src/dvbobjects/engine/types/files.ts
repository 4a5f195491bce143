/** `file`, and the errors of system calls. */
import { UserError } from "../../../core/errors.js";
import { errorCode } from "../../../io/system-error.js";
import { DiskFile, type Stream } from "../../host.js";
import { Exception, exceptionType, Raised, raise, raiseReworded, refuse } from "../runtime/errors.js";
import { asBuffer, asCount, asStr, defineGetters, defineMethods, utf8Str } from "../runtime/natives.js";
import { isAscii, List, nativeType, PyObject, Table, Unicode, type Value } from "../runtime/objects.js";
import { iterate } from "../runtime/protocols.js";
import { initializeSystemError } from "./exceptions.js";

export const FILE = nativeType("file");

const READ_BYTES = 1 << 16;
/** The C library's words, for the errors that scripts meet. */
const ERROR_TEXTS: Record<string, string> = {
  EPERM: "Operation not permitted",
  ENOENT: "No such file or directory",
  EACCES: "Permission denied",
  EEXIST: "File exists",
  EXDEV: "Invalid cross-device link",
  ENOTDIR: "Not a directory",
  EISDIR: "Is a directory",
  ENOSPC: "No space left on device",
  EROFS: "Read-only file system",
  EPIPE: "Broken pipe",
  ENOTEMPTY: "Directory not empty",
};

/** Runs system calls, and raises their failure as Python does. */
export function systemCall<T>(type: "IOError" | "OSError", filename: Value | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = error instanceof UserError ? error.cause : error;
    const code = errorCode(cause);
    if (code === undefined) throw error;
    const text = ERROR_TEXTS[code] ?? refuse(`the system's error ${code}`);
    const errno = BigInt(-((cause as NodeJS.ErrnoException).errno ?? 0));
    const exception = new Exception(exceptionType(type), []);
    initializeSystemError(exception, filename === undefined ? [errno, text] : [errno, text, filename]);
    throw new Raised(exception);
  }
}

/** A path or a command, as Node takes it. */
export function asSystemText(value: Value | undefined): string {
  if (value instanceof Unicode) return value.whole;
  const text = Buffer.from(asStr(value), "latin1").toString();
  return utf8Str(text) === asStr(value) && !text.includes("\0") ? text : refuse("a path or command that is not UTF-8");
}

export class PyFile extends PyObject {
  override attributes: Table = new Table();
  isClosed = false;
  /** Read from the stream, and not yet by the script. */
  private ahead = "";
  /** A loop over the lines reads ahead in Python too, by an amount that shows in `tell` and `read`. */
  private isInLoop = false;

  /** @param isTerminal whether it takes any Unicode */
  constructor(
    readonly stream: Stream,
    readonly name: Value,
    readonly mode: string,
    private readonly isTerminal = false,
  ) {
    super(FILE);
  }

  read(count: number): string {
    this.check("reading").checkPosition();
    while (this.ahead.length < count && this.readAhead());
    return this.take(count);
  }

  readLine(limit: number = Number.POSITIVE_INFINITY): string {
    this.checkPosition();
    return this.takeLine(limit);
  }

  /** The next line of a loop. */
  nextLine(): string {
    const line = this.takeLine(Number.POSITIVE_INFINITY);
    this.isInLoop = line !== "";
    return line;
  }

  private checkPosition(): void {
    if (this.isInLoop) refuse("using a file's position in the middle of a loop over its lines");
  }

  private takeLine(limit: number): string {
    this.check("reading");
    while (!this.ahead.includes("\n") && this.readAhead());
    return this.take(Math.min(this.ahead.indexOf("\n") + 1 || this.ahead.length, limit));
  }

  write(text: string): void {
    this.check("writing");
    if (this.ahead !== "") this.seek(this.tell());
    this.attributes.set("softspace", 0n);
    systemCall("IOError", undefined, () => this.stream.write(Buffer.from(text, "latin1")));
  }

  writeUnicode(value: Unicode): void {
    if (process.env.PYTHONIOENCODING && !isAscii(value.whole)) refuse("PYTHONIOENCODING");
    this.write(this.isTerminal ? utf8Str(value.whole) : asStr(value));
  }

  get disk(): DiskFile {
    this.check();
    return this.stream instanceof DiskFile && !this.mode.includes("U")
      ? this.stream
      : refuse("a position in this file");
  }

  tell(): number {
    this.checkPosition();
    return this.disk.position - this.ahead.length;
  }

  seek(position: number): void {
    if (position < 0 || this.mode === "a" || this.mode === "ab") refuse("seeking there");
    this.ahead = "";
    this.isInLoop = false;
    systemCall("IOError", undefined, () => this.disk.seek(position));
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    systemCall("IOError", this.name, () => this.stream.close(true));
  }

  /** What was written stays held: it is saved if the script recovers, and dropped if it fails. */
  closeAfterException(): void {
    if (!(this.stream instanceof DiskFile)) this.close();
    else this.stream.hasBufferedData = false;
    this.isClosed = true;
  }

  check(use?: "reading" | "writing"): this {
    if (this.isClosed) raise("ValueError", "I/O operation on closed file");
    const isReadOnly = !/[wa]/.test(this.mode);
    if (use && !this.mode.includes("+") && isReadOnly !== (use === "reading"))
      raiseReworded("IOError", `File not open for ${use}`);
    return this;
  }

  private take(count: number): string {
    const text = this.ahead.slice(0, count);
    this.ahead = this.ahead.slice(text.length);
    return text;
  }

  private readPiece(count: number): string {
    return Buffer.from(systemCall("IOError", undefined, () => this.stream.read(count))).toString("latin1");
  }

  /** Returns false at the end of the file. */
  private readAhead(): boolean {
    let text = this.readPiece(READ_BYTES);
    if (this.mode.includes("U")) {
      for (let last = text; last.endsWith("\r"); text += last) last = this.readPiece(1);
      text = text.replace(/\r\n?/g, "\n");
    }
    this.ahead += text;
    return text !== "";
  }
}

function sizeOf(given: Value = -1n): number {
  return asCount(given) < 0 ? Number.POSITIVE_INFINITY : asCount(given);
}

function* linesOf(file: PyFile): Generator<Value> {
  for (let line = file.readLine(); line !== ""; line = file.readLine()) yield line;
}

export function defineFiles(): void {
  defineMethods(FILE, {
    "read(self, size?)": (self: PyFile, size?: Value) => self.read(sizeOf(size)),
    "readline(self, size?)": (self: PyFile, size?: Value) => self.readLine(sizeOf(size)),
    "readlines(self)": (self: PyFile) => new List([...linesOf(self)]),
    "xreadlines(self)": (self: PyFile) => self.check(),
    "__iter__(self)": (self: PyFile) => self.check(),
    "next(self)": (self: PyFile) => self.nextLine() || raise("StopIteration"),
    "write(self, data)": (self: PyFile, data: Value) =>
      data instanceof Unicode ? self.writeUnicode(data) : self.write(asBuffer(data)),
    "writelines(self, lines)"(self: PyFile, lines: Value) {
      // In a binary file, Python would write a unicode's bytes as they lie in memory.
      for (const line of iterate(lines))
        self.write(
          line instanceof Unicode && self.mode.includes("b") ? refuse("writelines() of a unicode") : asBuffer(line),
        );
    },
    "flush(self)": (self: PyFile) => systemCall("IOError", undefined, () => self.check().stream.flush()),
    "tell(self)": (self: PyFile) => BigInt(self.tell()),
    "seek(self, offset, whence?)"(self: PyFile, offset: Value, whence: Value = 0n) {
      const origins = [() => 0, () => self.tell(), () => self.disk.size];
      self.seek((origins[asCount(whence)] ?? refuse("seeking so"))() + asCount(offset));
    },
    "truncate(self, size?)": (self: PyFile, size?: Value) =>
      self.check("writing").disk.truncate(size === undefined ? self.tell() : asCount(size)),
    "close(self)": (self: PyFile) => self.close(),
    "__enter__(self)": (self: PyFile) => self.check(),
    "__exit__(self, type, error, traceback)"(self: PyFile, type: Value) {
      if (type === null || type === exceptionType("SystemExit")) self.close();
      else self.closeAfterException();
    },
  });
  defineGetters(FILE, {
    name: (self: PyFile) => self.name,
    mode: (self: PyFile) => self.mode,
    closed: (self: PyFile) => self.isClosed,
  });
}
