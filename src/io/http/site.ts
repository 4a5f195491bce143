/** What the guide editor and the console have in common: a page, its assets, and a JSON API. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { createAdaptorServer } from "@hono/node-server";
import type { Context, Hono, MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { Conflict, NotFound, UsageError, UserError, type Warn } from "../../core/errors.js";
import { packageFile } from "../package-file.js";
import { reasonOf } from "../system-error.js";

const MAX_CONNECTIONS = 500;
const ASSET_TYPES = { js: "text/javascript; charset=utf-8", css: "text/css; charset=utf-8" };

/** @param bundle the name of its script and style in dist/assets @param bodyClass for the script to read */
export function servePage(app: Hono, title: string, bundle: string, bodyClass = ""): void {
  const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${bundle}.css">
<script defer src="${bundle}.js"></script>
<body class="${bodyClass}"><noscript>This page needs JavaScript.</noscript></body>
</html>
`;
  app.get("/", (context) => context.html(page));
  for (const [ending, type] of Object.entries(ASSET_TYPES)) {
    const content = readFileSync(packageFile(`dist/assets/${bundle}.${ending}`), "utf8");
    app.get(`/${bundle}.${ending}`, (context) => context.body(content, 200, { "Content-Type": type }));
  }
}

/** @param isOurFault tells the user's errors that are not the request's */
export function answerErrors(app: Hono, warn: Warn, isOurFault = (_: Error): boolean => false): void {
  app.notFound((context) => context.json({ error: `there is no ${context.req.method} ${context.req.path}` }, 404));
  app.onError((error, context) => {
    const body = { error: error.message };
    if (error instanceof UserError && !isOurFault(error))
      return context.json(body, error instanceof NotFound ? 404 : error instanceof Conflict ? 409 : 400);
    warn(`${context.req.method} ${context.req.path}: ${error.message}`);
    return context.json(body, 500);
  });
}

export function limitedTo(maxSize: number): MiddlewareHandler {
  const error = `the body is larger than the limit of ${maxSize} bytes`;
  // The rest of the body is never read, so the connection is of no more use.
  return bodyLimit({ maxSize, onError: (context) => context.json({ error }, 413, { Connection: "close" }) });
}

export function jsonOf({ req }: Context): Promise<unknown> {
  return req.json().catch((error) => {
    throw error instanceof SyntaxError ? new UsageError(`the body is not JSON: ${error.message}`) : error;
  });
}

/** Returns the site's URL once it is listening. */
export async function listen(app: Hono, address: string, port: number): Promise<string> {
  const server = createAdaptorServer({ fetch: app.fetch });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, address), "listening").catch((error) => {
    throw new UsageError(`cannot listen on ${address} port ${port}: ${reasonOf(error)}`, { cause: error });
  });
  return `http://${address.includes(":") ? `[${address}]` : address}:${(server.address() as AddressInfo).port}/`;
}
