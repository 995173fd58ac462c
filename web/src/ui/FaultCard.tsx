import { baseName } from "../deck/paths";
import type { Fault } from "../engine/types";
import { reading } from "../state/answers";
import { deck } from "../state/store";
import { fileAtFault, goToFault } from "./Editor";
import { capital, Prose } from "./text";

const TITLES = {
  Invalid: "The deck cannot be read",
  Unsupported: "There is no model for this",
  TooLarge: "The deck is past a limit",
  Crashed: "ncikit has failed",
};

export function ScriptCard() {
  const name = baseName(deck.value.path);
  // Any other name would need a shell's quotes.
  const script = /^\w[\w.-]*\.py$/.test(name) ? name : "script.py";
  return (
    <section class="card verdict asking" role="alert">
      <h2>This deck is a Python script</h2>
      <p class="headline">
        It says nothing until it has run, and this page runs nothing. Where the script runs, install ncikit
        and have it write the native file:
      </p>
      <pre>ncikit show {script} --run-python --toml &gt; native.toml</pre>
      <p>
        Then drop <code>native.toml</code> here. It holds the densest plasma, in a periodic box. For the
        deck's own box and profile, use the command itself:
      </p>
      <pre>ncikit check {script} --run-python</pre>
    </section>
  );
}

export function FaultCard({ fault: { kind, message, file, line, key, help } }: { fault: Fault }) {
  const asked = reading.value?.fields.find((field) => field.is_needed || (field.key === key && !line));
  const isQuestion = asked && deck.value.overrides.every(([given]) => given !== asked.key);
  const goToField = () => {
    const field = document.getElementById(asked?.key ?? "");
    field?.closest("details")?.setAttribute("open", "");
    field?.focus();
  };
  return (
    <section class={`card verdict ${isQuestion ? "asking" : "fault"}`} role="alert">
      <h2>
        {isQuestion ? "One thing that the deck does not say" : asked ? "An option is wrong" : TITLES[kind]}
      </h2>
      <p class="headline">
        {key && (
          <>
            <code>{key}</code>:{" "}
          </>
        )}
        <Prose text={message} />
      </p>
      {help && (
        <p>
          <Prose text={capital(help)} />
        </p>
      )}
      {kind === "Crashed" && (
        <p>
          The page needs a browser with WebAssembly's vectors. If yours has them, this is a fault in ncikit:
          please report it, with the deck.
        </p>
      )}
      {asked && (
        <button class="primary" onClick={goToField}>
          Give {asked.key}
        </button>
      )}
      {!asked && !!line && fileAtFault.value && (
        <button onClick={goToFault}>
          Go to line {line} of {baseName(file ?? "")}
        </button>
      )}
    </section>
  );
}
