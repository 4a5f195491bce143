import { CarouselFinder } from "../../content/dsmcc/finder.js";
import { listCarousel } from "../../content/dsmcc/listing.js";
import { OutputFolder } from "../../content/dsmcc/output-folder.js";
import { CarouselReceiver } from "../../content/dsmcc/receiver.js";
import { elsewhereWarning, ObjectStore, TreeStore } from "../../content/dsmcc/stores.js";
import { DataError, UsageError } from "../../core/errors.js";
import { lookAhead } from "../../core/look-ahead.js";
import { SectionSplitter } from "../../core/section.js";
import { SectionAssembler } from "../../core/section-assembler.js";
import { pump, type Source } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, integer, pid, text } from "../../io/command-line/values.js";
import { Input, openPackets } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { withProgress } from "../../io/progress.js";

const MAX_SEARCH_BYTES = 16 << 20;
const TREE_CACHE_SECTIONS = 4096;

function incomplete({ modules, missing }: CarouselReceiver): DataError {
  if (modules.size === 0) return new DataError("the input ended before any DII announced a module");
  const lack = missing > 0 ? `${missing} of ${modules.size} modules` : "the gateway, or an object that it leads to";
  return new DataError(`the input ended without ${lack}`);
}

function receiveObjects(folder: string, cacheSections: number, pid: number, tag: number): void {
  const receiver = new CarouselReceiver(new ObjectStore(new OutputFolder(folder), pid, tag, warn), cacheSections, warn);
  const input = new Input("-");
  const splitter = new SectionSplitter(input.name);
  // A last section that is cut off does no harm if the carousel is whole.
  pump(withProgress(input, input), { push: (bytes, sink) => splitter.push(bytes, sink) }, receiver);
  listCarousel(receiver, tag);
  if (!receiver.gateway || receiver.missing > 0 || receiver.modules.size === 0) throw incomplete(receiver);
}

function receiveTree(folder: string, path: string, givenPid: number | undefined, once: boolean): void {
  const reader = openPackets(path);
  let source: Source = withProgress(reader, reader.input);
  let pid = givenPid;
  if (pid === undefined) {
    const finder = new CarouselFinder();
    source = lookAhead(source, MAX_SEARCH_BYTES, (batch) => finder.look(batch));
    const [first, ...others] = finder.candidates(reader.input.name);
    if (others.length > 0) warn(`reading PID ${first}; choose another with --pid: ${others.join(", ")}`);
    pid = first;
  }
  const store = new TreeStore(new OutputFolder(folder));
  let whole = false;
  function publish(evenInPart: boolean): void {
    const { files, elsewhere, complete } = listCarousel(receiver);
    if (!complete && !evenInPart) return;
    whole = complete;
    if (store.update(files) === 0) return;
    for (const name of elsewhere) warn(elsewhereWarning(name));
    warn(`${folder} now holds ${files.size} files and folders`);
  }
  const receiver = new CarouselReceiver({ settled: () => publish(false) }, TREE_CACHE_SECTIONS, warn);
  pump({ read: () => (once && whole ? undefined : source.read()) }, new SectionAssembler(pid), receiver);
  if (whole && (once || receiver.missing === 0)) return;
  if (!whole) publish(true);
  throw incomplete(receiver);
}

export default defineTool({
  summary: "Unpack an object or data carousel",
  usage: "--tree DIR [FILE] [OPTIONS] | DIRECTORY CACHE_SECTIONS PID COMPONENT_TAG < SECTIONS",
  details: `With --tree it reads a transport stream, finds the carousel from the PMT, and writes plain files under
their real names each time a version is complete. Without, it reads sections from ts2sec and keeps
OpenCaster's layout, where DIRECTORY/services/1 leads to the names. It exits with 1 if the carousel
is incomplete at the end of input, or must be refused.`,
  arguments: {
    directory: text.about("where to write; with --tree, the stream to read (standard input by default)").optional(),
    cacheSections: integer(0).about("how many blocks to keep that arrive before their DII").optional(),
    folderPid: pid.about("only names a folder").called("PID").optional(),
    componentTag: integer(0, 0xffff).about("the carousel's association tag, decimal or 0x hex").optional(),
  },
  options: {
    tree: text.about("write plain files here").called("DIR").optional(),
    pid: pid.about("with --tree: the carousel's PID").called("N").optional(),
    once: flag("with --tree: stop as soon as the carousel is complete"),
  },
  example: `dsmcc-receive --tree received muxed.ts
ts2sec muxed.ts 2003 | dsmcc-receive outputdir 100 2003 0xB`,
  exitCodes: { data: 1 },
  run({ directory, cacheSections, folderPid, componentTag, tree, pid, once }) {
    if (tree !== undefined && cacheSections === undefined) return receiveTree(tree, directory ?? "-", pid, once);
    if (
      tree !== undefined ||
      pid !== undefined ||
      once ||
      directory === undefined ||
      cacheSections === undefined ||
      folderPid === undefined ||
      componentTag === undefined
    ) {
      throw new UsageError("give either --tree DIR [FILE] [OPTIONS], or DIRECTORY CACHE_SECTIONS PID COMPONENT_TAG");
    }
    return receiveObjects(directory, cacheSections, folderPid, componentTag);
  },
});
