import { type Context, Hono } from "hono";
import { NotFound, type Warn } from "../../core/errors.js";
import type { Access } from "../../io/http/access.js";
import { guard } from "../../io/http/guard.js";
import { answerErrors, jsonOf, limitedTo, servePage } from "../../io/http/site.js";
import { EDITOR_PATH, EditorTab } from "./editor-tab.js";
import type { Call, ConsolePlan } from "./messages.js";
import { OPEN_API } from "./open-api.js";
import type { OutputWatch } from "./output-watch.js";
import { StatusStream } from "./status-stream.js";

const MAX_BODY_SIZE = 16 << 10;
const PICTURE_PATIENCE_MS = 10_000;

function idOf({ req }: Context): number {
  const word = req.param("id") ?? "";
  if (!/^\d{1,5}$/.test(word)) throw new NotFound(`"${word}" is not a service id`);
  return Number(word);
}

/** The console's page and API. open-api.ts describes the routes. */
export class ConsoleSite {
  readonly app = new Hono();
  readonly editor: EditorTab;
  private readonly status: StatusStream;

  constructor(
    private readonly call: Call,
    private readonly watch: OutputWatch,
    plan: ConsolePlan,
    access: Access,
    warn: Warn,
  ) {
    const { app } = this;
    this.editor = new EditorTab(plan, warn);
    this.status = new StatusStream(async () => {
      watch.want();
      return {
        ...(await call("status")),
        check: watch.verdict,
        pictureProblem: watch.pictures.problem ?? null,
        hasGuideEditor: this.editor.isAvailable,
      };
    });
    app.use(guard(access, "tscast", ["/", EDITOR_PATH]));
    servePage(app, "tscast", "console");
    app.get(EDITOR_PATH.slice(0, -1), (context) => context.redirect(EDITOR_PATH.slice(1)));
    app.mount(EDITOR_PATH.slice(0, -1), (request) => this.editor.fetch(request));
    app.route("/api", this.api());
    answerErrors(app, warn);
  }

  private api(): Hono {
    const { call, status } = this;
    const api = new Hono().use(limitedTo(MAX_BODY_SIZE));
    const done = async (context: Context, command: Promise<void>): Promise<Response> => {
      await command;
      status.forget();
      return context.json({ ok: true });
    };
    // The stream's thread checks each body against its declaration.
    const bodyOf = (context: Context): Promise<never> => jsonOf(context) as Promise<never>;
    api.get("/openapi.json", (context) => context.json(OPEN_API));
    api.get("/status", async (context) =>
      context.body(await status.text(), 200, { "Content-Type": "application/json" }),
    );
    api.get("/events", (context) => status.listen(context));
    api.get("/services/:id/picture", (context) => this.picture(context));
    api.get("/services/:id/choices", async (context) =>
      context.json(await call("choices", idOf(context), context.req.query("search"))),
    );
    api.post("/services/:id/skip", (context) => done(context, call("skip", idOf(context))));
    api.post("/services/:id/play", async (context) =>
      done(context, call("play", idOf(context), await bodyOf(context))),
    );
    api.post("/services/:id/resume", (context) => done(context, call("resume", idOf(context))));
    api.post("/services/:id/fire", async (context) =>
      done(context, call("fire", idOf(context), await bodyOf(context))),
    );
    api.get("/announcement/choices", async (context) => context.json(await call("announcementChoices")));
    api.post("/announcement", async (context) => done(context, call("announce", await bodyOf(context))));
    api.delete("/announcement", (context) => done(context, call("liftAnnouncement")));
    return api;
  }

  private async picture(context: Context): Promise<Response> {
    const { watch } = this;
    const id = idOf(context);
    const waits = context.req.query("wait") !== "false";
    const { services } = await this.status.current();
    const service = services.find((each) => each.id === id);
    if (!service || service.isRadio) throw new NotFound(`there is no television service ${id}`);
    const jpeg = await watch.pictures.of(id, waits ? PICTURE_PATIENCE_MS : 0);
    if (jpeg) return context.body(new Uint8Array(jpeg), 200, { "Content-Type": "image/jpeg" });
    if (!waits) return context.body(null, 204);
    return context.json({ error: watch.pictures.problem ?? "no key frame has come that can be decoded" }, 503);
  }
}
