// The sheet that sets a fader to wander, or stops it where it is.

import { find, onSubmit } from "../base/dom.js";
import { readValues } from "../base/format.js";
import { caughtUp, send } from "../state/connection.js";
import { isWandering, refresh, valuesAt } from "../state/tree.js";

const USUAL_SWING_S = 10;
const FIELDS = ["wander-low", "wander-high", "wander-seconds"];

let address = "";

const sheet = () => find("wander", HTMLDialogElement);

/**
 * @param {string} setting  Its address.
 * @param {string} title
 * @param {number[]} range  Offered unless it wanders already.
 */
export async function openWander(setting, title, range) {
  address = setting;
  const moving = isWandering(setting);
  if (moving) {
    send("/get", `${setting}/wander`);
    await caughtUp();
  }
  const present = moving ? valuesAt(`${setting}/wander`) : [];
  [...range, USUAL_SWING_S].forEach((usual, i) => {
    const value = Number(present[i] ?? usual);
    find(FIELDS[i], HTMLInputElement).value = String(Number(value.toPrecision(4)));
  });
  find("wander-title").textContent = title;
  find("wander-stop").hidden = !moving;
  sheet().showModal();
}

export function offerWander() {
  onSubmit(find("wander-form", HTMLFormElement), () => {
    const typed = FIELDS.map((id) => find(id, HTMLInputElement).value.replace(/\s/g, ""));
    send(`${address}/wander`, ...typed.flatMap(readValues));
    refresh(address);
    sheet().close();
  });
  find("wander-stop").addEventListener("click", () => {
    send(address, ...valuesAt(address));
    refresh(address);
    sheet().close();
  });
}
