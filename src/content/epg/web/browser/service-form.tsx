import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call } from "../../../../io/http/browser/client.js";
import type { StoredService } from "../../database/rows.js";
import { Dialog, Field } from "./dialog.js";
import type { Change } from "./use-guide.js";

interface Props {
  /** Absent for a new one. */
  service?: StoredService;
  freeId: number;
  change: Change;
  onClose(): void;
}

export function ServiceForm({ service, freeId, change, onClose }: Props): JSX.Element {
  const [name, setName] = useState(service?.name ?? "");
  const [channel, setChannel] = useState(service?.channel ?? "");
  const [serviceId, setServiceId] = useState(`${service ? (service.serviceId ?? "") : freeId}`);
  const path = `services/${encodeURIComponent(channel)}`;
  const suggestion =
    name
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-") ?? `service-${serviceId}`;

  async function save(overwrites: boolean): Promise<unknown> {
    const fields = { name, channel: channel || suggestion, serviceId: serviceId ? Number(serviceId) : null };
    if (!service) return change(`Added ${name}`, "POST", "services", fields);
    const { revision } = overwrites ? await call<StoredService>("GET", path) : service;
    return change(`Changed ${name}`, "PUT", path, { ...fields, revision });
  }
  const remove =
    service &&
    (() => change(`Deleted ${service.name} and its events`, "DELETE", `${path}?revision=${service.revision}`));

  return (
    <Dialog title={service ? "Edit service" : "New service"} onSave={save} onDelete={remove} onClose={onClose}>
      <Field label="Name" value={name} onValue={setName} required autofocus dir="auto" />
      <div class="row">
        <Field label="Service id" type="number" min={1} max={65535} value={serviceId} onValue={setServiceId} />
        <Field
          label="XMLTV channel id"
          value={channel}
          onValue={setChannel}
          placeholder={suggestion}
          disabled={!!service}
        />
      </div>
      <p class="hint">The service id is the one in the multiplex's PAT and SDT.</p>
    </Dialog>
  );
}
