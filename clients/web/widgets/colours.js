// Sound at rest is cool, from indigo for dark to mint for bright. Voices are warm, to stand out.

import { childrenOf } from "../state/tree.js";

const VOICES = ["#ffb547", "#ff7a8a", "#c9e85c", "#e59bff", "#ff9457", "#ffe27a", "#ff8fd0"];
const RAMP = [[112, 96, 240], [64, 140, 240], [44, 190, 208], [160, 240, 204]];
const SHADE_COUNT = 24;

export const INK = "#e9edf2";
export const FAINT_INK = "#8590a0";
export const GRID = "#ffffff10";

/** Red, green and blue, from the darkest sound to the brightest. */
const SHADES = Array.from({ length: SHADE_COUNT }, (_, index) => {
  const place = (index / SHADE_COUNT) * (RAMP.length - 1);
  const [from, to] = RAMP.slice(Math.floor(place));
  return from.map((level, i) => Math.round(level + (to[i] - level) * (place % 1)));
});

/** @param {number} rank  From 0 to 1. */
export const shadeOf = (rank) => SHADES[Math.min(Math.floor(rank * SHADE_COUNT), SHADE_COUNT - 1)];

/** @param {string} name  As "#rrggbb", to which two digits of opacity may be added. */
export const voiceColour = (name) =>
  VOICES[Math.max(childrenOf("/voice").indexOf(name), 0) % VOICES.length];
