import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { apiAddress } from "../../../io/http/browser/client.js";
import type { ServiceStatus } from "../../control/status-types.js";

const POLL_MS = { first: 400, usual: 1500 };

/** What a service has on air. It is asked for only while it is in view. */
export function Picture({ service }: { service: ServiceStatus }): JSX.Element {
  const { id, name, isRadio } = service;
  const frame = useRef<HTMLDivElement>(null);
  const [address, setAddress] = useState<string>();
  useEffect(() => () => address && URL.revokeObjectURL(address), [address]);
  useEffect(() => {
    let isShown = !isRadio;
    let hasPicture = false;
    async function follow(): Promise<void> {
      while (isShown) {
        const { top = 0, bottom = 0 } = frame.current?.getBoundingClientRect() ?? {};
        if (!document.hidden && bottom > 0 && top < innerHeight) {
          const picture = await fetch(apiAddress(`services/${id}/picture?wait=false`))
            .then((response) => (response.status === 200 ? response.blob() : undefined))
            .catch(() => undefined);
          hasPicture = picture !== undefined;
          setAddress(picture && URL.createObjectURL(picture));
        }
        await new Promise((resolve) => setTimeout(resolve, POLL_MS[hasPicture ? "usual" : "first"]));
      }
    }
    void follow();
    return () => {
      isShown = false;
    };
  }, [id, isRadio]);
  return (
    <div class="picture" ref={frame}>
      {address && !isRadio ? <img src={address} alt={`What ${name} is showing`} /> : isRadio ? "Radio" : "No picture"}
    </div>
  );
}
