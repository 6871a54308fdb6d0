// The stretch of the corpus that the waveform shows, and its levels.

import { FAINT_INK, GRID, INK, shadeOf } from "../widgets/colours.js";
import { corpus, getFloats } from "../state/corpus.js";
import { Cell, derived, effect } from "../base/reactive.js";
import { clamp, rulerTimes } from "../base/scale.js";
import { clock } from "../base/format.js";

/** @typedef {import("../widgets/canvas.js").Pen} Pen */
/** @typedef {{name: string, fromS: number, toS: number, numbers: Float32Array}} Levels */

export const RULER_PX = 20;
export const NAME_ROOM_PX = 50;
const COLUMN_PX = 2;
const SHORTEST_VIEW_S = 1;
const RULER_GAP_PX = 70;

export class Timeline {
  /** From and to, in seconds. */
  view = new Cell([0, 1]);
  #levels = new Cell(/** @type {Levels | null} */ (null));
  #fetching = new Cell(false);

  /** @param {import("../widgets/canvas.js").Surface} surface */
  constructor(surface) {
    this.surface = surface;
    const whole = derived(() => [corpus.get()?.name, corpus.get()?.duration]);
    effect(() => this.view.set([0, Number(whole.get()[1] ?? 1)]));
    // One question at a time, however fast the view moves. Meanwhile the old answer is stretched.
    const wanted = derived(() => [corpus.get(), ...this.view.get(), surface.width]);
    let asked = {};
    effect(() => {
      if (wanted.get() !== asked && !this.#fetching.get()) {
        asked = wanted.get();
        this.#fetch();
      }
    });
  }

  async #fetch() {
    const name = corpus.peek()?.name;
    const [fromS, toS] = this.view.peek();
    const columns = Math.ceil(this.surface.width / COLUMN_PX);
    if (!name || columns === 0) {
      return;
    }
    this.#fetching.set(true);
    const query = `from=${fromS.toFixed(3)}&to=${toS.toFixed(3)}&columns=${columns}`;
    const numbers = await getFloats(`${name}/levels?${query}`).catch(() => null);
    this.#levels.set(numbers && { name, fromS, toS, numbers });
    this.#fetching.set(false);
  }

  get durationS() {
    return corpus.get()?.duration ?? 1;
  }

  get spanS() {
    return this.view.get()[1] - this.view.get()[0];
  }

  /** @param {number} seconds */
  xOf(seconds) {
    return (seconds - this.view.get()[0]) / this.spanS * this.surface.width;
  }

  /** @param {number} x */
  timeAt(x) {
    return this.view.get()[0] + clamp(x / this.surface.width) * this.spanS;
  }

  /** @param {number} fromS */
  show(fromS, spanS = this.spanS) {
    const start = clamp(fromS, 0, this.durationS - spanS);
    this.view.set([start, start + spanS]);
  }

  /**
   * @param {number} factor  More than 1 is closer.
   * @param {number} aboutS  The time that stays put.
   */
  zoom(factor, aboutS) {
    const spanS = clamp(this.spanS / factor, SHORTEST_VIEW_S, this.durationS);
    this.show(aboutS - (aboutS - this.view.get()[0]) * spanS / this.spanS, spanS);
  }

  /**
   * The loudest moment of each column, and within that its RMS, scaled to fill the height.
   * @param {Pen} pen
   */
  paintLevels(pen) {
    const levels = this.#levels.get();
    const brightness = corpus.get()?.ranking("centroid");
    if (!levels || !brightness || levels.name !== corpus.get()?.name) {
      return;
    }
    const { numbers } = levels;
    const left = this.xOf(levels.fromS);
    const width = (this.xOf(levels.toS) - left) / (numbers.length / 3);
    const middle = (this.surface.height - RULER_PX) / 2;
    const loudest = Math.max(1e-5, ...numbers.filter((_, index) => index % 3 === 0));
    for (let column = 0; 3 * column < numbers.length; column++) {
      pen.fillStyle = `rgb(${shadeOf(brightness.rankOf(numbers[3 * column + 2]))})`;
      const x = Math.round(left + column * width);
      [0.4, 0.85].forEach((opacity, kind) => {
        const reach = Math.max((numbers[3 * column + kind] / loudest) ** 0.8 * (middle - 6), 0.5);
        pen.globalAlpha = opacity;
        pen.fillRect(x, middle - reach, Math.round(left + (column + 1) * width) - x, 2 * reach);
      });
    }
    pen.globalAlpha = 1;
  }

  /** @param {Pen} pen */
  paintRuler(pen) {
    const { width, height } = this.surface;
    const [fromS, toS] = this.view.get();
    const { step, times } = rulerTimes(fromS, toS, this.spanS * RULER_GAP_PX / width);
    for (const time of times) {
      pen.fillStyle = GRID;
      pen.fillRect(Math.round(this.xOf(time)), 0, 1, height);
      pen.fillStyle = FAINT_INK;
      const label = clock(time, step < 1 ? 1 : 0);
      if (this.xOf(time) + 5 + pen.measureText(label).width < width) {
        pen.fillText(label, this.xOf(time) + 5, height - 6);
      }
    }
  }

  /** @param {Pen} pen */
  paintFiles(pen) {
    const files = corpus.get()?.files ?? [];
    const bottom = this.surface.height - RULER_PX;
    files.forEach(({ name, start }, index) => {
      const left = this.xOf(start);
      const right = this.xOf(files[index + 1]?.start ?? this.durationS);
      const room = Math.min(right, this.surface.width) - Math.max(left, 0);
      if (index > 0 && room > COLUMN_PX * 3) {
        pen.fillStyle = `${INK}50`;
        pen.fillRect(Math.round(left), 0, 1, bottom);
      }
      if (room > NAME_ROOM_PX) {
        paintTag(pen, name, Math.max(left, 0) + 2, bottom - 17, room - 4, ["#0b0d11b0", INK]);
      }
    });
  }
}

/**
 * A word on a small plate, cut off where its room ends.
 * @param {Pen} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {number} room
 * @param {string[]} colours  Of the plate and of the word.
 */
export function paintTag(pen, text, x, y, room, colours) {
  pen.save();
  pen.beginPath();
  pen.rect(x, y, Math.min(pen.measureText(text).width + 10, room), 16);
  pen.clip();
  pen.fillStyle = colours[0];
  pen.fill();
  pen.fillStyle = colours[1];
  pen.fillText(text, x + 5, y + 12);
  pen.restore();
}
