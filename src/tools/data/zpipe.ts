import { createDeflate, createInflate } from "node:zlib";
import { DataError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { standardOutput, textOutput } from "../../io/output.js";

export default defineTool({
  summary: "Compress standard input as one zlib stream, or reverse that",
  options: { decompress: flag("decompress").short("d") },
  example: "zpipe < module > module.z",
  exitCodes: { usage: 1, data: 1 },
  async run({ decompress }) {
    const input = new Input("-");
    const zlib = (decompress ? createInflate : createDeflate)({ chunkSize: 1 << 16 });
    zlib.on("data", (decompress ? textOutput : standardOutput).write);
    zlib.on("error", (error) => {
      throw new DataError(`the input is damaged, cut off or not zlib data: ${error.message}`);
    });
    const ended = new Promise((resolve) => zlib.on("end", resolve));
    for (let bytes = input.read(); bytes && !zlib.readableEnded; bytes = input.read()) {
      await new Promise((resolve) => zlib.write(bytes, resolve));
    }
    zlib.end();
    await ended;
  },
});
