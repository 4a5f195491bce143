import { PACKET_BITS, PAYLOAD_SIZE } from "../core/packet.js";
import { printable } from "../io/messages.js";
import { formatFrameRate } from "../media/video/frame-rate.js";
import type { Plan } from "./plan.js";
import type { ServicePlan } from "./service-plan.js";
import { SUBTITLE_RATE } from "./services/subtitle-track.js";
import { TELETEXT_RATE } from "./services/teletext-pages.js";
import { PCR_INTERVAL_MS } from "./settings/profile.js";

export interface BudgetLine {
  owner: string;
  what: string;
  /** bit/s */
  rate: number;
}

const PCR_RATE = (1000 * PACKET_BITS) / PCR_INTERVAL_MS;

/** A table of about that many bytes, that many times a second. */
function tableRate(bytes: number, hertz: number): number {
  return Math.ceil((bytes + 1) / PAYLOAD_SIZE) * PACKET_BITS * hertz;
}

function serviceLines({ id, settings, application, profile: { video, audio } }: ServicePlan): BudgetLine[] {
  const { feed, teletext, subtitles } = settings;
  const own: [string, number][] = [
    video
      ? [`${video.codec} ${video.width}x${video.height} at ${formatFrameRate(video.frameRate)} Hz`, video.transportRate]
      : ["PCR", PCR_RATE],
    [`${audio.codec} at ${audio.sampleRate / 1000} kHz`, audio.transportRate],
  ];
  const lines: ([string, number] | undefined | false)[] = [
    // A feed and its filler take turns.
    ...(feed ? [["live feed", Math.max(feed.rate + PCR_RATE, own[0][1] + own[1][1])] as [string, number]] : own),
    teletext && ["teletext", TELETEXT_RATE],
    subtitles !== undefined && ["subtitles", SUBTITLE_RATE],
    application && ["HbbTV", application.aitRate + application.carouselRate],
    ["PMT", tableRate(feed ? 300 : 150, 10)],
  ];
  return lines.flatMap((line) =>
    line ? { owner: `${id} ${settings.name}`, what: line[0], rate: Math.ceil(line[1]) } : [],
  );
}

export function budgetOf({ settings, services, guide }: Omit<Plan, "budget" | "rate">): BudgetLine[] {
  const nameBytes = services.reduce(
    (sum, service) =>
      sum + 12 + Buffer.byteLength(service.settings.name + (service.settings.provider ?? settings.name)),
    0,
  );
  const scrambles = services.some(({ key }) => key);
  const tables =
    tableRate(16 + 4 * services.length, 10) +
    tableRate(1.2 * nameBytes + 15, 2) +
    tableRate(150 + 8 * services.length, 0.5);
  return [
    ...services.flatMap(serviceLines),
    {
      owner: "",
      what: `PAT, SDT, NIT${scrambles ? ", CAT" : ""}`,
      rate: Math.ceil(tables + (scrambles ? tableRate(12, 2.5) : 0)),
    },
    { owner: "", what: "EIT, TDT, TOT", rate: guide.rate },
    ...(settings.firmware
      ? [{ owner: "", what: "software update", rate: Math.ceil(settings.firmware.rate + tableRate(50, 10)) }]
      : []),
  ];
}

export function totalOf(budget: readonly BudgetLine[]): number {
  return budget.reduce((sum, { rate }) => sum + rate, 0);
}

/** What `tscast --plan` prints. */
export function budgetTable({ budget, rate }: Plan): string {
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
