// What the performer is working on: a voice, the corpus that it plays, and a region of that.

import { send } from "./connection.js";
import { Cell, derived } from "../base/reactive.js";
import { inPairs } from "../base/scale.js";
import { childrenOf, isUnset, numberAt, set, textAt, valuesAt } from "./tree.js";

export const wantedVoice = new Cell("");
export const wantedRegion = new Cell("");

/** Each of these is "" while there is none. */
export const voice = derived(() => {
  const voices = childrenOf("/voice");
  return voices.includes(wantedVoice.get()) ? wantedVoice.get() : voices[0] ?? "";
});

export const corpusName = derived(() =>
  (voice.get() ? textAt(`/voice/${voice.get()}/corpus`) : childrenOf("/corpus")[0] ?? ""));

/** @param {string} name */
export const regionPath = (name) => `/corpus/${corpusName.get()}/region/${name}`;

/** @param {string} name  Its stretches, each a start and an end in seconds. */
export const stretchesOf = (name) => (name ? inPairs(valuesAt(regionPath(name)).map(Number)) : []);

/** @param {string} name  The others are files, and markers in them. */
export const isUsers = (name) => valuesAt(`${regionPath(name)}/in-files`).length > 0;

/** The user's come first. The one file of a corpus is a region too, but of no use. */
export const regions = derived(() => {
  const path = `/corpus/${corpusName.get()}`;
  const names = childrenOf(`${path}/region`);
  /** @param {string} name */
  const isPart = (name) =>
    stretchesOf(name).some(([start, end]) => end - start < numberAt(`${path}/duration`) - 0.01);
  return [...names.filter(isUsers), ...names.filter((name) => !isUsers(name) && isPart(name))];
});

/** Until one is chosen: one that steers the voice, or else the user's first. */
export const region = derived(() => {
  const names = regions.get();
  const constrained = childrenOf(`/voice/${voice.get()}/constraint`);
  return [wantedRegion.get(), ...constrained].find((name) => names.includes(name))
    ?? names.find(isUsers) ?? "";
});

/**
 * Does something to the voice, and then has it play, so that the gesture is heard. Without a voice,
 * this makes one for the corpus on show.
 * @param {(path: string) => void} act
 */
export function perform(act) {
  const path = `/voice/${voice.peek() || corpusName.peek()}`;
  act(path);
  if (!numberAt(`${path}/play`)) {
    set(`${path}/play`, 1);
  }
}

/** @param {string} name  Of a voice. */
export const isCloud = (name) =>
  ["engine", "playing"].some((leaf) => textAt(`/voice/${name}/${leaf}`) === "cloud");

/**
 * Has the voice go on from there. A cloud that has a position moves there instead.
 * @param {number} seconds
 * @param {boolean} placing  Gives a cloud a position if it has none.
 */
export const seed = (seconds, placing = false) => perform((path) => {
  if (isCloud(voice.peek()) && (placing || !isUnset(`${path}/cloud/position`))) {
    set(`${path}/cloud/position`, seconds / numberAt(`/corpus/${corpusName.peek()}/duration`));
  } else {
    send(`${path}/seed/time`, seconds);
  }
});
