import { statSync } from "node:fs";
import { UsageError } from "../core/errors.js";
import { transportRate } from "../rf/modulation.js";
import { type BudgetLine, budgetOf, totalOf } from "./budget.js";
import { type FirmwarePlan, planFirmware } from "./firmware.js";
import { type GuidePlan, planGuide } from "./guide-plan.js";
import { type Planning, planService, type ServicePlan } from "./service-plan.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";

/** What a rate that nobody gave leaves spare, for later edits, and the steps that it comes in. */
const SPARE = 1.1;
const RATE_STEP = 100_000;

export interface Plan {
  settings: MultiplexSettings;
  services: ServicePlan[];
  guide: GuidePlan;
  firmware: FirmwarePlan | undefined;
  budget: BudgetLine[];
  rate: number;
}

/** A service keeps its id through edits, by its name. Others take the first free ones. */
function idsFor({ services }: MultiplexSettings, earlier: Plan | undefined): number[] {
  const taken = new Set(services.flatMap(({ id }) => id ?? []));
  const claim = (id: number | undefined): number | undefined =>
    id === undefined || taken.has(id) || !taken.add(id) ? undefined : id;
  const kept = services.map(
    ({ id, name }) => id ?? claim(earlier?.services.find(({ settings }) => settings.name === name)?.id),
  );
  let free = 1;
  return kept.map((id) => {
    while (id === undefined && taken.has(free)) free++;
    return id ?? (claim(free) as number);
  });
}

/** The rate is that of `earlier`, if there is one, because it cannot change on air. */
export async function makePlan(
  settings: MultiplexSettings,
  earlier: Plan | undefined,
  planning: Planning,
  isGuideStale = false,
): Promise<Plan> {
  const ids = idsFor(settings, earlier);
  const services: ServicePlan[] = [];
  for (const [index, service] of settings.services.entries()) {
    services.push(
      await planService(
        service,
        ids[index],
        earlier?.services.find(({ id }) => id === ids[index]),
        planning,
      ),
    );
  }
  const guide = planGuide({ settings, services }, earlier?.guide, {
    isStale: isGuideStale,
    now: planning.now(),
    warn: planning.warn,
  });
  const content = {
    settings,
    services,
    guide,
    firmware: settings.firmware && planFirmware(settings.firmware, earlier?.firmware),
  };
  const budget = budgetOf(content);
  const stated = settings.rate ?? (settings.modulation && transportRate(settings.modulation.settings));
  return {
    ...content,
    budget,
    rate: earlier?.rate ?? stated ?? RATE_STEP * Math.ceil((SPARE * totalOf(budget)) / RATE_STEP),
  };
}

/** The same for every name of one regular file; undefined for anything else. */
function identityOf(path: string): string | undefined {
  try {
    const status = statSync(path);
    return status.isFile() ? `${status.dev}:${status.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Refuses to write over a clip, a list, the guide or one of `others`. */
export function checkOutputFiles({ settings, services }: Plan, others: readonly string[]): void {
  const clips = services.flatMap(({ playables }) =>
    [...playables.values()].flatMap(({ entry }) => [entry.file, entry.audio]),
  );
  const inputs = [...others, settings.guide, ...clips, ...services.flatMap(({ lists }) => lists)];
  for (const path of settings.to.flatMap((to) => ("path" in to && to.path !== "-" ? to.path : []))) {
    const identity = identityOf(path);
    if (identity && inputs.some((input) => input && identityOf(input) === identity))
      throw new UsageError(`${path} is an input too, and would be overwritten; send the stream somewhere else`);
  }
}

export function checkFit({ budget, rate }: Plan): void {
  const needed = totalOf(budget);
  if (needed > rate) {
    throw new UsageError(
      `the multiplex needs ${needed} bit/s but has ${Math.floor(rate)}: raise its rate, or lower a service's; tscast --plan shows the budget`,
    );
  }
}
