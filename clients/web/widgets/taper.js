// How a fader's travel, from 0 to 1, is spread over a setting's range.

import { clamp } from "../base/scale.js";

/** @typedef {{valueAt: (travel: number) => number, travelOf: (value: number) => number}} Taper */

// The table gives only a range and a default. Where the default lies very near the low end, as
// with most times and weights, the fader is bent to put it at this share of the travel.
const DEFAULT_AT = 0.4;

/**
 * @param {number} low
 * @param {number} high
 * @param {number | undefined} usual  The default, if there is one.
 * @param {boolean} isTime
 * @returns {Taper}
 */
export function taperFor(low, high, usual, isTime) {
  const share = ((usual ?? low) - low) / (high - low);
  let power = 1;
  if (low >= 0 && share > 0 && share < DEFAULT_AT / 2) {
    power = Math.log(share) / Math.log(DEFAULT_AT);
  } else if (isTime && share === 0) {
    power = Math.max(2, Math.log10(high) + 2);
  }
  return {
    valueAt: (travel) => low + (high - low) * clamp(travel) ** power,
    travelOf: (value) => clamp((value - low) / (high - low)) ** (1 / power),
  };
}
