// Each cloud on the waveform: its position, its spray either side, and a spark for each grain.

import { cloudsOn } from "../state/playheads.js";
import { isUnset, numberAt } from "../state/tree.js";
import { voiceColour } from "../widgets/colours.js";
import { RULER_PX } from "./timeline.js";

const GLOW_S = 0.6; // how long a grain shows after its end
const SPARK_PX = 3;

/**
 * Returns whether anything is moving.
 * @param {import("../widgets/canvas.js").Pen} pen
 * @param {import("./timeline.js").Timeline} timeline
 * @param {string} corpusName
 */
export function paintClouds(pen, timeline, corpusName) {
  const height = timeline.surface.height - RULER_PX;
  const clouds = cloudsOn(corpusName);
  for (const { voice, grains } of clouds) {
    const path = `/voice/${voice}/cloud`;
    pen.fillStyle = voiceColour(voice);
    if (!isUnset(`${path}/position`)) {
      const centreS = numberAt(`${path}/position`) * timeline.durationS;
      const [left, centre, right] = [-1, 0, 1].map((side) =>
        timeline.xOf(centreS + side * numberAt(`${path}/spray`)));
      pen.globalAlpha = 0.2;
      pen.fillRect(left, 0, right - left, height);
      pen.globalAlpha = 1;
      pen.fillRect(centre - 1, 0, 2, height);
    }
    for (const { positionS, durationS, ageS, scatter } of grains) {
      const left = timeline.xOf(positionS);
      const width = Math.max(timeline.xOf(positionS + durationS) - left, SPARK_PX);
      pen.globalAlpha = Math.max(1 - ageS / (durationS + GLOW_S), 0);
      pen.fillRect(left, scatter * (height - SPARK_PX), width, SPARK_PX);
    }
  }
  pen.globalAlpha = 1;
  return clouds.some(({ grains }) => grains.length > 0);
}
