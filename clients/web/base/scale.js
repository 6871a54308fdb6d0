// A little arithmetic that several views share.

/**
 * @param {number} number
 * @param {number} low
 * @param {number} high
 */
export const clamp = (number, low = 0, high = 1) => Math.min(Math.max(number, low), high);

/**
 * How many of some numbers in ascending order are no greater than `number`.
 * @param {ArrayLike<number>} sorted
 * @param {number} number
 */
export function countUpTo(sorted, number) {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= number) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/**
 * @param {number[]} numbers
 * @returns {[number, number][]}
 */
export const inPairs = (numbers) =>
  Array.from({ length: numbers.length >> 1 }, (_, i) => [numbers[2 * i], numbers[2 * i + 1]]);

const STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600];

/**
 * Round times for a ruler, at least `gapS` apart.
 * @param {number} fromS
 * @param {number} toS
 * @param {number} gapS
 */
export function rulerTimes(fromS, toS, gapS) {
  const step = STEPS_S.find((each) => each >= gapS) ?? gapS;
  const first = Math.ceil(fromS / step);
  const length = Math.max(Math.ceil(toS / step) - first, 0);
  return { step, times: Array.from({ length }, (_, index) => (first + index) * step) };
}
