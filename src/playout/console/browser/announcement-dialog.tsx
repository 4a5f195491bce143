import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../../../io/http/browser/client.js";
import type { AnnouncementRequest, ClipChoice, ServiceStatus } from "../../control/status-types.js";
import { Modal } from "./modal.js";

export function AnnouncementDialog({ services, onClose }: { services: ServiceStatus[]; onClose(): void }): JSX.Element {
  const [offered, setOffered] = useState<ClipChoice[]>([]);
  const [clip, setClip] = useState("");
  const [text, setText] = useState("");
  /** Undefined for all. */
  const [chosen, setChosen] = useState<number[]>();
  useEffect(() => {
    call<ClipChoice[]>("GET", "announcement/choices").then(setOffered, () => {});
  }, []);
  const request: AnnouncementRequest = { ...(clip ? { clip } : { text }), services: chosen };
  const toggle = (id: number): void =>
    setChosen(chosen?.includes(id) ? chosen.filter((other) => other !== id) : [...(chosen ?? []), id]);
  return (
    <Modal title="Announcement" onClose={onClose}>
      {(attempt) => (
        <form
          onSubmit={(submission) => {
            submission.preventDefault();
            attempt(() => call("POST", "announcement", request));
          }}
        >
          {offered.length > 0 && (
            <label>
              <span>Show</span>
              <select aria-label="Show" value={clip} onChange={({ currentTarget }) => setClip(currentTarget.value)}>
                <option value="">A typed message</option>
                {offered.map(({ id, title }) => (
                  <option key={id} value={id}>
                    {title}
                  </option>
                ))}
              </select>
            </label>
          )}
          {!clip && (
            <label>
              Message
              <textarea
                rows={4}
                required
                dir="auto"
                value={text}
                onInput={({ currentTarget }) => setText(currentTarget.value)}
              />
            </label>
          )}
          <label class="tick">
            <input type="checkbox" checked={!chosen} onChange={() => setChosen(chosen ? undefined : [])} /> On all
            services
          </label>
          {chosen && (
            <fieldset class="choices" aria-label="Services">
              {services.map(({ id, name }) => (
                <label class="tick" key={id}>
                  <input type="checkbox" checked={chosen.includes(id)} onChange={() => toggle(id)} /> {name}
                </label>
              ))}
            </fieldset>
          )}
          <p class="hint">
            It stays until it is lifted. Radio services take only clips. This is no certified alarm system.
          </p>
          <button type="submit" class="primary">
            Put on air
          </button>
        </form>
      )}
    </Modal>
  );
}
