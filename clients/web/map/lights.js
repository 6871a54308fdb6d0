// What moves on the map: the points that are playing, their trails, and the target.

import { voiceColour } from "../widgets/colours.js";
import { TRAIL_S, playheads } from "../state/playheads.js";
import { circle, dot } from "../widgets/canvas.js";

/** @typedef {import("./plot.js").Plot} Plot */
/** @typedef {import("../widgets/canvas.js").Pen} Pen */
/** @typedef {import("../widgets/canvas.js").Spot} Spot */

const GLOW_PX = 34;
const TARGET_PX = 22;

/**
 * @param {Pen} pen
 * @param {Spot} spot
 * @param {string} colour
 */
function paintHead(pen, spot, colour) {
  const glow = pen.createRadialGradient(spot.x, spot.y, 0, spot.x, spot.y, GLOW_PX);
  glow.addColorStop(0, `${colour}c0`);
  glow.addColorStop(0.35, `${colour}40`);
  glow.addColorStop(1, `${colour}00`);
  pen.fillStyle = glow;
  pen.fillRect(spot.x - GLOW_PX, spot.y - GLOW_PX, 2 * GLOW_PX, 2 * GLOW_PX);
  dot(pen, spot, 7.5, colour);
  dot(pen, spot, 4, "#ffffff");
}

/**
 * Returns whether anything is playing.
 * @param {Pen} pen
 * @param {Plot} plot
 */
export function paintPlaying(pen, plot) {
  const { corpus } = plot;
  const playing = playheads(corpus.name);
  for (const { voice, stretches } of playing) {
    const colour = voiceColour(voice);
    let head = { x: 0, y: 0 };
    pen.strokeStyle = colour;
    for (const { fromS, toS, ageS, pace } of stretches) {
      const first = corpus.pointAt(Math.max(fromS, toS - (TRAIL_S - ageS) * pace));
      for (let point = first, last = corpus.pointAt(toS); point <= last; point++) {
        const spot = plot.spotOf(point);
        const leftS = Math.min(corpus.starts[point + 1] ?? toS, toS);
        const freshness = Math.max(1 - (ageS + (toS - leftS) / pace) / TRAIL_S, 0);
        if (point > first) {
          pen.globalAlpha = 0.5 * freshness ** 2;
          pen.beginPath();
          pen.moveTo(head.x, head.y);
          pen.lineTo(spot.x, spot.y);
          pen.stroke();
        }
        pen.globalAlpha = freshness;
        dot(pen, spot, Math.max(plot.radius, 3) * (0.9 + 0.4 * freshness), colour);
        head = spot;
      }
    }
    pen.globalAlpha = 1 - stretches[stretches.length - 1].ageS / TRAIL_S;
    paintHead(pen, head, colour);
  }
  pen.globalAlpha = 1;
  return playing.length > 0;
}

/**
 * A line for each axis that has a target, and a ring where both have.
 * @param {Pen} pen
 * @param {Plot} plot
 * @param {number[]} ranks  NaN where there is none.
 * @param {string} colour
 */
export function paintTarget(pen, plot, ranks, colour) {
  const spot = plot.spotAt(ranks);
  pen.fillStyle = `${colour}50`;
  pen.fillRect(spot.x - 0.5, plot.top, 1, plot.height);
  pen.fillRect(plot.left, spot.y - 0.5, plot.width, 1);
  if (ranks.every(Number.isFinite)) {
    dot(pen, spot, TARGET_PX, `${colour}20`);
    paintRing(pen, spot, TARGET_PX, colour);
  }
}

/**
 * @param {Pen} pen
 * @param {Spot} spot
 * @param {number} radius
 * @param {string} colour
 */
export function paintRing(pen, spot, radius, colour) {
  pen.beginPath();
  circle(pen, spot, radius);
  pen.lineWidth = 1.5;
  pen.strokeStyle = colour;
  pen.stroke();
}
