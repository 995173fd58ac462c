import { useEffect, useRef } from "preact/hooks";
import type { Cure } from "../engine/types";
import { freshAnswer } from "../state/answers";
import { advice, advise, apply, undo } from "../state/changes";
import { advised, isHarmlessGoal } from "../state/store";
import { advising } from "../state/work";
import { Difference } from "./Difference";
import { capital, Prose, significant } from "./text";

function Option({ cure, index, isApplied }: { cure: Cure; index: number; isApplied: boolean }) {
  const crossing = cure.efolds_full_crossing;
  const effects = cure.side_effects.slice(cure.warnings.length).join(" ");
  return (
    <li class={isApplied ? "applied" : ""}>
      <div class="what">
        <h3>
          <span class="number">{index + 1}</span>
          {capital(cure.summary)}
        </h3>
        <p class="quiet">
          <b>{significant(cure.cost, 2)}×</b> the cost · <b>{significant(cure.efolds, 2)}</b> e-foldings
          {crossing !== null && ` (${significant(crossing, 2)} in the full crossing)`} · harm:{" "}
          {cure.harm.level}
        </p>
      </div>
      <button
        class={index === 0 && !isApplied ? "primary" : ""}
        onClick={isApplied ? undo : () => apply(cure, index)}
      >
        {isApplied ? "Undo" : "Apply"}
        <span class="unseen"> option {index + 1}</span>
      </button>
      <div class="more">
        {isApplied ? (
          <Difference />
        ) : (
          <p class="edits">
            {Object.entries(cure.edits).map(([key, value]) => (
              <code>
                {key} = {value}
              </code>
            ))}
          </p>
        )}
        {[cure.rebuild, ...cure.warnings].map(
          (text) =>
            text && (
              <p class="warning">
                <Prose text={text} />
              </p>
            ),
        )}
        {effects && (
          <p class="quiet">
            <Prose text={effects} />
          </p>
        )}
      </div>
    </li>
  );
}

export function AdviceCard() {
  const [found, isSearching] = [advice.value, !!advising.progress.value];
  const card = useRef<HTMLElement>(null);
  const wasSearching = useRef(false);
  useEffect(() => {
    // The search may have been started from the verdict.
    if (wasSearching.current !== isSearching) card.current?.scrollIntoView({ block: "nearest" });
    wasSearching.current = isSearching;
  }, [isSearching]);
  return (
    <section ref={card} class="card" aria-labelledby="advice-title">
      <header>
        <h2 id="advice-title">Cures</h2>
        <div class="row">
          <select
            aria-label="Goal"
            value={String(isHarmlessGoal.value)}
            onChange={({ currentTarget }) => {
              isHarmlessGoal.value = currentTarget.value === "true";
              advised.value = null;
              advising.stop();
            }}
          >
            <option value="false">Goal: a stable run</option>
            <option value="true">Goal: no harm</option>
          </select>
          <button
            class={found || freshAnswer.value?.wording.tone === "stable" ? "" : "primary"}
            aria-disabled={isSearching}
            onClick={isSearching ? undefined : advise}
          >
            {isSearching ? "Searching…" : "Find cures"}
          </button>
        </div>
      </header>
      <p role="status" class={found ? "" : "quiet"}>
        {advising.wasCancelled.value
          ? "Cancelled."
          : found
            ? found.advice.text.split("\n\n")[0]
            : "Search the schemes that your code offers for the cheapest edits to this deck."}
      </p>
      {found && found.advice.cures.length > 0 && (
        <ol class="cures">
          {found.advice.cures.map((cure, index) => (
            <Option cure={cure} index={index} isApplied={found.applied === index} />
          ))}
        </ol>
      )}
      {found && (
        <details>
          <summary>The whole advice, with its table and notes</summary>
          <pre class="wide" tabIndex={0}>
            {found.advice.text}
          </pre>
        </details>
      )}
    </section>
  );
}
