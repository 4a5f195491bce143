import { DataError } from "../../core/errors.js";
import { PacketFramer } from "../../core/framer.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { port } from "../../io/command-line/values.js";
import { report, warn } from "../../io/messages.js";
import { acceptOne } from "../../io/net/tcp.js";
import { standardOutput } from "../../io/output.js";
import { reasonOf } from "../../io/system-error.js";
import { networkHost } from "../arguments/operands.js";

export default defineTool({
  summary: "Accept one TCP connection, and write its packets to standard output",
  arguments: { port },
  options: { bind: networkHost.about("the address to listen on").called("ADDRESS").default("0.0.0.0") },
  example: "tstcpreceive 7001 > received.ts",
  async run({ port, bind }) {
    const connection = await acceptOne(bind, port, () => report("Binding the socket..."));
    const framer = new PacketFramer(warn);
    connection.on("data", (bytes: Buffer) => framer.push(bytes, standardOutput));
    await new Promise((resolve, reject) => {
      connection
        .on("end", resolve)
        .on("error", (error) => reject(new DataError(`the connection broke: ${reasonOf(error)}`)));
    });
    framer.end(standardOutput);
  },
});
