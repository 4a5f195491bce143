import { hostname } from "node:os";
import { GuideStore } from "../../content/epg/database/store.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { createEditor, listen } from "../../content/epg/web/server.js";
import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { integer, text } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { readTextFile } from "../../io/text-file.js";
import { zoneName } from "../arguments/guide.js";

const LOOPBACK = /^(127(\.\d+){3}|::1|localhost)$/;
const MAX_PASSWORD_FILE_SIZE = 4096;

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
    passwordFile: text.about("a file whose first line is the password").called("FILE").optional(),
    host: text.about("a host name that browsers reach it by, such as a proxy's").called("NAME").many().default([]),
  },
  example: "epg-web --db guide.db --port 8090 --timezone Europe/Rome",
  async run({ db, port, timezone, bind, passwordFile, host }) {
    const password = passwordFile
      ? readTextFile(passwordFile, MAX_PASSWORD_FILE_SIZE).split("\n")[0]
      : process.env.EPG_WEB_PASSWORD || undefined;
    if (password?.trim() === "") throw new UsageError("the password is empty");
    const exposure = !LOOPBACK.test(bind) ? `--bind ${bind}` : host.length > 0 ? "--host" : undefined;
    if (exposure && password === undefined)
      throw new UsageError(`${exposure} lets others reach the guide, so it needs --password-file or $EPG_WEB_PASSWORD`);
    const zone = new TimeZone(timezone);
    const hostNames = password === undefined ? [] : [...host, bind, hostname()];
    const url = await listen(createEditor(new GuideStore(db), zone, { password, hostNames }, warn), bind, port);
    warn(`editing ${db} at ${url} with times in ${zone.name}`);
    await new Promise(() => {});
  },
});
