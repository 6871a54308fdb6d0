// The map: the corpus on two features. A tap makes the voice seek, and a drag steers it.

import { INK, voiceColour } from "../widgets/colours.js";
import { corpus } from "../state/corpus.js";
import { find } from "../base/dom.js";
import { paintPlaying, paintRing, paintTarget } from "./lights.js";
import { Plot } from "./plot.js";
import { Cell, derived, effect } from "../base/reactive.js";
import { clamp } from "../base/scale.js";
import { perform, region, seed, stretchesOf, voice } from "../state/selection.js";
import { ARROWS, Surface } from "../widgets/canvas.js";
import { command, numberAt, set, valuesAt } from "../state/tree.js";

const KEY_STEP = 0.05;

const axes = new Cell(["centroid", "loudness"]);

/** @param {string} feature */
const targetPath = (feature) => `/voice/${voice.get()}/target/${feature}`;
const target = () => axes.get().map((feature) => numberAt(targetPath(feature), NaN));
const release = () => voice.peek() && command(targetPath("clear"));

/** @param {number[]} ranks */
function steer(ranks) {
  perform((path) =>
    axes.peek().forEach((feature, axis) => set(`${path}/target/${feature}`, ranks[axis])));
}

/**
 * Choosing the other axis's feature swaps the two.
 * @param {HTMLSelectElement} select
 * @param {number} axis
 */
function offerFeatures(select, axis) {
  effect(() => {
    const names = corpus.get()?.features.map(({ name }) => name) ?? axes.get();
    select.replaceChildren(...names.map((name) => new Option(name)));
    select.value = axes.get()[axis];
  });
  select.addEventListener("change", () => {
    const chosen = [...axes.peek()];
    if (chosen[1 - axis] === select.value) {
      chosen[1 - axis] = chosen[axis];
    }
    chosen[axis] = select.value;
    axes.set(chosen);
  });
}

/**
 * @param {Surface} surface
 * @param {Cell<Plot | null>} plot
 */
function listen(surface, plot) {
  /** @param {import("../widgets/canvas.js").Spot} spot */
  const seedAt = (spot) => {
    const shown = plot.peek();
    if (shown) {
      seed(shown.corpus.starts[shown.nearest(spot)]);
    }
  };
  surface.onGesture(seedAt, () => {
    const shown = plot.peek();
    return shown && { move: (spot) => steer(shown.ranksAt(spot)) };
  });
  surface.onKey(({ key }) => {
    const shown = plot.peek();
    const arrow = ARROWS.get(key);
    const ranks = target().map((rank) => (Number.isNaN(rank) ? 0.5 : rank));
    if (shown && arrow) {
      steer(ranks.map((rank, axis) => clamp(rank + KEY_STEP * arrow[axis])));
    } else if (shown && key === "Enter") {
      seedAt(shown.spotAt(ranks));
    } else if (key === "Escape") {
      release();
    } else {
      return false;
    }
    return true;
  });
}

export function showMap() {
  const surface = new Surface(find("map"));
  const plot = derived(() => {
    const shown = corpus.get();
    return shown && new Plot(shown, axes.get(), surface.width, surface.height);
  });
  // The points are painted once, so a frame costs the same however many there are.
  surface.addLayer((pen) => {
    plot.get()?.paintPoints(pen, stretchesOf(region.get()));
    plot.get()?.paintAxes(pen);
  });
  const hovered = derived(() => {
    const spot = surface.hover.get();
    return spot ? plot.get()?.nearest(spot) : undefined;
  });
  surface.addLayer((pen) => {
    const shown = plot.get();
    const point = hovered.get();
    if (!shown) {
      return false;
    }
    if (point !== undefined) {
      paintRing(pen, shown.spotOf(point), shown.radius + 5, INK);
    }
    paintTarget(pen, shown, target(), voiceColour(voice.get()));
    return paintPlaying(pen, shown);
  });
  listen(surface, plot);

  offerFeatures(find("axis-x", HTMLSelectElement), 0);
  offerFeatures(find("axis-y", HTMLSelectElement), 1);
  const releaser = find("release", HTMLButtonElement);
  releaser.addEventListener("click", release);
  effect(() => {
    const features = corpus.get()?.features ?? [];
    releaser.disabled = features.every(({ name }) => valuesAt(targetPath(name)).length === 0);
  });
}
