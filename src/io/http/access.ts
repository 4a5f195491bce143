/** Who may reach a site that can change things. */
import { hostname } from "node:os";
import { UsageError } from "../../core/errors.js";
import { readTextFile } from "../text-file.js";

const LOOPBACK = /^(127(\.\d+){3}|::1|localhost)$/;
const MAX_PASSWORD_FILE_SIZE = 4096;

export interface Access {
  password?: string;
  /** The names that it may be reached by, besides `localhost` and IP addresses. */
  hostNames: readonly string[];
}

/** The first line of the file, or else the environment variable's value. */
export function readPassword(file: string | undefined, variable: string): string | undefined {
  return file ? readTextFile(file, MAX_PASSWORD_FILE_SIZE).split("\n")[0] : process.env[variable] || undefined;
}

/**
 * Throws if others could reach it with no password.
 * @param need ends the sentence "--bind ADDRESS lets others reach"
 */
export function accessFor(bind: string, hosts: readonly string[], password: string | undefined, need: string): Access {
  if (password?.trim() === "") throw new UsageError("the password is empty");
  if (password !== undefined) return { password, hostNames: [...hosts, bind, hostname()] };
  if (!LOOPBACK.test(bind)) throw new UsageError(`--bind ${bind} lets others reach ${need}`);
  if (hosts.length > 0) throw new UsageError(`--host lets others reach ${need}`);
  return { hostNames: [] };
}
