import { DataError, UsageError } from "../../core/errors.js";
import { reasonOf } from "../system-error.js";

export interface SerialLine {
  write(bytes: Buffer): Promise<void>;
  /** Waits for at least one byte; `undefined` when the line has hung up. */
  read(): Promise<Uint8Array | undefined>;
  /** Waits until all that was written has left. */
  drain(): Promise<void>;
}

/** Opens a serial device raw, with 8 data bits, no parity, one stop bit and no flow control. */
export async function openSerialLine(path: string, baudRate: number): Promise<SerialLine> {
  // Its native part is loaded only here, so that its absence stops no other tool.
  const { SerialPort } = await import("serialport").catch((error) => {
    throw new UsageError(`the serialport package is needed, and did not load: ${reasonOf(error)}`);
  });
  const line = new SerialPort({ path, baudRate, autoOpen: false });
  await new Promise<void>((resolve, reject) => {
    line.open((error) =>
      error ? reject(new UsageError(`cannot open ${path} at ${baudRate} baud: ${error.message}`)) : resolve(),
    );
  });
  const port = line.port as NonNullable<typeof line.port>;
  const buffer = Buffer.alloc(1 << 16);
  const fail = (error: unknown): never => {
    throw new DataError(`cannot write to ${path}: ${reasonOf(error)}`, { cause: error });
  };
  return {
    write: (bytes) => port.write(bytes).catch(fail),
    drain: () => port.drain().catch(fail),
    read: () =>
      port.read(buffer, 0, buffer.length).then(
        ({ bytesRead }) => buffer.subarray(0, bytesRead),
        () => undefined,
      ),
  };
}
