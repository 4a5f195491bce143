/** Keeps other web sites, and people without the password, away from a site. */

import { createHash, timingSafeEqual } from "node:crypto";
import type { MiddlewareHandler } from "hono";
import type { Access } from "./access.js";

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

function hasPassword(authorization: string, password: string): boolean {
  const [, scheme = "", credentials = ""] = /^(\w+) +(.*)$/.exec(authorization) ?? [];
  const given =
    scheme.toLowerCase() === "basic"
      ? Buffer.from(credentials, "base64")
          .toString()
          .replace(/^[^:]*:/, "")
      : "";
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(password));
}

/** @param tool what serves the site @param pages the paths that a link on another site may lead to */
export function guard(
  { password, hostNames }: Access,
  tool: string,
  pages: readonly string[] = ["/"],
): MiddlewareHandler {
  const names = new Set(["localhost", ...hostNames.map((name) => name.toLowerCase())]);
  return async (context, next) => {
    const { req } = context;
    for (const [name, value] of Object.entries(HEADERS)) context.header(name, value);

    // Another site can point a name of its own at this server. It cannot do that with an address.
    const host = req.header("Host")?.toLowerCase() ?? "";
    const hostName = host.replace(/:\d+$/, "");
    if (!names.has(hostName) && !/^(\d+(\.\d+){3}|\[[\da-f:.]+\])$/.test(hostName))
      return context.json({ error: `this host name is not allowed: start ${tool} with --host NAME` }, 403);

    const origin = req.header("Origin");
    const isOurs = origin === undefined || origin === `http://${host}` || origin === `https://${host}`;
    const site = req.header("Sec-Fetch-Site") ?? "none";
    const followsLink = req.method === "GET" && pages.includes(req.path);
    if (!isOurs || !(site === "none" || site === "same-origin" || followsLink))
      return context.json({ error: "requests from other web sites are refused" }, 403);

    if (password !== undefined && !hasPassword(req.header("Authorization") ?? "", password)) {
      const challenge = { "WWW-Authenticate": `Basic realm="${tool}", charset="UTF-8"` };
      return context.json({ error: "the password is needed, with any user name" }, 401, challenge);
    }
    return next();
  };
}
