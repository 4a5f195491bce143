import { Hono } from "hono";
import { GuideStore } from "../../content/epg/database/store.js";
import { isDatabase } from "../../content/epg/load.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { addEditor } from "../../content/epg/web/server.js";
import { NotFound, type Warn } from "../../core/errors.js";
import type { ConsolePlan } from "./messages.js";

export const EDITOR_PATH = "/guide/";

/** epg-web's editor, for a multiplex whose guide is a database. That is opened only when the tab is. */
export class EditorTab {
  private opened: { store: GuideStore; app: Hono } | undefined;

  constructor(
    private plan: ConsolePlan,
    private readonly warn: Warn,
  ) {}

  get isAvailable(): boolean {
    return this.opened !== undefined || (this.plan.guide !== undefined && isDatabase(this.plan.guide));
  }

  follow(plan: ConsolePlan): void {
    if (plan.guide !== this.plan.guide) {
      this.opened?.store.close();
      this.opened = undefined;
    }
    this.plan = plan;
  }

  fetch(request: Request): Response | Promise<Response> {
    const { guide, timeZone } = this.plan;
    if (guide === undefined || !this.isAvailable)
      throw new NotFound("the multiplex's guide is not an epg-web database");
    if (!this.opened) {
      const store = new GuideStore(guide);
      this.opened = { store, app: addEditor(new Hono(), store, new TimeZone(timeZone), this.warn, true) };
    }
    return this.opened.app.fetch(request);
  }
}
