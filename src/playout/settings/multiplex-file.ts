/** The file that describes a multiplex for tscast. */

import { dirname, resolve } from "node:path";
import { type Locality, localityOf, parseCountry } from "../../content/epg/locality.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { integer } from "../../io/command-line/values.js";
import { withoutAddresses } from "../../io/stream-address.js";
import { readTextFile } from "../../io/text-file.js";
import { PRIVATE_NETWORK_ID, SPECIFIERS } from "../../psi/countries.js";
import { SourceDocument } from "../../psi/files/document.js";
import { type DescriptorInput, encodeDescriptor, TEXT_ENCODINGS } from "../../psi/index.js";
import { highestChannelNumber } from "../../psi/live/channel-numbers.js";
import { TableError, within } from "../../psi/syntax/error.js";
import { inPreferredTable } from "../../psi/text/table-choice.js";
import { type Destination, parseDestination, parseServiceDestination, placeOf } from "../output/destination.js";
import { audio, entry, logo, loudness, slideSeconds, subtitles, video } from "./clip-settings.js";
import { type FeedSettings, feed } from "./feed-settings.js";
import { language, matching, oneOf, path, rate, whole, words } from "./kinds.js";
import { inNetwork, modulation } from "./radio.js";
import { findClash, parseStartTime, type Timed, WEEKDAYS } from "./schedule.js";
import {
  defaulted,
  group,
  listOf,
  mapped,
  optional,
  type Read,
  required,
  type Setting,
  scalar,
  yesOrNo,
} from "./settings.js";

const MULTIPLEX_FILE_FORMAT = 1;
const MAX_SERVICES = 200;
const MAX_FILE_SIZE = 4 << 20;

const name = matching(/^.{1,40}$/, "a name of 1 to 40 characters");

const byteCount = mapped(matching(/^\d+(\.\d+)? ?[kKmMgGtT]?[bB]?$/, "a size such as 500M or 20G"), (size) => {
  const unit = /[kmgt]/.exec(size.toLowerCase())?.[0] ?? " ";
  return Number.parseFloat(size) * 1000 ** " kmgt".indexOf(unit);
});

const timeZone = mapped(words, (zone) => {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: zone }).resolvedOptions().timeZone;
  } catch {
    throw new UsageError(`"${zone}" is not a time zone, such as Europe/Rome`);
  }
});

const slotFields = group({
  at: required(mapped(words, parseStartTime), "HH:MM or HH:MM:SS for every day, or a date and time for once"),
  days: optional(listOf(oneOf(...WEEKDAYS)), "the days on which a daily slot applies"),
  play: optional(listOf(entry), "the clips, played from the slot's start until the next slot's"),
  feed: optional(feed, "a live stream to play; any clips then stand in while it is silent"),
  repeat: defaulted(yesOrNo, true, "whether the clips loop, rather than give way to filler"),
  shuffle: optional(yesOrNo, "by default the service's"),
  title: optional(words, "makes the slot one programme in the guide, with this title"),
  description: optional(words, "of that programme"),
});

const slot = mapped(slotFields, ({ play, ...rest }) => {
  if (!play && !rest.feed) throw new UsageError("a slot needs play, or feed");
  if (rest.description && !rest.title) throw new UsageError("a slot's description needs a title");
  return { ...rest, play: play ?? [] };
});

const serviceFields = group({
  name: required(name, "the name in channel lists"),
  provider: optional(name, "by default the network's name"),
  id: optional(whole(1, 0xffff), "service_id; by default the first free number"),
  number: optional(
    whole(1, highestChannelNumber(SPECIFIERS.nordig)),
    "the channel number: up to 999, or 9999 for NorDig",
  ),
  radio: defaulted(yesOrNo, false, "whether it has sound alone"),
  language: optional(
    language,
    "of the sound and the text; by default the first of audio.languages, or the multiplex's",
  ),
  playlist: optional(listOf(entry), "clips to loop"),
  folder: optional(path, "a folder whose media files are looped in order of name"),
  schedule: optional(listOf(slot), "clips by the clock"),
  shuffle: defaulted(yesOrNo, false, "whether each round of the clips has another order"),
  duration: optional(slideSeconds, "how many seconds each picture is shown; by default 10"),
  music: optional(listOf(path), "files, folders or lists of sound, which runs on behind the slides"),
  feed: optional(feed, "a live stream to pass on"),
  to: optional(listOf(mapped(words, parseServiceDestination)), "outputs that get this service alone, for IPTV"),
  filler: optional(path, "a clip to play in place of black and silence"),
  video: optional(
    video,
    "what clips must be, or are encoded to; by default that of the first transport or elementary stream, or else sd",
  ),
  audio: optional(audio, "as for video; what is encoded is at 48 kHz"),
  loudness: optional(loudness, "LUFS for every clip, or false for none; by default -23 for those that are encoded"),
  logo: optional(logo, "a PNG to put in a corner of every clip"),
  channel: optional(words, "its channel id in the guide; by default its name, if the guide has that"),
  teletext: optional(listOf(path), "page files, or folders of them"),
  subtitles: optional(subtitles, "sends the clips' subtitles: a teletext page such as 888, or dvb"),
  hbbtv: optional(
    group(
      {
        url: optional(matching(/^https?:\/\/\S+$/, "an http or https address"), "an application on the web"),
        folder: optional(path, "an application to broadcast"),
        entry: optional(words, "its first page; by default index.html"),
        rate: defaulted(rate, "300k", "of the carousel"),
        events: optional(path, "a file of stream events, as for tshbbtv, timed from the start of the broadcast"),
        fire: optional(path, "a FIFO through which those events are fired live"),
      },
      (word) => (/^https?:/i.test(word) ? "url" : "folder"),
    ),
    "an HbbTV application that starts by itself",
  ),
  biss: optional(
    group(
      {
        key: optional(words, "the key in hex digits, in quotes"),
        file: optional(path, "a file that holds it"),
        env: optional(words, "an environment variable that holds it"),
        id_file: optional(path, "a file that holds the injected id, for an encrypted key"),
      },
      (word) => (/^(0x)?[\da-f :.+-]+$/i.test(word) ? "key" : "file"),
    ),
    "scrambles the service with a fixed key",
  ),
});

/** `subtitles` becomes the teletext page alone. */
const service = mapped(serviceFields, ({ subtitles, ...rest }) => ({
  ...rest,
  subtitles: subtitles?.page,
  bitmapSubtitles: subtitles?.bitmaps,
}));

const format = mapped(scalar(integer(1), { const: MULTIPLEX_FILE_FORMAT }), (version) => {
  if (version !== MULTIPLEX_FILE_FORMAT)
    throw new UsageError(`this release reads format ${MULTIPLEX_FILE_FORMAT}, not ${version}`);
  return version;
});

const fields = group({
  $schema: optional(words, "for editors"),
  format: defaulted(format, 1, "the version of this file's format"),
  name: defaulted(name, "tscaster", "the network's name"),
  rate: optional(rate, "bit/s; by default the modulation's, or else a little more than the services need"),
  modulation: optional(modulation, "sets the rate, and is needed for a radio output"),
  to: defaulted(listOf(mapped(words, parseDestination)), [], "the outputs"),
  transport_stream_id: defaulted(whole(0, 0xffff), 1, "unique within the network"),
  country: optional(mapped(words, parseCountry), "an ISO 3166 code such as GBR: signals as that country's sets expect"),
  network_id: defaulted(whole(0, 0xffff), PRIVATE_NETWORK_ID, "of the NIT"),
  original_network_id: optional(whole(0, 0xffff), "by default the country's, or else the network_id"),
  channel_number_specifier: optional(
    whole(1, 0xffffffff),
    "the private_data_specifier of channel numbers; by default the country's, or else 0x28",
  ),
  character_table: optional(
    oneOf(...TEXT_ENCODINGS),
    "for all names and guide text that it can hold; by default ISO-6937, then the country's",
  ),
  tot_country: optional(
    mapped(words, parseCountry),
    "for the TOT and age ratings; by default the country, or else the time zone's",
  ),
  tot_region: optional(whole(0, 60), "the TOT's country_region_id, in a country with several time zones"),
  language: defaulted(language, "eng", "an ISO 639-2 code"),
  timezone: optional(
    timeZone,
    "of schedules, the guide and the time tables; by default the country's, or else the system's",
  ),
  guide: optional(path, "an XMLTV file or an epg-web database; without one, the slots and playlists are the guide"),
  cache: optional(
    group(
      {
        folder: optional(path, "by default tscaster in the user's cache folder"),
        limit: optional(byteCount, "its most bytes, as 500M or 20G; by default half of its disk"),
      },
      () => "folder",
    ),
    "where encoded clips are kept",
  ),
  state: optional(path, "the file that brings back what was on air after a restart; by default one in $XDG_STATE_HOME"),
  as_run: optional(path, "a CSV file that gets a line for each thing played"),
  announcements: optional(listOf(entry), "pictures and clips that are kept ready, for an operator to put on air"),
  firmware: optional(
    group({
      image: required(path, "the firmware file"),
      oui: required(whole(0, 0xffffff), "the maker's IEEE identifier"),
      model: required(whole(0, 0xffff), "of the receiver"),
      version: required(whole(0, 0xffff), "of the firmware"),
      rate: defaulted(rate, "500k", "of the carousel; below 10k, receivers may miss it"),
    }),
    "a software update for receivers",
  ),
  services: required(listOf(service), "the television and radio services"),
});

export type MultiplexSettings = Read<typeof fields> & { locality: Locality & { originalNetworkId: number } };
export type ServiceSettings = Read<typeof service>;
export type Entry = Pick<Read<typeof entry>, "file"> & Partial<Read<typeof entry>> & { isMusic?: boolean };

interface WrittenSlot extends Partial<Timed> {
  play: Entry[];
  repeat: boolean;
  shuffle: boolean;
  feed?: FeedSettings;
  title?: string;
  description?: string;
}

/** A playlist or a folder is one slot, with no time. */
export function slotsOf(service: ServiceSettings): WrittenSlot[] {
  const { playlist, folder, schedule, shuffle, duration } = service;
  const fromFolder: Entry[] = folder === undefined ? [] : [{ file: folder }];
  return (schedule ?? [{ play: playlist ?? fromFolder, repeat: true, shuffle }]).map((slot) => ({
    ...slot,
    shuffle: slot.shuffle ?? shuffle,
    play: slot.play.map((each: Entry) => ({ ...each, duration: each.duration ?? (each.audio ? undefined : duration) })),
  }));
}

export function musicEntries({ music = [] }: ServiceSettings): Entry[] {
  return music.map((file) => ({ file, isMusic: true }));
}

/** Those of its slots, and its music. */
export function namedEntries(service: ServiceSettings): Entry[] {
  return [...writtenEntries(service), ...musicEntries(service)];
}

/** The multiplex's, and then each service's own. */
export function outputsOf({ to, services }: MultiplexSettings): Destination[] {
  return [...to, ...services.flatMap((service) => service.to ?? [])];
}

/** The clips, folders and lists that a service's slots name. */
export function writtenEntries(service: ServiceSettings): Entry[] {
  return slotsOf(service).flatMap(({ play }) => play);
}

function checkService({
  playlist,
  folder,
  schedule,
  feed,
  hbbtv,
  biss,
  subtitles,
  bitmapSubtitles,
  radio,
  logo,
  music,
}: ServiceSettings): string | undefined {
  if ([playlist, folder, schedule, feed].filter(Boolean).length !== 1)
    return "give exactly one of playlist, folder, schedule and feed";
  if (hbbtv && !hbbtv.url === !hbbtv.folder) return "hbbtv takes either a url or a folder";
  if (hbbtv?.fire && !hbbtv.events) return "hbbtv.fire needs hbbtv.events, which names the events";
  if (biss && [biss.key, biss.file, biss.env].filter(Boolean).length !== 1)
    return "biss takes one of key, file and env";
  if ((logo || music) && (feed || radio))
    return `${logo ? "a logo" : "music"} goes with television clips, not with a feed or radio`;
  return (subtitles || bitmapSubtitles) && (feed || radio)
    ? "subtitles go with television clips, not with a feed or radio"
    : undefined;
}

/** How the SDT names a service of that type. */
export function namingOf(service: ServiceSettings, multiplex: MultiplexSettings, type: number): DescriptorInput {
  return {
    descriptor: "service_descriptor",
    service_type: type,
    service_provider_name: inPreferredTable(service.provider ?? multiplex.name, multiplex.locality),
    service_name: inPreferredTable(service.name, multiplex.locality),
  };
}

function checkSignalling(service: ServiceSettings, multiplex: MultiplexSettings): string | undefined {
  const highest = highestChannelNumber(multiplex.locality.channelNumberSpecifier);
  if ((service.number ?? 0) > highest) return `its number must be from 1 to ${highest}; only NorDig's go higher`;
  try {
    encodeDescriptor(namingOf(service, multiplex, 1));
    return undefined;
  } catch (error) {
    if (!(error instanceof TableError)) throw error;
    return "its name and its provider's take more than the 252 bytes that the SDT has for them; shorten one";
  }
}

function withLocality(given: Read<typeof fields>): MultiplexSettings {
  const locality = localityOf({
    country: given.country,
    originalNetworkId: given.original_network_id,
    channelNumberSpecifier: given.channel_number_specifier,
    encoding: given.character_table,
    timeZone: given.timezone,
  });
  const originalNetworkId = locality.originalNetworkId ?? given.network_id;
  return { ...given, timezone: locality.timeZone, locality: { ...locality, originalNetworkId } };
}

export const multiplexSettings: Setting<MultiplexSettings> = mapped(fields, (given) => {
  const settings = withLocality(given);
  const { services } = settings;
  if (services.length === 0 || services.length > MAX_SERVICES)
    throw within(new TableError(`give from 1 to ${MAX_SERVICES}`), "services");
  if (settings.rate && settings.modulation)
    throw within(new TableError("the modulation sets the rate; give only one of them"), "rate");
  const zone = new TimeZone(settings.timezone);
  const places = new Set(settings.to.map(placeOf));
  for (const [index, each] of services.entries()) {
    for (const place of each.to?.map(placeOf) ?? []) {
      if (places.has(place))
        throw within(
          new TableError("another stream is sent there too; give each its own port or file"),
          "services",
          index,
          "to",
        );
      places.add(place);
    }
    const clash = findClash(each.schedule ?? [], zone);
    if (clash) {
      const problem = `it starts at the same time as slot ${clash[0] + 1}; give it another time, or other days`;
      throw within(new TableError(problem), "services", index, "schedule", clash[1]);
    }
    const shared = (["name", "id", "number"] as const).find(
      (key) => each[key] !== undefined && services.findIndex((other) => other[key] === each[key]) < index,
    );
    const problem =
      checkService(each) ?? checkSignalling(each, settings) ?? (shared && `an earlier service has the same ${shared}`);
    if (problem) throw within(new TableError(problem), "services", index);
  }
  return { ...settings, modulation: inNetwork(settings.modulation, settings.network_id) };
});

export function readMultiplexFile(file: string, warn: Warn): MultiplexSettings {
  const document = new SourceDocument(readTextFile(file, MAX_FILE_SIZE, { warn }), file);
  if (document.value === null) throw new UsageError(`${file} is empty; tscaster init writes an example`);
  try {
    return document.locating(() => multiplexSettings.read(document.value, dirname(resolve(file))));
  } catch (error) {
    if (error instanceof DataError) error.message = withoutAddresses(error.message);
    throw error;
  }
}
