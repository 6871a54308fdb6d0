// Where on the map each point of a corpus lies, and how the points look at rest.

import { FAINT_INK, GRID, shadeOf } from "../widgets/colours.js";
import { clamp } from "../base/scale.js";

/** @typedef {import("../widgets/canvas.js").Pen} Pen */
/** @typedef {import("../widgets/canvas.js").Spot} Spot */

const MARGIN = { left: 30, right: 18, top: 22, bottom: 30 };
const TICKS = [0.1, 0.3, 0.5, 0.7, 0.9];
const LABEL_PX = 68;
const INKED_SHARE = 0.06; // of the map, that the points cover together
const OPACITY = 0.85;
const WHITE = [240, 243, 247];

export class Plot {
  /**
   * @param {import("../state/corpus.js").Corpus} corpus
   * @param {string[]} axes  The features across and upwards.
   * @param {number} width
   * @param {number} height
   */
  constructor(corpus, axes, width, height) {
    this.corpus = corpus;
    this.across = corpus.ranking(axes[0]);
    this.upwards = corpus.ranking(axes[1]);
    this.left = MARGIN.left;
    this.top = MARGIN.top;
    this.width = Math.max(width - MARGIN.left - MARGIN.right, 1);
    this.height = Math.max(height - MARGIN.top - MARGIN.bottom, 1);
    const area = this.width * this.height * INKED_SHARE / corpus.starts.length;
    this.radius = clamp(Math.sqrt(area / Math.PI), 0.7, 4.5);
  }

  /** @param {number[]} ranks */
  spotAt([across, upwards]) {
    return { x: this.left + across * this.width, y: this.top + (1 - upwards) * this.height };
  }

  /** @param {Spot} spot */
  ranksAt({ x, y }) {
    return [clamp((x - this.left) / this.width), clamp(1 - (y - this.top) / this.height)];
  }

  /** @param {number} point */
  spotOf(point) {
    return this.spotAt([this.across.ranks[point], this.upwards.ranks[point]]);
  }

  /** @param {Spot} spot */
  nearest(spot) {
    const [across, upwards] = this.ranksAt(spot);
    let best = 0;
    let least = Infinity;
    for (let point = 0; point < this.corpus.starts.length; point++) {
      const distance = ((this.across.ranks[point] - across) * this.width) ** 2
        + ((this.upwards.ranks[point] - upwards) * this.height) ** 2;
      if (distance < least) {
        best = point;
        least = distance;
      }
    }
    return best;
  }

  /** @param {Pen} pen */
  paintAxes(pen) {
    pen.textAlign = "center";
    TICKS.forEach((rank, index) => {
      const { x, y } = this.spotAt([rank, rank]);
      /** @param {number} length  Of an axis; a short one has every other label. */
      const isLabelled = (length) => index % 2 === 0 || length / TICKS.length > LABEL_PX;
      pen.fillStyle = GRID;
      pen.fillRect(Math.round(x), this.top, 1, this.height);
      pen.fillRect(this.left, Math.round(y), this.width, 1);
      pen.fillStyle = FAINT_INK;
      if (isLabelled(this.width)) {
        pen.fillText(this.across.labelAt(rank), x, this.top + this.height + 20);
      }
      if (isLabelled(this.height)) {
        pen.save();
        pen.translate(this.left - 12, y);
        pen.rotate(-Math.PI / 2);
        pen.fillText(this.upwards.labelAt(rank), 0, 0);
        pen.restore();
      }
    });
  }

  /**
   * A point's colour is its brightness, as in the waveform, and its size its loudness. Those of the
   * region are white. This replaces all that the canvas holds.
   * @param {Pen} pen
   * @param {[number, number][]} region
   */
  paintPoints(pen, region) {
    const brightness = this.corpus.ranking("centroid").ranks;
    const loudness = this.corpus.ranking("loudness").ranks;
    const inRegion = new Uint8Array(brightness.length);
    for (const [start, end] of region) {
      inRegion.fill(1, this.corpus.pointAt(start + 0.01), this.corpus.pointAt(end - 0.01) + 1);
    }
    const image = pen.createImageData(pen.canvas.width, pen.canvas.height);
    const ratio = pen.getTransform().a;
    for (let point = 0; point < brightness.length; point++) {
      const { x, y } = this.spotOf(point);
      const radius = this.radius * (0.75 + 0.4 * loudness[point]);
      stamp(image, x * ratio, y * ratio, radius * ratio,
        inRegion[point] ? WHITE : shadeOf(brightness[point]));
    }
    pen.putImageData(image, 0, 0);
  }
}

/**
 * Lays a disc with a soft edge over an image. For many small ones this is several times quicker
 * than asking the canvas for each.
 * @param {ImageData} image
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 * @param {number[]} colour
 */
function stamp({ data, width, height }, x, y, radius, colour) {
  const [left, right] = [Math.max(Math.floor(x - radius), 0), Math.min(x + radius, width)];
  const bottom = Math.min(y + radius, height);
  for (let row = Math.max(Math.floor(y - radius), 0); row < bottom; row++) {
    for (let column = left; column < right; column++) {
      const distance = Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2);
      const cover = OPACITY * Math.min(radius + 0.5 - distance, 1);
      if (cover > 0) {
        const pixel = 4 * (row * width + column);
        const opacity = cover + (1 - cover) * data[pixel + 3] / 255;
        for (let channel = 0; channel < 3; channel++) {
          data[pixel + channel] += (colour[channel] - data[pixel + channel]) * cover / opacity;
        }
        data[pixel + 3] = 255 * opacity;
      }
    }
  }
}
