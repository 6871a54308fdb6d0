// A place to draw and to touch: canvases that keep to their element's size, and gestures on it.

import { element } from "../base/dom.js";
import { Cell, effect } from "../base/reactive.js";

/** @typedef {{x: number, y: number}} Spot  In CSS pixels from the top left. */
/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {{move: (spot: Spot) => void, end?: () => void, cancel?: () => void}} Drag */

const TAP_SLACK_PX = 6;
const MAX_PIXEL_RATIO = 2;

export class Surface {
  #size = new Cell([0, 0]);
  /** Where a mouse rests, or null. */
  hover = new Cell(/** @type {Spot | null} */ (null));

  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host;
    new ResizeObserver(() => this.#size.set([host.clientWidth, host.clientHeight])).observe(host);
    host.addEventListener("pointermove", (event) => {
      this.hover.set(event.pointerType === "mouse" && !event.buttons ? this.spotOf(event) : null);
    });
    host.addEventListener("pointerleave", () => this.hover.set(null));
  }

  get width() {
    return this.#size.get()[0];
  }

  get height() {
    return this.#size.get()[1];
  }

  /** @param {MouseEvent} event */
  spotOf({ clientX, clientY }) {
    const { left, top } = this.host.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  /**
   * Adds a canvas. It is painted again in the frame after a cell that `paint` read has changed,
   * and in every frame for as long as it returns true.
   * @param {(pen: Pen) => boolean | void} paint
   */
  addLayer(paint) {
    const canvas = this.host.appendChild(element("canvas"));
    const pen = /** @type {Pen} */ (canvas.getContext("2d"));
    const frame = new Cell(0);
    let paintedFrame = -1;
    const askForFrame = () => requestAnimationFrame(() => frame.set(frame.peek() + 1));
    let waiting = false;
    effect(() => {
      const due = frame.get() !== paintedFrame;
      paintedFrame = frame.peek();
      const moving = due && this.#paint(pen, paint);
      if (moving || !(due || waiting)) {
        askForFrame();
      }
      waiting = moving || !due;
    });
  }

  /**
   * @param {Pen} pen
   * @param {(pen: Pen) => boolean | void} paint
   */
  #paint(pen, paint) {
    const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    const [width, height] = this.#size.get().map((length) => Math.round(length * ratio));
    if (pen.canvas.width !== width || pen.canvas.height !== height) {
      Object.assign(pen.canvas, { width, height });
      pen.font = `11px ${getComputedStyle(this.host).fontFamily}`;
    }
    pen.clearRect(0, 0, width, height);
    pen.save();
    pen.scale(ratio, ratio);
    const moving = width > 0 && height > 0 && paint(pen) === true;
    pen.restore();
    return moving;
  }

  /**
   * A press that stays put is a tap, and one that moves is a drag from where it began.
   * @param {(spot: Spot) => void} tap
   * @param {(spot: Spot, event: PointerEvent) => Drag | null} startDrag
   */
  onGesture(tap, startDrag) {
    const { host } = this;
    host.addEventListener("pointerdown", (down) => {
      if (down.button !== 0 || host.onpointermove) {
        return;
      }
      const start = this.spotOf(down);
      /** @type {Drag | null | undefined} */
      let drag;
      host.setPointerCapture(down.pointerId);
      host.onpointermove = (event) => {
        const spot = this.spotOf(event);
        if (event.pointerId !== down.pointerId) {
          return;
        }
        if (drag === undefined && Math.hypot(spot.x - start.x, spot.y - start.y) > TAP_SLACK_PX) {
          drag = startDrag(start, event);
        }
        drag?.move(spot);
      };
      host.onpointerup = host.onpointercancel = ({ pointerId, type }) => {
        if (pointerId !== down.pointerId) {
          return;
        }
        host.onpointermove = host.onpointerup = host.onpointercancel = null;
        if (type === "pointercancel") {
          drag?.cancel?.();
        } else if (drag === undefined) {
          tap(start);
        } else {
          drag?.end?.();
        }
      };
    });
  }

  /** @param {(event: KeyboardEvent) => boolean} press  Returns whether it took the key. */
  onKey(press) {
    this.host.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && press(event)) {
        event.preventDefault();
      }
    });
  }
}

/** How each arrow key moves, rightwards and upwards. */
export const ARROWS = new Map([
  ["ArrowLeft", [-1, 0]], ["ArrowRight", [1, 0]], ["ArrowUp", [0, 1]], ["ArrowDown", [0, -1]],
]);

/**
 * Adds a circle to the pen's path.
 * @param {Pen} pen
 * @param {Spot} centre
 * @param {number} radius
 */
export function circle(pen, { x, y }, radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/**
 * @param {Pen} pen
 * @param {Spot} centre
 * @param {number} radius
 * @param {string} colour
 */
export function dot(pen, centre, radius, colour) {
  pen.beginPath();
  circle(pen, centre, radius);
  pen.fillStyle = colour;
  pen.fill();
}
