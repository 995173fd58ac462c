// What a deck cannot say. The engine tells which options the deck's reader has asked for.

import { useLayoutEffect, useRef } from "preact/hooks";
import type { Field } from "../engine/types";
import { fault, reading } from "../state/answers";
import { override } from "../state/changes";
import { deck } from "../state/store";

/** Above the answer, an open form would push it out of view. */
const IS_BESIDE = matchMedia("(width >= 60rem)").matches;

const valueOf = (key: string) => deck.value.overrides.findLast(([own]) => own === key)?.[1] ?? "";

function Option({ field: { key, help, choices, assumed, is_needed } }: { field: Field }) {
  const value = valueOf(key);
  const isAtFault = is_needed || fault.value?.key === key;
  const hint = isAtFault ? "needed" : assumed ? `${assumed} (assumed)` : "not given";
  const common = {
    id: key,
    "aria-invalid": isAtFault,
    "aria-describedby": `${key}-help`,
    onChange: ({ currentTarget }: { currentTarget: { value: string } }) =>
      override(key, currentTarget.value.trim()),
  };
  return (
    <div class="option">
      <label for={key}>{key}</label>
      {choices.length > 0 ? (
        <select {...common} value={value} class={value ? "" : "unset"}>
          <option value="">{hint}</option>
          {[...new Set([...choices, value])].filter(Boolean).map((choice) => (
            <option>{choice}</option>
          ))}
        </select>
      ) : (
        <TextField {...common} value={value} placeholder={hint} />
      )}
      <small id={`${key}-help`}>{help}</small>
    </div>
  );
}

/** What is being typed stays, whatever else is drawn anew. */
function TextField({ value, ...rest }: { value: string; placeholder: string }) {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (input.current) input.current.value = value;
  }, [value]);
  return <input {...rest} ref={input} type="text" spellcheck={false} autocomplete="off" />;
}

const list = (fields: Field[]) => (
  <div class="fields">
    {fields.map((field) => (
      <Option key={field.key} field={field} />
    ))}
  </div>
);

export function Options() {
  const isOpen = ({ key, choices }: Field) =>
    choices.length !== 1 || valueOf(key) || fault.value?.key === key;
  const fields = reading.value?.fields.filter(isOpen) ?? [];
  const [compiled, general] = [true, false].map((kind) =>
    fields.filter((field) => field.is_compiled === kind),
  );
  const others = deck.value.overrides.filter(([key]) => fields.every((field) => field.key !== key));
  const count = (some: Field[]) => some.filter(({ key }) => valueOf(key)).length;
  if (!compiled || !general || fields.length + others.length === 0) return null;
  return (
    <div class="options">
      {others.length > 0 && (
        <div class="row apart">
          <span class="quiet">Not in the deck:</span>
          {others.map(([key, value]) => (
            <button aria-label={`Remove ${key}=${value}`} onClick={() => override(key, "")}>
              <code>
                {key}={value}
              </code>{" "}
              ×
            </button>
          ))}
        </div>
      )}
      {compiled.length > 0 && (
        <details open={IS_BESIDE}>
          <summary>How is your {reading.value?.code} built and set up?</summary>
          {list(compiled)}
        </details>
      )}
      {general.length > 0 && (
        <details>
          <summary>
            Heat, field, loading and bunch{" "}
            {count(general) > 0 && <span class="quiet">{count(general)} given</span>}
          </summary>
          {list(general)}
        </details>
      )}
    </div>
  );
}
