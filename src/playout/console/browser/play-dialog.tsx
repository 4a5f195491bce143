import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../../../io/http/browser/client.js";
import type { PlayRequest, ServiceChoices, ServiceStatus } from "../../control/status-types.js";
import { lengthText } from "./figures.js";
import { type Attempt, Modal } from "./modal.js";

/** A service's clips, feeds and stream events. */
export function PlayDialog({ service, onClose }: { service: ServiceStatus; onClose(): void }): JSX.Element {
  const path = `services/${service.id}`;
  const [search, setSearch] = useState("");
  const [data, setData] = useState("");
  const [choices, setChoices] = useState<ServiceChoices>({ clips: [], clipCount: 0, feeds: [], events: [] });
  useEffect(() => {
    let isLatest = true;
    call<ServiceChoices>("GET", `${path}/choices?search=${encodeURIComponent(search)}`).then(
      (answer) => isLatest && setChoices(answer),
      // The page's header says that the station cannot be reached.
      () => {},
    );
    return () => {
      isLatest = false;
    };
  }, [search]);

  function playable(attempt: Attempt, title: string, note: string, request: PlayRequest): JSX.Element {
    const button = (when: "now" | "next", label: string): JSX.Element => (
      <button
        type="button"
        aria-label={`Play ${title} ${when}`}
        onClick={() => attempt(() => call("POST", `${path}/play`, { ...request, when }))}
      >
        {label}
      </button>
    );
    return (
      <li key={request.clip ?? request.feed}>
        <span dir="auto">{title}</span>
        <small>{note}</small>
        {button("now", "Now")}
        {button("next", "Next")}
      </li>
    );
  }

  const { clips, clipCount, feeds, events } = choices;
  return (
    <Modal title={`Play on ${service.name}`} onClose={onClose}>
      {(attempt) => (
        <>
          <label>
            Find a clip
            <input type="search" value={search} onInput={({ currentTarget }) => setSearch(currentTarget.value)} />
          </label>
          <ul class="choices">
            {feeds.map((feed) => playable(attempt, feed, "live", { feed }))}
            {clips.map(({ id, title, seconds }) =>
              playable(attempt, title, seconds === null ? "not ready" : lengthText(seconds), { clip: id }),
            )}
          </ul>
          {clipCount > clips.length && <p class="hint">{clipCount - clips.length} more; search to find them.</p>}
          {events.length > 0 && (
            <>
              <label>
                Data for an HbbTV stream event
                <input value={data} onInput={({ currentTarget }) => setData(currentTarget.value)} />
              </label>
              <div class="commands">
                {events.map((name) => (
                  <button
                    type="button"
                    key={name}
                    onClick={() => attempt(() => call("POST", `${path}/fire`, { name, data }))}
                  >
                    Fire {name}
                  </button>
                ))}
              </div>
            </>
          )}
        </>
      )}
    </Modal>
  );
}
