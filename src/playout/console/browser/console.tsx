import "../../../io/http/browser/base.css";
import "./console.css";
import { type JSX, render } from "preact";
import { useState } from "preact/hooks";
import { call } from "../../../io/http/browser/client.js";
import type { ServiceStatus } from "../../control/status-types.js";
import { AnnouncementDialog } from "./announcement-dialog.js";
import { Card } from "./card.js";
import { clockOf } from "./figures.js";
import { Panels, Problems } from "./panels.js";
import { PlayDialog } from "./play-dialog.js";
import { useStatus } from "./use-status.js";

/** With more services than this, cards are small and can be searched. */
const MANY_SERVICES = 12;
const NOTICE_MS = 6000;

function Console(): JSX.Element {
  const { status, isOffline } = useStatus();
  const [dialog, setDialog] = useState<"announcement" | ServiceStatus>();
  const [notice, setNotice] = useState<{ text: string; isFailure?: boolean }>();
  const [search, setSearch] = useState("");
  async function command(done: string, method: string, path: string): Promise<void> {
    const outcome = await call(method, path).then(
      () => ({ text: done }),
      (error) => ({ text: `Not done: ${error.message}.`, isFailure: true }),
    );
    setNotice(outcome);
    setTimeout(() => setNotice((shown) => (shown === outcome ? undefined : shown)), NOTICE_MS);
  }

  if (!status) return <p class="empty">{isOffline ? "tscast cannot be reached." : "Loading…"}</p>;
  const { name, time, timeZone, services, announcement, problemCount, hasGuideEditor } = status;
  const isCrowded = services.length > MANY_SERVICES;
  const shown = services.filter((each) =>
    `${each.number ?? ""} ${each.name}`.toLowerCase().includes(search.toLowerCase()),
  );
  const close = (): void => setDialog(undefined);
  document.title = `${problemCount > 0 ? `(${problemCount}) ` : ""}${name} - tscast`;
  return (
    <>
      <header>
        <h1 dir="auto">{name}</h1>
        {hasGuideEditor && (
          <nav class="tabs" aria-label="Pages">
            <a href="./" aria-current="page">
              On air
            </a>
            <a href="guide/">Guide</a>
          </nav>
        )}
        <span class="clock">
          {clockOf(time)} in {timeZone}
        </span>
        {isCrowded && (
          <input
            type="search"
            placeholder="Find a service"
            aria-label="Find a service"
            onInput={({ currentTarget }) => setSearch(currentTarget.value)}
          />
        )}
        <button type="button" class="primary" onClick={() => setDialog("announcement")}>
          Announce…
        </button>
        {isOffline && (
          <p class="banner bad" role="alert">
            tscast cannot be reached; what you see is out of date.
          </p>
        )}
        {announcement && (
          <p class="banner notable">
            <span>
              On {announcement.services ? `service ${announcement.services.join(", ")}` : "all services"} since{" "}
              {clockOf(announcement.since)}: <b dir="auto">{announcement.title}</b>
            </span>
            <button type="button" onClick={() => command("The announcement is lifted.", "DELETE", "announcement")}>
              Lift
            </button>
          </p>
        )}
      </header>
      <main class={isOffline ? "stale" : ""}>
        <div>
          <Problems status={status} />
          <section class={isCrowded ? "cards small" : "cards"} aria-label="Services">
            {shown.map((service) => (
              <Card
                key={service.id}
                service={service}
                time={time}
                onCommand={(word) =>
                  command(
                    `${service.name} ${word === "skip" ? "skips" : "resumes"} in a moment.`,
                    "POST",
                    `services/${service.id}/${word}`,
                  )
                }
                onChoose={() => setDialog(service)}
              />
            ))}
          </section>
        </div>
        <Panels status={status} />
      </main>
      <output class={notice?.isFailure ? "failure" : ""}>{notice?.text}</output>
      {dialog === "announcement" && <AnnouncementDialog services={services} onClose={close} />}
      {typeof dialog === "object" && <PlayDialog service={dialog} onClose={close} />}
    </>
  );
}

render(<Console />, document.body);
