import type { Slider } from "../engine/types";
import { held, moves, release, slide, whatIfs } from "../state/sliders";
import { percent, significant } from "./text";

function Control({ slider }: { slider: Slider }) {
  const { knob, label, limit } = slider;
  const value = held.value[knob] ?? slider.value;
  // The deck's own value has a stop too, so that the slider can come back to it.
  const origin = moves.value.earlier?.origins[knob] ?? slider.value;
  const others = slider.stops.filter((stop) => Math.abs(stop - origin) > 1e-4 * origin);
  const stops = [...others, origin].sort((a, b) => a - b);
  const nearest = (to: number) => {
    const distances = stops.map((stop) => Math.abs(stop - to));
    return distances.indexOf(Math.min(...distances));
  };
  const share = (to: number) => percent(nearest(to) / (stops.length - 1));
  return (
    <div class="slider">
      <label for={knob}>{label}</label>
      <b>{significant(value, 4)}</b>
      <input
        id={knob}
        type="range"
        max={stops.length - 1}
        value={nearest(value)}
        aria-valuetext={significant(value, 4)}
        style={{ "--filled": share(value) }}
        onInput={({ currentTarget }) => slide(slider, stops[currentTarget.valueAsNumber] ?? value)}
        onChange={release}
        // A slider that comes back to where it started reports no change.
        onPointerUp={release}
      />
      {limit !== null && (
        <small class="limit" style={{ "--at": share(limit) }}>
          vacuum limit {significant(limit, 4)}
        </small>
      )}
    </div>
  );
}

export const Sliders = ({ sliders }: { sliders: Slider[] }) => (
  <div class="sliders" role="group" aria-label="Try other settings">
    {sliders.map((slider) => (
      <Control key={slider.knob} slider={slider} />
    ))}
    <p class={whatIfs.value ? "warning" : "quiet"} aria-live="polite">
      {whatIfs.value ||
        "Let go of a slider, and the run is checked again. The deck is edited where ncikit can write the value."}
    </p>
  </div>
);
