// Curves as the daemon takes them: straight lines between points, level before and after.

/** @typedef {[number, number][]} Curve  Points of a time in seconds and a value, at least one. */

/**
 * @param {Curve} curve
 * @param {number} seconds
 */
export function valueOn(curve, seconds) {
  const next = curve.findIndex(([time]) => time > seconds);
  if (next <= 0) {
    return curve[next === 0 ? 0 : curve.length - 1][1];
  }
  const [[fromS, from], [toS, to]] = curve.slice(next - 1);
  return from + (to - from) * (seconds - fromS) / (toS - fromS);
}

/**
 * Leaves out each point that lies on the line between its neighbours.
 * @param {Curve} curve
 */
export function withoutIdlePoints(curve) {
  return curve.filter(([time, value], index) => index === 0 || index === curve.length - 1
    || Math.abs(valueOn([curve[index - 1], curve[index + 1]], time) - value) > 1e-4);
}
