import { useEffect, useState } from "preact/hooks";
import { apiAddress } from "../../../io/http/browser/client.js";
import type { ConsoleStatus } from "../console-status.js";

const RECONNECT_MS = 2000;

/** Follows the status while the page is in view, so that a forgotten tab costs the station nothing. */
export function useStatus(): { status: ConsoleStatus | undefined; isOffline: boolean } {
  const [status, setStatus] = useState<ConsoleStatus>();
  const [isOffline, setOffline] = useState(false);
  useEffect(() => {
    let source: EventSource | undefined;
    let retry: number | undefined;
    function connect(): void {
      source?.close();
      clearTimeout(retry);
      if (document.hidden) return;
      source = new EventSource(apiAddress("events"));
      source.addEventListener("status", ({ data }) => {
        setStatus(JSON.parse(data));
        setOffline(false);
      });
      source.onerror = () => {
        source?.close();
        setOffline(true);
        retry = window.setTimeout(connect, RECONNECT_MS);
      };
    }
    connect();
    document.addEventListener("visibilitychange", connect);
  }, []);
  return { status, isOffline };
}
