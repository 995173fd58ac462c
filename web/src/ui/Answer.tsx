import type { Check } from "../engine/types";
import type { Answer } from "../state/answers";
import { advice, advise } from "../state/changes";
import { capital, Prose, significant } from "./text";

const Figure = ({ label, value }: { label: string; value: string }) => (
  <div>
    <dt>{label}</dt>
    <dd>{value}</dd>
  </div>
);

/** Above the step's limit, that is what ends the run. Where more than the NCI grows, the labels say which it is. */
function Growth({ check }: { check: Check }) {
  const limits = check.other.filter((one) => check.cause === "step" && one.largest_stable_step !== null);
  const fastest = Math.max(0, ...limits.map((one) => one.growth_per_step));
  const [growth, steps, of] =
    fastest > 0
      ? [fastest, Math.floor(5 / fastest), " (step limit)"]
      : [check.growth_per_step, check.safe_steps, check.other.length > 0 ? " (NCI alone)" : ""];
  return (
    <>
      <Figure label={`Growth per step${of}`} value={significant(growth)} />
      <Figure label={`Steps to 5 e-foldings${of}`} value={steps === null ? "∞" : significant(steps)} />
    </>
  );
}

export function VerdictCard({ answer: { check, wording }, isStale }: { answer: Answer; isStale: boolean }) {
  const [, word = "", rest = wording.headline] = /^(\w+): (.*)$/s.exec(wording.headline) ?? [];
  return (
    <section
      class={`card verdict ${wording.tone}`}
      aria-label="Verdict"
      aria-live="polite"
      aria-busy={isStale}
    >
      <header>
        <h2>{capital(word.toLowerCase())}</h2>
        {wording.tone !== "stable" && !advice.value && (
          <button class="primary" onClick={advise}>
            What cures it?
          </button>
        )}
      </header>
      <p class="headline">
        <Prose text={capital(rest)} />
      </p>
      <dl class="figures">
        <Figure label="E-foldings of NCI" value={significant(check.efolds)} />
        <Figure label="Harm" value={capital(check.harm.level)} />
        <Growth check={check} />
      </dl>
      {check.warnings.map((warning) => (
        <p class="warning">
          <b>Warning.</b> <Prose text={warning} />
        </p>
      ))}
    </section>
  );
}

const Entry = ({ label, paragraphs }: { label: string; paragraphs: string[] }) => (
  <div>
    <dt>{label}</dt>
    {paragraphs.map((text) => (
      <dd>
        <Prose text={text} />
      </dd>
    ))}
  </div>
);

export function Reasons({ answer: { check, wording }, isStale }: { answer: Answer; isStale: boolean }) {
  const isSaid = (paragraphs: string[]) => paragraphs.every((text) => check.warnings.includes(text));
  return (
    <section class="card" aria-labelledby="reasons-title" aria-busy={isStale}>
      <header>
        <h2 id="reasons-title">The reasons</h2>
      </header>
      <dl class="entries">
        {wording.explanation.map(
          ([label, paragraphs]) => !isSaid(paragraphs) && <Entry label={label} paragraphs={paragraphs} />,
        )}
        <Entry label="Theory" paragraphs={[`The ${wording.theory}.`]} />
      </dl>
      <details>
        <summary>The deck, as it was read</summary>
        <dl class="entries">
          {wording.outline.map(([label, phrase]) => (
            <Entry label={label} paragraphs={[phrase]} />
          ))}
        </dl>
        <table>
          <thead>
            <tr>
              <th>Setting</th>
              <th>Value</th>
              <th>From</th>
            </tr>
          </thead>
          <tbody>
            {wording.settings.map((cells) => (
              <tr>
                {cells.map((cell) => (
                  <td>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </details>
      {check.next.length > 0 && (
        <details>
          <summary>Go further on the command line</summary>
          {check.next.map(({ why, command }) => (
            <>
              <p>{why}</p>
              <pre>{command}</pre>
            </>
          ))}
        </details>
      )}
    </section>
  );
}
