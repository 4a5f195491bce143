import { Hono } from "hono";
import { GuideStore } from "../../content/epg/database/store.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { addEditor } from "../../content/epg/web/server.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { integer, text } from "../../io/command-line/values.js";
import { accessFor, readPassword } from "../../io/http/access.js";
import { guard } from "../../io/http/guard.js";
import { listen } from "../../io/http/site.js";
import { warn } from "../../io/messages.js";
import { zoneName } from "../arguments/guide.js";
import { hostNames, passwordFile } from "../arguments/site.js";

export default defineTool({
  summary: "Edit the programme guide in a browser, or through a JSON API",
  details: `Give its database to xmltv2eit --follow, and each edit goes on air by itself.
Any address but loopback needs a password, from --password-file or $EPG_WEB_PASSWORD.`,
  arguments: {},
  options: {
    db: text.about("the SQLite file, created if need be").called("FILE").default("guide.db"),
    port: integer(0, 65535).about("the port to listen on; 0 takes a free one").called("N").default(8090),
    timezone: zoneName,
    bind: text.about("the address to listen on").called("ADDRESS").default("127.0.0.1"),
    passwordFile,
    host: hostNames,
  },
  example: "epg-web --db guide.db --port 8090 --timezone Europe/Rome",
  async run({ db, port, timezone, bind, passwordFile, host }) {
    const password = readPassword(passwordFile, "EPG_WEB_PASSWORD");
    const access = accessFor(bind, host, password, "the guide, so it needs --password-file or $EPG_WEB_PASSWORD");
    const zone = new TimeZone(timezone);
    const site = new Hono().use(guard(access, "epg-web"));
    const url = await listen(addEditor(site, new GuideStore(db), zone, warn), bind, port);
    warn(`editing ${db} at ${url} with times in ${zone.name}`);
    await new Promise(() => {});
  },
});
