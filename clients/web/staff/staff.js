// The staff's page. It shows the controls that the daemon lists; the daemon enforces their limits.

import { Cell, effect } from "../base/reactive.js";
import { ask, connect, disconnect, onMessage, online, send } from "../state/connection.js";
import { button, element, find, keepAttribute } from "../base/dom.js";
import { capital, quantity } from "../base/format.js";

/**
 * @typedef {object} Control
 * @property {string} address
 * @property {string} label  May be empty.
 * @property {"fader" | "switch" | "button"} kind
 * @property {number} low
 * @property {number} high
 * @property {string} unit
 * @property {boolean} whole
 */

const FADER_STEPS = 60;
const DONE_MS = 600;
// Our own moves come back to us, and must not pull the fader from under the finger.
const ECHO_MS = 400;
const RETRY_MS = 2000;

/** @type {Map<string, Cell<number>>} */
const values = new Map();
const listed = new Cell(/** @type {Control[]} */ ([]));
const trouble = new Cell("");
let listing = "";

/** @param {string} address */
function valueAt(address) {
  const cell = values.get(address) ?? new Cell(NaN);
  values.set(address, cell);
  return cell;
}

/** @param {Control} control */
function labelOf({ address, label }) {
  const words = address.replace(/^\/(master|group|voice|scene)\//, "").replace(/\/recall$/, "");
  return label || capital(words.replace(/gain$/, "volume").replace(/[/_-]/g, " "));
}

/** @param {Control} control */
function fader(control) {
  const { address, low, high, unit, whole } = control;
  const input = element("input", {
    type: "range", min: `${low}`, max: `${high}`, step: `${whole ? 1 : (high - low) / FADER_STEPS}`,
  });
  const value = valueAt(address);
  let restTimer = 0;
  const follow = () => {
    restTimer = 0;
    input.valueAsNumber = Number.isNaN(value.peek()) ? low : value.peek();
  };
  input.addEventListener("input", () => {
    send(address, input.valueAsNumber);
    clearTimeout(restTimer);
    restTimer = setTimeout(follow, ECHO_MS);
  });
  effect(() => {
    value.get();
    if (!restTimer) {
      follow();
    }
  });
  const reading = () => (Number.isNaN(value.get()) ? "" : quantity(value.get(), unit, whole));
  return element("label", { class: "slider" },
    element("span", {}, labelOf(control)), element("span", {}, reading), input);
}

/** @param {Control} control */
function toggle(control) {
  const value = valueAt(control.address);
  const made = button({ class: "switch" }, () => send(control.address, value.peek() ? 0 : 1),
    labelOf(control));
  keepAttribute(made, "aria-pressed", () => Boolean(value.get()));
  return made;
}

/** @param {Control} control */
function pushButton(control) {
  const made = button({}, async () => {
    if (await ask(control.address)) {
      trouble.set("");
      made.classList.add("done");
      setTimeout(() => made.classList.remove("done"), DONE_MS);
    }
  }, labelOf(control));
  return made;
}

/** Asks again and again, since a reload may change the controls or the key. */
async function followControls() {
  try {
    const response = await fetch(`/staff/controls${location.search}`);
    if (response.status === 403) {
      // Trying on with an old key would count as guessing, and hold up the new link too.
      disconnect();
      listed.set([]);
      trouble.set("This link no longer works. Please ask for a new one.");
      return;
    }
    const text = await response.text();
    if (response.ok && text !== listing) {
      listing = text;
      const { name, controls } = JSON.parse(text);
      document.title = find("name").textContent = capital(name);
      listed.set(controls);
    }
  } catch {
    // The status line tells of a lost connection.
  }
  setTimeout(followControls, RETRY_MS);
}

onMessage(({ address, values: [first, second] }) => {
  if (address === "/fail") {
    trouble.set(`That did not work: ${second}`);
  } else {
    values.get(address)?.set(Number(first));
  }
});

effect(() => {
  const makers = { fader, switch: toggle, button: pushButton };
  find("controls").replaceChildren(...listed.get().map((each) => makers[each.kind](each)));
});

effect(() => {
  find("controls", HTMLFieldSetElement).disabled = !online.get();
  if (online.get()) {
    listed.get().forEach(({ address }) => send("/get", address));
  }
});

effect(() => {
  const offline = online.get() ? "" : "No connection. Trying again…";
  find("status").textContent = trouble.get() || offline || "Connected";
  find("status").classList.toggle("trouble", Boolean(trouble.get() || offline));
});

connect();
followControls();
