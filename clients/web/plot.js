// Where on the map each point of a corpus lies, and how the points look at rest.

import { FAINT_INK, GRID, INK, SHADES, shadeIndex } from "./colours.js";
import { clamp } from "./scale.js";
import { circle } from "./surface.js";
import { quantity } from "./words.js";

/** @typedef {import("./surface.js").Pen} Pen */
/** @typedef {import("./surface.js").Spot} Spot */

const MARGIN = { left: 30, right: 18, top: 14, bottom: 30 };
const TICKS = [0.1, 0.3, 0.5, 0.7, 0.9];
const INKED_SHARE = 0.06; // of the map, that the points cover together
const SMALLEST_ROUND_PX = 1.5; // a smaller point is a square, which is many times quicker

export class Plot {
  /**
   * @param {import("./corpus.js").Corpus} corpus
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
    for (const rank of TICKS) {
      const { x, y } = this.spotAt([rank, rank]);
      pen.fillStyle = GRID;
      pen.fillRect(Math.round(x), this.top, 1, this.height);
      pen.fillRect(this.left, Math.round(y), this.width, 1);
      pen.fillStyle = FAINT_INK;
      pen.fillText(quantity(this.across.valueAt(rank), this.across.unit),
        x, this.top + this.height + 20, this.width / TICKS.length - 6);
      pen.save();
      pen.translate(this.left - 12, y);
      pen.rotate(-Math.PI / 2);
      pen.fillText(quantity(this.upwards.valueAt(rank), this.upwards.unit),
        0, 0, this.height / TICKS.length - 6);
      pen.restore();
    }
  }

  /**
   * A point's colour is its brightness, as in the waveform, and its size its loudness.
   * @param {Pen} pen
   */
  paintPoints(pen) {
    const brightness = this.corpus.ranking("centroid").ranks;
    const loudness = this.corpus.ranking("loudness").ranks;
    /** @type {number[][]} */
    const byShade = SHADES.map(() => []);
    brightness.forEach((rank, point) => byShade[shadeIndex(rank)].push(point));
    pen.globalAlpha = 0.8;
    byShade.forEach((points, shade) => {
      pen.fillStyle = SHADES[shade];
      for (const point of points) {
        this.#paintPoint(pen, point, this.radius * (0.75 + 0.4 * loudness[point]));
      }
    });
  }

  /**
   * @param {Pen} pen
   * @param {number} point
   * @param {number} radius
   */
  #paintPoint(pen, point, radius) {
    const spot = this.spotOf(point);
    if (this.radius < SMALLEST_ROUND_PX) {
      pen.fillRect(spot.x - radius, spot.y - radius, 2 * radius, 2 * radius);
      return;
    }
    pen.beginPath();
    circle(pen, spot, radius);
    pen.fill();
  }

  /**
   * Whitens the points of a region.
   * @param {Pen} pen
   * @param {[number, number][]} stretches
   */
  paintRegion(pen, stretches) {
    pen.fillStyle = INK;
    for (const [start, end] of stretches) {
      const last = this.corpus.pointAt(end - 0.01);
      for (let point = this.corpus.pointAt(start + 0.01); point <= last; point++) {
        this.#paintPoint(pen, point, Math.max(0.7 * this.radius, 0.8));
      }
    }
  }
}
