// The curve editor, in which one draws how much the voice plays the chosen region as time goes on.

import { FAINT_INK, GRID, INK, voiceColour } from "../widgets/colours.js";
import { valueOn, withoutIdlePoints } from "../base/curve.js";
import { find, showWhile } from "../base/dom.js";
import { send } from "../state/connection.js";
import { Cell, derived, effect } from "../base/reactive.js";
import { clamp, inPairs, rulerTimes } from "../base/scale.js";
import { perform, region, voice } from "../state/selection.js";
import { ARROWS, Surface, dot } from "../widgets/canvas.js";
import { curveAt, nowSeconds, numberAt, refresh, reset } from "../state/tree.js";
import { clock } from "../base/format.js";

/** @typedef {import("../base/curve.js").Curve} Curve */
/** @typedef {import("../widgets/canvas.js").Pen} Pen */
/** @typedef {import("../widgets/canvas.js").Spot} Spot */

const STEPS = 120;
const STEPS_A_KEY = 6;
const WEIGHT_A_KEY = 0.25;
// The three weights with a meaning of their own pull the pen to them, as no hand hits them exactly.
const LEVELS = new Map([[1, "only"], [0, "free"], [-1, "never"]]);
const PULL = 0.1;
const MARGIN = { left: 46, right: 12, top: 12, bottom: 26 };
const RULER_GAP_PX = 70;
const SURPRISE = 0.1; // a weight this far off the known curve shows that someone has set another

const chosenSpanS = new Cell(30);
/** The weight at each step while a curve is being drawn, and otherwise nothing. */
const sketch = new Cell(/** @type {number[]} */ ([]));
const cursor = new Cell(0);

const address = () => `/voice/${voice.get()}/constraint/${region.get()}`;

/** The daemon's curve, timed from its first point, and when that was. */
function inForce() {
  const points = inPairs(curveAt(address()));
  const beganS = points[0]?.[0] ?? NaN;
  /** @type {Curve} */
  const curve = points.length > 0
    ? points.map(([time, weight]) => [time - beganS, weight])
    : [[0, numberAt(address())]];
  return { curve, beganS, lengthS: curve[curve.length - 1][0] };
}

const spanS = () => Math.max(chosenSpanS.get(), Math.round(inForce().lengthS));

/** @returns {Curve} */
const shownCurve = () => (sketch.get().length > 0
  ? sketch.get().map((weight, step) => [step / STEPS * spanS(), weight])
  : inForce().curve);

/**
 * @param {string} leaf  What follows the constraint's address.
 * @param {number[]} numbers
 */
function constrain(leaf, numbers) {
  const sent = sketch.peek();
  perform(async (path) => {
    send(`${path}/constraint/${region.peek()}${leaf}`, ...numbers);
    await refresh(path);
    // The sketch stays until the daemon's own curve is there to take its place.
    if (sketch.peek() === sent) {
      sketch.set([]);
    }
  });
}

/** Plays what the editor shows, from now. */
const play = () => constrain("/curve", withoutIdlePoints(shownCurve()).flat());

/** @param {number} step */
const weightAt = (step) => valueOn(shownCurve(), step / STEPS * spanS());

/**
 * Draws a straight line into the sketch, which begins as a copy of the curve in force.
 * @param {[number, number]} from  A step and a weight.
 * @param {[number, number]} to
 */
function drawLine(from, to) {
  const line = from[0] < to[0] ? [from, to] : [to, from];
  const [first, last] = line.map(([step]) => step);
  const weights = Array.from({ length: STEPS + 1 }, (_, step) => weightAt(step));
  // A curve holds its last value, and so does a sketch, unless there is something further on.
  const open = weights.slice(last + 1).every((weight) => weight === weights[STEPS]);
  for (let step = first; step <= (open ? STEPS : last); step++) {
    weights[step] = first === last ? to[1] : valueOn(line, step);
  }
  sketch.set(weights);
}

class CurveEditor extends Surface {
  /**
   * @param {number} seconds
   * @param {number} weight
   */
  spotAt(seconds, weight) {
    return {
      x: MARGIN.left + seconds / spanS() * (this.width - MARGIN.left - MARGIN.right),
      y: MARGIN.top + (1 - weight) / 2 * (this.height - MARGIN.top - MARGIN.bottom),
    };
  }

  /**
   * @param {Spot} spot
   * @returns {[number, number]} a step and a weight
   */
  pointAt({ x, y }) {
    const [first, last] = [this.spotAt(0, 1), this.spotAt(spanS(), -1)];
    const weight = 1 - 2 * clamp((y - first.y) / (last.y - first.y));
    const level = [...LEVELS.keys()].find((each) => Math.abs(each - weight) < PULL);
    return [Math.round(clamp((x - first.x) / (last.x - first.x)) * STEPS), level ?? weight];
  }

  /** @param {Pen} pen */
  paintGrid(pen) {
    const [first, last] = [this.spotAt(0, 1), this.spotAt(spanS(), -1)];
    for (const [weight, word] of LEVELS) {
      const y = Math.round(this.spotAt(0, weight).y);
      pen.fillStyle = GRID;
      pen.fillRect(first.x, y, last.x - first.x, 1);
      pen.fillStyle = FAINT_INK;
      pen.fillText(word, 8, y + 4);
    }
    for (const time of rulerTimes(0, spanS(), spanS() * RULER_GAP_PX / this.width).times) {
      const x = Math.round(this.spotAt(time, 0).x);
      pen.fillStyle = GRID;
      pen.fillRect(x, first.y, 1, last.y - first.y);
      pen.fillStyle = FAINT_INK;
      pen.fillText(clock(time), x, this.height - 7);
    }
  }

  /** @param {Pen} pen */
  paintCurve(pen) {
    const curve = shownCurve();
    const colour = sketch.get().length > 0 ? INK : voiceColour(voice.get());
    pen.beginPath();
    for (const [time, weight] of [...curve, [spanS(), valueOn(curve, Infinity)]]) {
      const { x, y } = this.spotAt(time, weight);
      pen.lineTo(x, y);
    }
    Object.assign(pen, { strokeStyle: colour, fillStyle: `${colour}28`, lineWidth: 2 });
    pen.lineJoin = "round";
    pen.stroke();
    pen.lineTo(this.spotAt(spanS(), 0).x, this.spotAt(0, 0).y);
    pen.lineTo(MARGIN.left, this.spotAt(0, 0).y);
    pen.fill();
  }

  /**
   * Returns whether the curve is still under way.
   * @param {Pen} pen
   */
  paintProgress(pen) {
    const { curve, beganS, lengthS } = inForce();
    if (sketch.get().length > 0) {
      dot(pen, this.spotAt(cursor.get() / STEPS * spanS(), weightAt(cursor.get())), 4, INK);
      return false;
    }
    const elapsedS = clamp(nowSeconds() - beganS, 0, lengthS);
    if (Number.isNaN(elapsedS)) {
      return false;
    }
    const spot = this.spotAt(elapsedS, valueOn(curve, elapsedS));
    pen.fillStyle = `${INK}60`;
    pen.fillRect(spot.x, MARGIN.top, 1, this.height - MARGIN.top - MARGIN.bottom);
    dot(pen, spot, 6, voiceColour(voice.get()));
    dot(pen, spot, 3, "#ffffff");
    return elapsedS < lengthS;
  }
}

/** @param {CurveEditor} editor */
function listen(editor) {
  /** @param {Spot} spot  Holds that weight from now on. */
  const hold = (spot) => region.peek() && constrain("", [editor.pointAt(spot)[1]]);
  editor.onGesture(hold, (start) => {
    let latest = editor.pointAt(start);
    /** @param {Spot} spot */
    const move = (spot) => {
      drawLine(latest, editor.pointAt(spot));
      latest = editor.pointAt(spot);
      cursor.set(latest[0]);
    };
    return region.peek() ? { move, end: play, cancel: () => sketch.set([]) } : null;
  });
  editor.onKey(({ key }) => {
    const arrow = ARROWS.get(key);
    if (arrow && region.peek()) {
      const from = sketch.peek().length > 0 ? cursor.peek() : 0;
      const weight = weightAt(from);
      cursor.set(clamp(from + arrow[0] * STEPS_A_KEY, 0, STEPS));
      drawLine([from, weight], [cursor.peek(), clamp(weight + arrow[1] * WEIGHT_A_KEY, -1, 1)]);
    } else if (key === "Enter" && region.peek()) {
      play();
    } else if (key === "Escape") {
      sketch.set([]);
    } else {
      return false;
    }
    return true;
  });
  editor.host.addEventListener("blur", () => sketch.set([]));
}

export function showCurveEditor() {
  const editor = new CurveEditor(find("curve"));
  editor.addLayer((pen) => {
    editor.paintGrid(pen);
    if (region.get()) {
      editor.paintCurve(pen);
    }
  });
  editor.addLayer((pen) => editor.paintProgress(pen));
  listen(editor);

  const weight = derived(() => numberAt(address()));
  effect(() => {
    const { curve, beganS } = inForce();
    const overS = nowSeconds() - beganS - curve[curve.length - 1][0];
    const miss = Math.abs(valueOn(curve, nowSeconds() - beganS) - weight.get());
    if (Number.isNaN(beganS) ? weight.get() !== 0 : miss > (overS > 0 ? 1e-3 : SURPRISE)) {
      refresh(address());
    }
  });
  effect(() => {
    find("curve-region").textContent = region.get() || "Curve";
    find("curve-hint").textContent = region.get()
      ? "Draw how much it plays, or tap to hold a level"
      : "Mark or choose a region above, then draw here how much it plays";
  });
  const span = find("curve-span", HTMLSelectElement);
  span.addEventListener("change", () => chosenSpanS.set(Number(span.value)));
  find("curve-again").addEventListener("click", play);
  find("curve-clear").addEventListener("click", () => {
    reset(address());
    refresh(address());
  });
  showWhile(find("curve-again"), () => inForce().lengthS > 0);
  showWhile(find("curve-clear"), () => inForce().curve.some(([, level]) => level !== 0));
}
