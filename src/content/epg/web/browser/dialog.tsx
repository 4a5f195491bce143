import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { ApiError } from "../../../../io/http/browser/client.js";

interface Props {
  title: string;
  children: ComponentChildren;
  /** @param overwrites whether the user has chosen to replace someone else's change */
  onSave(overwrites: boolean): Promise<unknown>;
  onDelete?(): Promise<unknown>;
  onClose(): void;
}

/** A form that stays open, with all that was typed, until it is saved or cancelled. */
export function Dialog({ title, children, onSave, onDelete, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const isBusy = useRef(false);
  const [failure, setFailure] = useState<Error>();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  async function attempt(action: () => Promise<unknown>): Promise<void> {
    if (isBusy.current) return;
    isBusy.current = true;
    await action().then(() => dialog.current?.close(), setFailure);
    isBusy.current = false;
  }
  const isOutdated =
    failure instanceof ApiError && failure.status === 409 && failure.message.startsWith("someone else");
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title}>
      <form
        onSubmit={(submission) => {
          submission.preventDefault();
          attempt(() => onSave(false));
        }}
      >
        <h2>{title}</h2>
        {children}
        {failure && (
          <p class="failure" role="alert">
            Not saved: {failure.message}. {isOutdated && "Cancel to see their version, or "}
            {isOutdated && (
              <button type="button" onClick={() => attempt(() => onSave(true))}>
                Replace it with mine
              </button>
            )}
          </p>
        )}
        <div class="actions">
          <button type="submit" class="primary">
            Save
          </button>
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          {onDelete && (
            <button type="button" class="danger" onClick={() => attempt(onDelete)}>
              Delete
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}

type FieldProps = { label: string; value: string; onValue(value: string): void } & Record<string, unknown>;

export function Field({ label, onValue, ...attributes }: FieldProps): JSX.Element {
  return (
    <label>
      {label}
      <input {...attributes} onInput={({ currentTarget }) => onValue(currentTarget.value)} />
    </label>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  /** Each value, and what to show for it. */
  options: [string, string][];
  onValue(value: string): void;
}

export function Choice({ label, value, options, onValue }: ChoiceProps): JSX.Element {
  return (
    <label>
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={({ currentTarget }) => onValue(currentTarget.value)}>
        {options.map(([key, shown]) => (
          <option key={key} value={key}>
            {shown}
          </option>
        ))}
      </select>
    </label>
  );
}
