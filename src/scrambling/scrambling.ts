import type { Warn } from "../core/errors.js";
import { chain, type Stage } from "../core/stage.js";
import { StreamTables } from "../psi/live/stream-tables.js";
import { CaSignaller } from "./ca-signalling.js";
import { allButTables, streamsOf } from "./choices.js";
import { freeCaMode } from "./free-ca-mode.js";
import type { Key } from "./keys.js";
import { type Choice, Descrambler, Scrambler } from "./scrambler.js";
import { ServiceGate } from "./service-gate.js";

export interface ScramblingOptions {
  decrypt?: boolean;
  pids?: readonly number[];
  /** These get their CA signalling too, or lose it. */
  services?: readonly number[];
}

/** Scrambles or descrambles the given PIDs and services. With neither, it takes all but the tables. */
export function scrambling(key: Key, options: ScramblingOptions, warn: Warn): Stage {
  const { decrypt = false, pids = [], services = [] } = options;
  const tables = new StreamTables();
  const crypt = (choice: Choice): Stage => (decrypt ? new Descrambler(key, choice) : new Scrambler(key, choice));
  if (pids.length === 0 && services.length === 0) return crypt(decrypt ? () => true : allButTables(tables));

  const [listed, unseen] = [new Set(pids), new Set(pids)];
  const isListed: Choice = (pid) => {
    if (unseen.size > 0) unseen.delete(pid);
    return listed.has(pid);
  };
  const absence: Stage = {
    push: (batch, sink) => sink.write(batch),
    end() {
      if (unseen.size > 0) warn(`the input had no packet of PID ${[...unseen].join(" or ")}`);
    },
  };
  if (services.length === 0) return chain(crypt(isListed), absence);
  const isOfService = streamsOf(services, tables);
  return chain(
    new ServiceGate(services, tables),
    // Both must see every packet.
    crypt((pid, batch, at) => Number(isOfService(pid, batch, at)) + Number(isListed(pid, batch, at)) > 0),
    new CaSignaller(services, tables, decrypt ? undefined : key, warn),
    freeCaMode(services, !decrypt),
    absence,
  );
}
