// A pad that fires a trigger as it is touched: softly on the left, and fully on the right.

import { element } from "../base/dom.js";
import { clamp } from "../base/scale.js";
import { send } from "../state/connection.js";

const SOFTEST = 0.1;
const FLASH_MS = 250;

/** @param {string} address  Of a command that takes a strength from 0 to 1. */
export function triggerPad(address) {
  const pad = element("button", {
    type: "button", class: "trigger", title: `One sound, now; louder to the right (T)\n${address}`,
  }, "Trigger");
  /** @param {number} strength */
  const fire = (strength) => {
    send(address, strength);
    pad.animate({ filter: [`brightness(${1 + strength})`, "none"] }, FLASH_MS);
  };
  pad.addEventListener("pointerdown", ({ button, clientX }) => {
    const { left, width } = pad.getBoundingClientRect();
    if (button === 0) {
      fire(clamp(SOFTEST + (clientX - left) / width));
    }
  });
  // A click that no pointer made is the keyboard's.
  pad.addEventListener("click", ({ detail: clickCount }) => clickCount === 0 && fire(1));
  return pad;
}
