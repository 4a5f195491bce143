import { printable } from "../../io/messages.js";

const MAX_NAMED = 3;

export interface NamedService {
  id: number;
  name: string | null;
}

/** As in `service 1 "One"`; empty for none. */
export function servicesText(services: readonly NamedService[]): string {
  const names = services
    .slice(0, MAX_NAMED)
    .map(({ id, name }) => `service ${id}${name ? ` "${printable(name)}"` : ""}`);
  return [...names, ...(services.length > MAX_NAMED ? [`${services.length - MAX_NAMED} more`] : [])].join(", ");
}
