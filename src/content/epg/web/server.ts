import type { Hono } from "hono";
import type { Warn } from "../../../core/errors.js";
import { answerErrors, servePage } from "../../../io/http/site.js";
import { StorageError } from "../database/connection.js";
import type { GuideStore } from "../database/store.js";
import type { TimeZone } from "../time-zone.js";
import { createApi } from "./api.js";

/** Adds the editor's page and API to a site, which must have a guard. @param isTab whether it is in tscast's console */
export function addEditor(app: Hono, store: GuideStore, zone: TimeZone, warn: Warn, isTab = false): Hono {
  servePage(app, "Programme guide", "editor", isTab ? "tab" : "");
  app.route("/api", createApi(store, zone));
  answerErrors(app, warn, (error) => error instanceof StorageError);
  return app;
}
