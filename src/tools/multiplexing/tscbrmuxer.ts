import { UsageError } from "../../core/errors.js";
import type { Feed } from "../../core/feed.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { BATCH_PACKETS } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRateOrZero, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { LoopedFile } from "../../io/looped-file.js";
import { report, warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { CbrMultiplexer } from "../../stages/mux/multiplexer.js";

interface Operand {
  rate: number;
  path: string;
  looped: boolean;
}

function totalRate(operands: Operand[]): number {
  return operands.reduce((sum, { rate }) => sum + rate, 0);
}

function readOperands(words: string[]): Operand[] {
  const operands: Operand[] = [];
  for (let i = 0; i < words.length; i += 2) {
    const [word, path] = [words[i], words[i + 1]];
    if (!/^[bco]:/.test(word)) throw new UsageError(`expected b:RATE, c:RATE or o:TOTAL, found "${word}"`);
    if (path === undefined) throw new UsageError(`${word} needs a file after it`);
    const rate = bitRateOrZero.parse(word.slice(2), word);
    if (word[0] === "o") {
      const used = totalRate(operands);
      if (rate <= used) {
        const relation = rate < used ? "is below" : "leaves no room above";
        throw new UsageError(`${word} ${relation} the ${used} bit/s that the other inputs add up to`);
      }
      return [...operands, { rate: rate - used, path, looped: true }];
    }
    if (rate > 0) operands.push({ rate, path, looped: word[0] === "b" });
  }
  if (operands.length === 0) throw new UsageError("every input has a rate of 0");
  return operands;
}

function openFeed({ rate, path, looped }: Operand, total: number): Feed {
  // Reading only about one output batch's share of a FIFO keeps a slow live input from queueing for seconds.
  const liveReadSize = PACKET_SIZE * Math.ceil((2 * BATCH_PACKETS * rate) / total);
  if (looped) return new LoopedFile(path, warn, liveReadSize);
  const reader = openPackets(path);
  reader.input.liveReadSize = liveReadSize;
  return reader;
}

export default defineTool({
  summary: "Multiplex inputs at fixed rates into one constant-rate stream",
  usage: "(b:RATE FILE | c:RATE FILE)... [o:TOTAL FILE]",
  details: `  b:RATE FILE   loop FILE at RATE bit/s; a rate of 0 leaves it out
  c:RATE FILE   play FILE once, and stop when it ends
  o:TOTAL FILE  loop FILE, usually null packets, to bring the output up to TOTAL

A looped file is opened again by name for each pass, so it can be replaced on air. While it is
empty or missing, null packets take its place. Follow with tsstamp or tspcrrestamp.`,
  arguments: { inputs: text.about("a rate and a file for each input").many() },
  example: "tscbrmuxer b:2300000 video.ts b:188000 audio.ts b:3008 pat.ts b:3008 pmt.ts o:13271000 null.ts > a.ts",
  run({ inputs }) {
    const operands = readOperands(inputs);
    const multiplexer = new CbrMultiplexer(
      operands.map((operand) => ({ rate: operand.rate, feed: openFeed(operand, totalRate(operands)) })),
    );
    report(`output bitrate: ${totalRate(operands).toFixed(6)}`);
    for (let batch = multiplexer.read(); batch; batch = multiplexer.read()) standardOutput.write(batch);
  },
});
