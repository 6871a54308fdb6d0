// A fader for one number. It moves by as much as the finger does and never jumps to it, so a stray
// touch cannot send a gain to the top.

import { element, icon } from "../base/dom.js";
import { Cell, effect } from "../base/reactive.js";
import { clamp } from "../base/scale.js";
import { taperFor } from "./taper.js";
import { openWander } from "./wander.js";
import { hasTag, isUnset, isWandering, reset, set, setTyped, valuesAt } from "../state/tree.js";
import { capital, quantity, readValues, withUnit } from "../base/format.js";

const SLACK_PX = 3;
const FINE = 0.1;
const WANDER_TRAVEL = 0.2; // the range that is offered
const KEY_STEPS = new Map([
  ["ArrowRight", 0.01], ["ArrowUp", 0.01], ["ArrowLeft", -0.01], ["ArrowDown", -0.01],
  ["PageUp", 0.1], ["PageDown", -0.1], ["Home", -1],
]);

export class Fader {
  /** While it is held it shows the hand's value, and not the daemon's echo of an earlier one. */
  #held = new Cell(/** @type {number | null} */ (null));

  /**
   * @param {import("../state/tree.js").Spec} spec
   * @param {string} label
   */
  constructor(spec, label) {
    const { MIN = 0, MAX = 1 } = spec.RANGE?.[0] ?? {};
    this.address = spec.FULL_PATH;
    this.optional = hasTag(spec, "optional");
    this.whole = spec.TYPE === "i";
    this.unit = spec.UNIT?.[0] ?? "";
    this.usual = spec.DEFAULT ? Number(spec.DEFAULT[0]) : undefined;
    this.taper = taperFor(MIN, MAX, this.usual, this.unit === "time.second");
    this.origin = MIN === -MAX ? 0.5 : 0;
    this.reading = element("span", { class: "reading" });
    this.label = label;
    this.wanderMark = spec.OVERLOADS
      && element("span", { class: "wander", title: "Wander (W)" }, icon("wander"));
    this.element = element("div", {
      "class": "fader", "role": "slider", "tabindex": "0", "aria-label": label,
      "aria-valuemin": String(MIN), "aria-valuemax": String(MAX),
    }, element("span", { class: "label" }, label), this.wanderMark ?? "", this.reading);
    this.element.addEventListener("pointerdown", (event) => this.#grab(event));
    this.element.addEventListener("keydown", (event) => this.#press(event));
    this.element.addEventListener("dblclick", () => reset(this.address));
    effect(() => this.#show());
  }

  #value() {
    const value = this.#held.get() ?? valuesAt(this.address)[0] ?? this.usual;
    return value === undefined ? undefined : Number(value);
  }

  #travel() {
    const value = this.#value();
    return value === undefined ? 0.5 : this.taper.travelOf(value);
  }

  #show() {
    const value = this.#value();
    const unset = this.optional && this.#held.get() === null && isUnset(this.address);
    let text = value === undefined ? "off" : quantity(value, this.unit, this.whole);
    if (unset && value !== undefined) {
      text = value === 0 ? "auto" : `auto ${text}`;
    }
    const travel = value === undefined ? this.origin : this.#travel();
    this.reading.textContent = text;
    this.element.classList.toggle("unset", unset);
    this.element.classList.toggle("wandering", isWandering(this.address));
    this.element.setAttribute("aria-valuenow", String(value ?? 0));
    this.element.setAttribute("aria-valuetext", text);
    this.element.style.setProperty("--from", String(Math.min(travel, this.origin)));
    this.element.style.setProperty("--to", String(Math.max(travel, this.origin)));
  }

  /** @param {number} travel */
  #valueAt(travel) {
    const value = this.taper.valueAt(travel);
    return this.whole ? Math.round(value) : Number(value.toPrecision(4));
  }

  /** @param {PointerEvent} down */
  #grab(down) {
    if (down.button !== 0 || down.target instanceof HTMLInputElement) {
      return;
    }
    let travel = this.#travel();
    let lastX = down.clientX;
    this.element.setPointerCapture(down.pointerId);
    this.element.onpointermove = ({ pointerId, clientX, shiftKey }) => {
      const still = this.#held.peek() === null && Math.abs(clientX - lastX) < SLACK_PX;
      if (pointerId !== down.pointerId || still) {
        return;
      }
      travel = clamp(travel + (clientX - lastX) * (shiftKey ? FINE : 1) / this.element.clientWidth);
      lastX = clientX;
      this.#held.set(this.#valueAt(travel));
      set(this.address, this.#valueAt(travel));
    };
    // The mark is no button, so that a drag may begin on it too.
    const onMark = this.wanderMark?.contains(/** @type {Node} */ (down.target));
    this.element.onclick = () => onMark && lastX === down.clientX && this.#offerWander();
    this.element.onlostpointercapture = () => {
      this.element.onpointermove = null;
      this.#held.set(null);
    };
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const step = KEY_STEPS.get(event.key);
    if (event.target !== this.element) {
      return;
    }
    if (step) {
      const next = this.#valueAt(this.#travel() + step * (event.shiftKey ? FINE : 1));
      const stuck = this.whole && next === this.#value();
      set(this.address, stuck ? next + Math.sign(step) : next);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      reset(this.address);
    } else if (event.key === "Enter") {
      this.#type();
    } else if (event.key === "w" && this.wanderMark) {
      this.#offerWander();
    } else {
      return;
    }
    event.preventDefault();
  }

  /** Around its value; but a gain only goes down from there. */
  #offerWander() {
    const top = this.#travel() + (this.unit === "gain.db" ? 0 : WANDER_TRAVEL / 2);
    openWander(this.address, withUnit(capital(this.label), this.unit),
      [top - WANDER_TRAVEL, top].map((travel) => this.#valueAt(travel)));
  }

  /** Takes a value from the keyboard, and after it a glide time if the setting has one. */
  #type() {
    const field = element("input", { "aria-label": "value", "placeholder": "value [seconds]" });
    field.onblur = () => field.remove();
    field.onkeydown = ({ key }) => {
      if (key === "Enter" && field.value.trim()) {
        setTyped(this.address, ...readValues(field.value));
      }
      if (key === "Enter" || key === "Escape") {
        this.element.focus();
      }
    };
    this.element.appendChild(field).focus();
  }
}
