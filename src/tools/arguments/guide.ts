/** The kinds of argument that the guide's tools take. */

import { countryCode } from "../../content/epg/codes.js";
import { EIT_KINDS, type EitKind } from "../../content/epg/eit/engine.js";
import type { Assignment } from "../../content/epg/followed-guide.js";
import { parseCountry } from "../../content/epg/locality.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { UsageError } from "../../core/errors.js";
import { languageCode } from "../../core/languages.js";
import { choice, integer, type Value, value } from "../../io/command-line/values.js";

export const streamId: Value<number> = integer(0, 0xffff).called("N");

export const zoneName: Value<string | undefined> = value(
  "the station's time zone, such as Europe/Rome (default: the machine's)",
  (word) => new TimeZone(word).name,
)
  .called("ZONE")
  .optional();

export const assignment: Value<Assignment> = value(
  "send a channel as a service; for one in another stream, give TSID.SID or ONID.TSID.SID",
  (word) => {
    const [, channel, ids] = /^(.+)=([^=.]+(?:\.[^=.]+){0,2})$/s.exec(word) ?? [];
    if (!channel) throw new UsageError(`"${word}" is not CHANNEL_ID=SERVICE_ID, such as one.example=1`);
    const [serviceId, transportStreamId, originalNetworkId] = ids
      .split(".")
      .reverse()
      .map((id) => streamId.parse(id, word));
    return { channel, service: { serviceId, transportStreamId, originalNetworkId } };
  },
).called("CHANNEL_ID=SERVICE_ID");

export const eitKinds: Value<EitKind[]> = value(`which to send, of ${EIT_KINDS.join(",")} (default: all)`, (word) =>
  word.split(",").map((kind) => choice(...EIT_KINDS).parse(kind, word)),
).called("LIST");

export const language: Value<string> = value("the language of text that names none, such as it or ita", (word) => {
  const code = languageCode(word);
  if (!code || word.length > 3) throw new UsageError(`"${word}" is not an ISO 639 code, such as it or ita`);
  return code;
}).called("CODE");

export const country: Value<string> = value(
  "for age ratings and the TOT, such as ITA (default: the zone's)",
  (word) => {
    const code = countryCode(word) ?? /^(?:[A-Z]{3}|9\d\d)$/.exec(word.toUpperCase())?.[0];
    if (!code) throw new UsageError(`"${word}" is not a three-letter ISO 3166 code, such as ITA`);
    return code;
  },
).called("CODE");

export const receiversCountry: Value<string> = value("an ISO 3166 code, such as GBR", parseCountry).called("CODE");
