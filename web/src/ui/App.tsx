import { signal } from "@preact/signals";
import { dropped } from "../deck/gather";
import { MapCard } from "../map/MapCard";
import { about, answer, fault, freshAnswer, reading } from "../state/answers";
import { advice } from "../state/changes";
import { openFiles } from "../state/opening";
import { held } from "../state/sliders";
import { deck, isBlank, lastEdit } from "../state/store";
import { isCancelled, notice, progress } from "../state/work";
import { ActionBar } from "./ActionBar";
import { AdviceCard } from "./AdviceCard";
import { Reasons, VerdictCard } from "./Answer";
import { DeckPane } from "./DeckPane";
import { StepCard } from "./Difference";
import { FaultCard, ScriptCard } from "./FaultCard";
import { Welcome } from "./Welcome";

function Results() {
  const [read, found, step] = [reading.value, answer.value, lastEdit.value];
  const isStale = !freshAnswer.value || Object.keys(held.value).length > 0;
  const isWithAdvice = advice.value?.applied !== undefined && !fault.value;
  const stepCard = step && !isWithAdvice && <StepCard label={step.label} />;
  if (read?.is_script) return <ScriptCard />;
  if (fault.value)
    return (
      <>
        <FaultCard fault={fault.value} />
        {stepCard}
      </>
    );
  return (
    <>
      {found ? (
        <VerdictCard answer={found} isStale={isStale} />
      ) : (
        <section class="card verdict pending">
          <h2>{isCancelled.value ? "No verdict yet" : "Checking…"}</h2>
          <p class="quiet">A cold plasma takes a second or so. A warm or magnetised one can take a minute.</p>
        </section>
      )}
      {read && <MapCard reading={read} />}
      {stepCard}
      {read && <AdviceCard />}
      {found && <Reasons answer={found} isStale={isStale} />}
    </>
  );
}

const isDragging = signal(false);

const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");

export function followDrops() {
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    isDragging.value = true;
  });
  addEventListener("dragleave", (event) => (isDragging.value &&= !!event.relatedTarget));
  addEventListener("drop", (event) => {
    isDragging.value = false;
    if (!event.dataTransfer || !hasFiles(event)) return;
    event.preventDefault();
    openFiles(dropped(event.dataTransfer));
  });
}

function Notice() {
  return (
    <div role="alert">
      {notice.value && (
        <p class="notice">
          {notice.value}
          <button onClick={() => (notice.value = "")}>Close</button>
        </p>
      )}
    </div>
  );
}

const isScrolled = signal(false);

const Output = () => (
  <section
    class={isScrolled.value ? "output scrolled" : "output"}
    aria-label="Answer"
    data-busy={!!progress.value}
    onScroll={({ currentTarget }) => (isScrolled.value = currentTarget.scrollTop > 30)}
  >
    {isBlank(deck.value) ? (
      <Welcome />
    ) : (
      <>
        <ActionBar />
        <Results />
      </>
    )}
    <footer>
      ncikit {about.value?.version}. The theory follows X. Xu et al., Comput. Phys. Commun. 184, 2503 (2013).
      A run is stable under 1 e-folding of the amplitude, marginal up to 5, and unstable above.{" "}
      <a href="licences.txt">Licences</a>
    </footer>
  </section>
);

export const App = () => (
  <>
    <header class="masthead">
      <img src="icon.svg" alt="" width="26" height="26" />
      <h1>ncikit</h1>
      <p>
        Numerical Cherenkov check<span class="wide"> for PIC decks</span>
      </p>
      <p class="private">Your deck never leaves this browser</p>
    </header>
    <main>
      <DeckPane />
      <Output />
    </main>
    <Notice />
    {isDragging.value && <div class="drop">Drop a deck, its includes or its folder</div>}
  </>
);
