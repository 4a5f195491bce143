import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Runs a request. The dialog closes if it succeeds, and otherwise says why it has not. */
export type Attempt = (request: () => Promise<unknown>) => void;

interface Props {
  title: string;
  children(attempt: Attempt): ComponentChildren;
  onClose(): void;
}

export function Modal({ title, children, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [failure, setFailure] = useState<Error>();
  const [isBusy, setBusy] = useState(false);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const attempt: Attempt = async (request) => {
    if (isBusy) return;
    setBusy(true);
    await request().then(() => dialog.current?.close(), setFailure);
    setBusy(false);
  };
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title} aria-busy={isBusy}>
      <h2 dir="auto">{title}</h2>
      {children(attempt)}
      {failure && (
        <p class="failure" role="alert">
          Not done: {failure.message}.
        </p>
      )}
      <button type="button" class="close" onClick={() => dialog.current?.close()}>
        Cancel
      </button>
    </dialog>
  );
}
