// Where in the corpus each voice is. The daemon tells when a grain begins; the rest is reckoned.

import { corpus } from "./corpus.js";
import { onMessage, online } from "./connection.js";
import { Cell } from "../base/reactive.js";
import { isCloud } from "./selection.js";
import { childrenOf, nowSeconds, numberAt, textAt } from "./tree.js";

/**
 * @typedef {object} Grain
 * @property {number} beganS
 * @property {number} positionS
 * @property {number} durationS
 * @property {number} pace
 * @property {number} scatter  From 0 to 1 at random, to draw overlapping grains apart.
 */

export const TRAIL_S = 4;
const LATE_S = 0.25; // how long after its end a grain may still be waiting for news of the next

/** @type {Map<string, Cell<Grain[]>>} each voice's latest grains, oldest first */
const histories = new Map();

/** @param {string} voice  Whether its engine makes new sound, which has no place in the corpus. */
export const computes = (voice) =>
  corpus.get()?.computing.includes(textAt(`/voice/${voice}/playing`)) ?? false;

/** @param {string} voice */
function historyOf(voice) {
  const history = histories.get(voice) ?? new Cell(/** @type {Grain[]} */ ([]));
  histories.set(voice, history);
  return history;
}

export function followGrains() {
  onMessage(({ address, values }) => {
    const voice = /^\/voice\/([^/]+)\/grain$/.exec(address)?.[1];
    if (!voice) {
      return;
    }
    const [, positionS, durationS] = values.map(Number);
    const beganS = nowSeconds();
    const pace = 2 ** (numberAt(`/voice/${voice}/pitch`) / 12);
    const recent = historyOf(voice).peek()
      .filter((grain) => grain.beganS + grain.durationS > beganS - TRAIL_S);
    historyOf(voice).set([...(computes(voice) ? [] : recent),
      { beganS, positionS, durationS, pace, scatter: Math.random() }]);
  });
}

/** @param {string} corpusName */
const voicesOn = (corpusName) => childrenOf("/voice").filter((voice) =>
  online.get() && textAt(`/voice/${voice}/corpus`) === corpusName
  && numberAt(`/voice/${voice}/play`) && !computes(voice));

/**
 * The latest grains of each cloud. Of a dense one the daemon tells only some.
 * @param {string} corpusName
 */
export function cloudsOn(corpusName) {
  const now = nowSeconds();
  return voicesOn(corpusName).filter(isCloud).map((voice) => ({
    voice,
    grains: historyOf(voice).get().map((grain) => ({ ...grain, ageS: now - grain.beganS }))
      .filter(({ ageS, durationS }) => ageS < durationS + TRAIL_S),
  }));
}

/**
 * The stretches that each voice on a corpus has lately played; the last ends where it is now.
 * @param {string} corpusName
 */
export function playheads(corpusName) {
  const now = nowSeconds();
  return voicesOn(corpusName)
    .map((voice) => ({
      voice,
      stretches: historyOf(voice).get().map((grain, index, all) => {
        const endedS = all[index + 1]?.beganS
          ?? Math.min(now, grain.beganS + grain.durationS + LATE_S);
        return {
          fromS: grain.positionS,
          toS: grain.positionS + (endedS - grain.beganS) * grain.pace,
          ageS: now - endedS,
          pace: grain.pace,
        };
      }).filter(({ ageS }) => ageS < TRAIL_S),
    }))
    .filter(({ stretches }) => stretches.length > 0);
}
