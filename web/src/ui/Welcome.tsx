import { EXAMPLES } from "../deck/examples";
import { about } from "../state/answers";
import { open } from "../state/changes";

export function Welcome() {
  const codes = about.value?.codes.filter((code) => !code.is_script) ?? [];
  return (
    <section class="welcome">
      <h2>Will your run blow up?</h2>
      <p class="lead">
        A plasma that drifts near the speed of light through a particle-in-cell grid goes unstable for purely
        numerical reasons. Paste the deck that you are about to submit, and see how fast the numerical
        Cherenkov instability grows in it, what harm that does, and the cheapest cure.
      </p>
      <ul class="codes" aria-label="The formats that are read">
        {codes.map(({ title }) => (
          <li>{title}</li>
        ))}
      </ul>
      <h3>Or start from an example</h3>
      <div class="gallery">
        {EXAMPLES.map(({ title, about, deck }) => (
          <button onClick={() => open(deck, "Opened an example")}>
            <b>{title}</b>
            <span>{about}</span>
          </button>
        ))}
      </div>
    </section>
  );
}
