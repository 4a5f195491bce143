import { AIT_INTERVAL_SECONDS } from "../../content/hbbtv/application.js";
import { FIELDS_PER_SECOND } from "../../content/teletext/carousel.js";
import { UsageError } from "../../core/errors.js";
import { PACKET_BITS, PAYLOAD_SIZE } from "../../core/packet.js";
import { printable } from "../../io/messages.js";
import { formatFrameRate } from "../../media/video/frame-rate.js";
import { transportRate } from "../../rf/rates.js";
import { type FeedSettings, feedsOf } from "./feed-settings.js";
import type { MultiplexSettings, ServiceSettings } from "./multiplex-file.js";
import { languagePids, type Plan, type ServicePlan, subtitleDisplayOf } from "./plan.js";
import { PCR_INTERVAL_MS, type Profile } from "./profile.js";

export interface BudgetLine {
  owner: string;
  what: string;
  /** bit/s */
  rate: number;
}

const PCR_RATE = (1000 * PACKET_BITS) / PCR_INTERVAL_MS;
/** For a carousel that holds only the object that names the events. */
const EVENT_OBJECT_RATE = 10_000;
/** An AIT's size, less its application's address. */
const AIT_BYTES = 70;
/** Its names, linkage and delivery system; then a service's type and two forms of its number, in one section at most. */
const NIT_BYTES = { fixed: 250, perService: 11, most: 1024 };
const SDT_BYTES = { section: 1024, frame: 15, service: 10, component: 8, selectors: 6 };
/** Video, sound, pages and subtitles; a feed may have more languages. */
const COMPONENTS = { own: 4, feed: 10 };
const PMT_BYTES_PER_LANGUAGE = 20;
/** What a rate that nobody gave leaves spare, for later edits, and the steps that it comes in. */
const SPARE = 1.1;
const RATE_STEP = 100_000;
/** The share of a service's rate that is added while it is known only from a sample of its clips. */
const SAMPLE_MARGIN = 0.6;

/**
 * The bit/s by which a budget may exceed the rate. Its lines are peaks, which do not all come at once, and files were
 * written to fit the budget of 0.1.0, which was lower by up to so much.
 */
const LEEWAY = { multiplex: 1000, television: 3000, radio: 1000 };

/** A table of about that many bytes, that many times a second. */
function tableRate(bytes: number, hertz: number): number {
  return Math.ceil((bytes + 1) / PAYLOAD_SIZE) * PACKET_BITS * hertz;
}

/** Its streams of sound and DVB subtitles, beyond the one that every service has. */
function extraLanguages(plan: ServicePlan): number {
  return plan.treatment.languages.length - 1 + languagePids(plan, "subtitles").length;
}

/** A service is never split, so each section but the last may be short of full by one. */
function sdtRate({ settings, services }: Plan): number {
  const sizes = services.map((service) => {
    const { name, provider = settings.name, feed } = service.settings;
    const components = (feed ? COMPONENTS.feed : COMPONENTS.own) + extraLanguages(service);
    return (
      SDT_BYTES.service + SDT_BYTES.selectors + Buffer.byteLength(name + provider) + components * SDT_BYTES.component
    );
  });
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const room = SDT_BYTES.section - SDT_BYTES.frame - Math.max(...sizes);
  return Math.floor(total / room) * tableRate(SDT_BYTES.section, 2) + tableRate((total % room) + SDT_BYTES.frame, 2);
}

/** The lines of teletext in a field: two packets' worth with pages, and one for subtitles alone. */
export function teletextLines({ teletext }: ServiceSettings): number {
  return teletext ? 7 : 3;
}

export function carouselRateOf({ folder, events, rate }: NonNullable<ServiceSettings["hbbtv"]>): number {
  if (folder !== undefined) return rate;
  return events === undefined ? 0 : EVENT_OBJECT_RATE;
}

/** The bit/s that a feed is sure of. */
export function feedRateOf({ rate, encode }: FeedSettings, { video, audio }: Profile): number {
  return encode ? (video?.transportRate ?? PCR_RATE) + audio.transportRate : rate;
}

function serviceLines(plan: ServicePlan): BudgetLine[] {
  const { id, settings, format } = plan;
  const { languages } = plan.treatment;
  const { feed, teletext, subtitles, hbbtv } = settings;
  const { video, audio } = format.profile;
  const lines: BudgetLine[] = [];
  const add = (what: string, rate: number): number =>
    lines.push({ owner: `${id} ${settings.name}`, what, rate: Math.ceil(rate) });
  const mainRate = video?.transportRate ?? PCR_RATE;
  const feedRates = feedsOf(settings).map((each) => feedRateOf(each, format.profile) + PCR_RATE);
  if (feed) {
    // A feed and its filler take turns.
    add("live feed", Math.max(...feedRates, mainRate + languages.length * audio.transportRate));
  } else {
    add(
      video ? `${video.codec} ${video.width}x${video.height} at ${formatFrameRate(video.frameRate)} Hz` : "PCR",
      mainRate,
    );
    for (const language of languages) {
      const which = languages.length > 1 ? `, ${language}` : "";
      add(`${audio.codec} at ${audio.sampleRate / 1000} kHz${which}`, audio.transportRate);
    }
  }
  const beyondClips = Math.max(...feedRates) - totalOf(lines);
  if (beyondClips > 0) add("more for live feeds", beyondClips);
  const texts = [...(teletext ? ["teletext"] : []), ...(subtitles === undefined ? [] : ["subtitles"])];
  // A packet holds four units, and the header of each field's PES packet takes the room of one.
  if (texts.length > 0) add(texts.join(", "), ((teletextLines(settings) + 1) / 4) * FIELDS_PER_SECOND * PACKET_BITS);
  for (const { language } of languagePids(plan, "subtitles"))
    add(`DVB subtitles, ${language}`, subtitleDisplayOf(plan).rate);
  if (hbbtv) {
    const aitBytes = AIT_BYTES + Buffer.byteLength(hbbtv.url ?? hbbtv.entry ?? "");
    add("HbbTV", tableRate(aitBytes, 1 / AIT_INTERVAL_SECONDS) + carouselRateOf(hbbtv));
  }
  add("PMT", tableRate((feedRates.length > 0 ? 300 : 150) + PMT_BYTES_PER_LANGUAGE * extraLanguages(plan), 10));
  return lines;
}

/** @param guideRate the bit/s of the EIT, TDT and TOT */
export function budgetOf({ settings, services }: Plan, guideRate: number): BudgetLine[] {
  const scrambles = services.some(({ key }) => key);
  const tables =
    tableRate(16 + 4 * services.length, 10) +
    sdtRate({ settings, services }) +
    tableRate(NIT_BYTES.fixed + Math.min(NIT_BYTES.most, NIT_BYTES.perService * services.length), 0.5) +
    (scrambles ? tableRate(12, 2.5) : 0);
  const { firmware } = settings;
  return [
    ...services.flatMap(serviceLines),
    { owner: "", what: `PAT, SDT, NIT${scrambles ? ", CAT" : ""}`, rate: Math.ceil(tables) },
    { owner: "", what: "EIT, TDT, TOT", rate: guideRate },
    ...(firmware ? [{ owner: "", what: "software update", rate: Math.ceil(firmware.rate + tableRate(50, 10)) }] : []),
  ];
}

export function totalOf(budget: readonly BudgetLine[]): number {
  return budget.reduce((sum, { rate }) => sum + rate, 0);
}

/** The rate that the settings give, if they do. */
export function statedRate({ rate, modulation }: MultiplexSettings): number | undefined {
  return rate ?? (modulation && transportRate(modulation.settings));
}

/** The stated rate, or else a little more than is needed. */
export function rateFor(plan: Plan, guideRate: number): number {
  const sampled = plan.services.filter(({ format }) => format.basis === "sample").flatMap(serviceLines);
  const wanted = SPARE * totalOf(budgetOf(plan, guideRate)) + SAMPLE_MARGIN * totalOf(sampled);
  return statedRate(plan.settings) ?? RATE_STEP * Math.ceil(wanted / RATE_STEP);
}

/** The most that a budget may come to at that rate. */
export function roomAt(rate: number, { services }: Plan): number {
  const ofServices = services.map(({ format }) => LEEWAY[format.profile.video ? "television" : "radio"]);
  return rate + ofServices.reduce((sum, leeway) => sum + leeway, LEEWAY.multiplex);
}

export function checkFit(budget: readonly BudgetLine[], rate: number, plan: Plan): void {
  const needed = totalOf(budget);
  if (needed > roomAt(rate, plan)) {
    throw new UsageError(
      `the multiplex needs ${needed} bit/s but has ${Math.floor(rate)}: raise its rate, or lower a service's; tscast --plan shows the budget`,
    );
  }
}

/** What `tscast --plan` prints. */
export function budgetTable(budget: readonly BudgetLine[], rate: number): string {
  const total = totalOf(budget);
  const rows: BudgetLine[] = [
    ...budget.map((line, index) => ({
      ...line,
      owner: line.owner === budget[index - 1]?.owner ? "" : printable(line.owner || "Multiplex"),
    })),
    { owner: "Needed", what: "", rate: total },
    { owner: "Available", what: "", rate: Math.floor(rate) },
    { owner: total > rate ? "Short by" : "Spare", what: "", rate: Math.abs(Math.floor(rate) - total) },
  ];
  const width = (key: "owner" | "what"): number => Math.max(...rows.map((row) => row[key].length));
  return rows
    .map(
      (row) =>
        `${row.owner.padEnd(width("owner"))}  ${row.what.padEnd(width("what"))}  ${String(row.rate).padStart(9)} bit/s\n`,
    )
    .join("");
}
