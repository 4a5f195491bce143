import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { createAdaptorServer } from "@hono/node-server";
import { Hono } from "hono";
import { UsageError, UserError, type Warn } from "../../../core/errors.js";
import { packageFile } from "../../../io/package-file.js";
import { reasonOf } from "../../../io/system-error.js";
import { StorageError } from "../database/connection.js";
import { Conflict, type GuideStore, NotFound } from "../database/store.js";
import type { TimeZone } from "../time-zone.js";
import { createApi } from "./api.js";
import { type Access, guard } from "./guard.js";

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Programme guide</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="editor.css">
<script defer src="editor.js"></script>
<body><noscript>The editor needs JavaScript.</noscript></body>
</html>
`;
const ASSET_TYPES = { "editor.js": "text/javascript; charset=utf-8", "editor.css": "text/css; charset=utf-8" };

export function createEditor(store: GuideStore, zone: TimeZone, access: Access, warn: Warn): Hono {
  const app = new Hono().use(guard(access));
  app.get("/", (context) => context.html(PAGE));
  for (const [name, type] of Object.entries(ASSET_TYPES)) {
    const content = readFileSync(packageFile(`dist/assets/${name}`), "utf8");
    app.get(`/${name}`, (context) => context.body(content, 200, { "Content-Type": type }));
  }
  app.route("/api", createApi(store, zone));
  app.notFound((context) => context.json({ error: `there is no ${context.req.method} ${context.req.path}` }, 404));
  app.onError((error, context) => {
    const body = { error: error.message };
    if (error instanceof UserError && !(error instanceof StorageError))
      return context.json(body, error instanceof NotFound ? 404 : error instanceof Conflict ? 409 : 400);
    warn(`${context.req.method} ${context.req.path}: ${error.message}`);
    return context.json(body, 500);
  });
  return app;
}

/** Returns the editor's URL once it is listening. */
export async function listen(app: Hono, address: string, port: number): Promise<string> {
  const server = createAdaptorServer({ fetch: app.fetch });
  await once(server.listen(port, address), "listening").catch((error) => {
    throw new UsageError(`cannot listen on ${address} port ${port}: ${reasonOf(error)}`, { cause: error });
  });
  return `http://${address.includes(":") ? `[${address}]` : address}:${(server.address() as AddressInfo).port}/`;
}
