// The analysis of the corpus on show: its points, and how they rank in each feature.

import { online } from "./connection.js";
import { Cell, derived, effect } from "../base/reactive.js";
import { countUpTo } from "../base/scale.js";
import { corpusName } from "./selection.js";
import { request } from "./transfers.js";
import { numberAt, textAt } from "./tree.js";
import { quantity } from "../base/format.js";

/**
 * @typedef {object} Summary
 * @property {number} duration
 * @property {{name: string, unit: string}[]} features
 * @property {{name: string, start: number}[]} files
 * @property {string[]} computing  The engines that make new sound.
 * @property {string[]} steerable  Those that follow a drag on the map.
 */

const RETRY_MS = 2000;

/** Targets are ranks within the corpus, and so the map is drawn in ranks too. */
export class Ranking {
  /**
   * @param {Float32Array} values
   * @param {string} unit
   */
  constructor(values, unit) {
    this.unit = unit;
    this.sorted = values.slice().sort();
    this.ranks = values.map((value) => this.rankOf(value));
  }

  /** @param {number} value  Equal values share the middle of their ranks. */
  rankOf(value) {
    const upTo = countUpTo(this.sorted, value);
    const below = this.sorted[upTo - 2] === value
      ? countUpTo(this.sorted, value - Math.abs(value) * 1e-9 - Number.MIN_VALUE)
      : Math.max(upTo - 1, 0);
    return (below + upTo) / (2 * this.sorted.length);
  }

  /** @param {number} rank */
  labelAt(rank) {
    return quantity(this.sorted[Math.round(rank * (this.sorted.length - 1))], this.unit);
  }
}

export class Corpus {
  /** @type {Map<string, Ranking>} */
  #rankings = new Map();
  #points;

  /**
   * @param {string} name
   * @param {Summary} summary
   * @param {Float32Array} points  For each, its start and then its features.
   */
  constructor(name, summary, points) {
    this.name = name;
    this.duration = summary.duration;
    this.features = summary.features;
    this.files = summary.files;
    this.computing = summary.computing;
    this.steerable = summary.steerable;
    this.#points = points;
    this.starts = this.#column(0);
  }

  /** @param {number} index */
  #column(index) {
    const width = 1 + this.features.length;
    const column = new Float32Array(this.#points.length / width);
    return column.map((_, point) => this.#points[point * width + index]);
  }

  /** @param {string} feature */
  ranking(feature) {
    const index = this.features.findIndex(({ name }) => name === feature);
    const ranking = this.#rankings.get(feature)
      ?? new Ranking(this.#column(1 + index), this.features[index].unit);
    this.#rankings.set(feature, ranking);
    return ranking;
  }

  /** @param {number} seconds */
  pointAt(seconds) {
    return Math.max(countUpTo(this.starts, seconds) - 1, 0);
  }
}

/** @param {string} path  Under /_corpus/. */
const get = (path) => request(`/_corpus/${path}`);

/** @param {string} path  Under /_corpus/. */
export const getFloats = async (path) => new Float32Array(await (await get(path)).arrayBuffer());

/** Null while the chosen voice has no recording. */
export const corpus = new Cell(/** @type {Corpus | null} */ (null));

/** @param {string} name */
export const isLoading = (name) =>
  textAt(`/corpus/${name}/status`) === "loading" && numberAt(`/corpus/${name}/progress`) < 1;

export function followCorpus() {
  const attempt = new Cell(0);
  // What is on show is read again whenever any of this changes.
  const edition = derived(() => {
    const name = corpusName.get();
    const duration = numberAt(`/corpus/${name}/duration`);
    return duration > 0 ? [name, duration, isLoading(name), online.get(), attempt.get()] : [];
  });
  effect(async () => {
    const wanted = edition.get();
    const name = corpusName.peek();
    if (wanted.length === 0 || corpus.peek()?.name !== name) {
      corpus.set(null);
    }
    if (wanted.length === 0 || !online.peek()) {
      return;
    }
    try {
      const [summary, points] = await Promise.all([
        get(name).then((response) => response.json()), getFloats(`${name}/points`)]);
      if (edition.peek() === wanted) {
        corpus.set(new Corpus(name, summary, points));
      }
    } catch {
      setTimeout(() => edition.peek() === wanted && attempt.set(attempt.peek() + 1), RETRY_MS);
    }
  });
}
