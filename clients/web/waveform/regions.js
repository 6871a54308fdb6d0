// Making and choosing regions: the row of names above the waveform.

import { button, carefulButton, find, keepAttribute, showWhile } from "../base/dom.js";
import { send } from "../state/connection.js";
import { effect } from "../base/reactive.js";
import {
  corpusName, isUsers, region, regionPath, regions, stretchesOf, voice, wantedRegion,
} from "../state/selection.js";
import { childrenOf, command, refresh, reset, specOf } from "../state/tree.js";
import { freeName, nextName } from "../base/format.js";

/**
 * @param {string} name
 * @param {number[][]} stretches
 */
function setRegion(name, stretches) {
  send(regionPath(name), ...stretches.flat());
  wantedRegion.set(name);
  refresh(`/corpus/${corpusName.peek()}`);
}

/** @param {number[]} stretch  Becomes a region, with the name that was typed for it, if any. */
export function markRegion(stretch) {
  const field = find("region-name", HTMLInputElement);
  const taken = childrenOf(`/corpus/${corpusName.peek()}/region`);
  setRegion(field.value ? freeName(field.value, taken) : nextName("region", taken), [stretch]);
  field.value = "";
}

/**
 * Adds a stretch to the chosen region.
 * @param {number[]} stretch
 * @param {number} [replaced]  The index of one that makes way for it.
 */
export function reshapeRegion(stretch, replaced) {
  const kept = stretchesOf(region.peek()).filter((_, index) => index !== replaced);
  setRegion(region.peek(), [...kept, stretch].sort((a, b) => a[0] - b[0]));
}

/** The voice's weight goes too, or it would lie in wait for the next region of that name. */
function dropRegion() {
  const weight = `/voice/${voice.peek()}/constraint/${region.peek()}`;
  if (specOf(weight)) {
    reset(weight);
  }
  command(`${regionPath(region.peek())}/free`);
}

export function showRegions() {
  effect(() => find("regions").replaceChildren(...regions.get().map((name) => {
    const chip = button({ class: "chip" }, () => wantedRegion.set(name), name);
    keepAttribute(chip, "aria-pressed", () => region.get() === name);
    return chip;
  })));
  const spot = button({ title: "Adds every stretch that sounds like this region" }, async () => {
    spot.disabled = true;
    await command(`${regionPath(region.peek())}/spot`);
    spot.disabled = false;
  }, "Find alike");
  const drop = carefulButton({ title: "Drops this region" }, dropRegion, "Drop");
  find("region-actions").append(spot, drop);
  showWhile(find("region-actions"), () => region.get());
  showWhile(drop, () => isUsers(region.get()));
  showWhile(find("waveform-hint"), () => regions.get().length === 0);
}
