// The frame around the panels: sheets, the tabs of a small screen, and keys that work anywhere.

import { find } from "../base/dom.js";
import { recallScene } from "./scenes.js";
import { takesTriggers } from "./strips.js";
import { send } from "../state/connection.js";
import { voice, wantedVoice } from "../state/selection.js";
import { childrenOf, flip } from "../state/tree.js";

/** @param {string} id */
function openSheet(id) {
  const sheet = find(id, HTMLDialogElement);
  sheet.showModal();
  sheet.dispatchEvent(new Event("opened"));
}

/** @param {number} step */
function chooseNeighbour(step) {
  const voices = childrenOf("/voice");
  wantedVoice.set(voices.at((voices.indexOf(voice.peek()) + step) % voices.length) ?? "");
}

const KEYS = new Map(/** @type {[string, () => unknown][]} */ ([
  [" ", () => voice.peek() && flip(`/voice/${voice.peek()}/play`)],
  ["t", () => takesTriggers(voice.peek()) && send(`/voice/${voice.peek()}/scatter/trigger`)],
  ["m", () => flip("/master/mute")],
  ["o", () => openSheet("library")],
  ["?", () => openSheet("help")],
  ["[", () => chooseNeighbour(-1)],
  ["]", () => chooseNeighbour(1)],
]));

/** @param {KeyboardEvent} event */
function press(event) {
  const owners = event.key === " " ? "input, select, button, summary" : "input, select";
  const taken = event.target instanceof Element && event.target.closest(owners);
  if (taken || event.repeat || event.ctrlKey || event.metaKey || event.altKey
    || document.querySelector("dialog[open]")) {
    return;
  }
  const action = /^[1-9]$/.test(event.key)
    ? () => recallScene(Number(event.key) - 1)
    : KEYS.get(event.key.toLowerCase());
  if (action) {
    event.preventDefault();
    action();
  }
}

/** @param {MouseEvent} event */
function click({ target }) {
  if (!(target instanceof Element)) {
    return;
  }
  const sheet = target.closest("[data-opens]")?.getAttribute("data-opens");
  const tab = target.closest("button[data-tab]");
  if (sheet) {
    openSheet(sheet);
  } else if (tab) {
    document.body.dataset.view = tab.getAttribute("data-tab") ?? "";
    for (const each of find("tabs").children) {
      each.setAttribute("aria-current", String(each === tab));
    }
  } else if (target instanceof HTMLDialogElement || target.closest("[data-closes]")) {
    target.closest("dialog")?.close();
  }
}

/**
 * A button that has the focus takes Space for itself, which only a keyboard's user expects.
 * @param {MouseEvent} event
 */
function dropFocus({ target, detail: clickCount }) {
  const pressed = target instanceof Element && target.closest("button, summary");
  if (clickCount > 0 && pressed instanceof HTMLElement) {
    pressed.blur();
  }
}

export function runShell() {
  document.addEventListener("click", dropFocus, { capture: true });
  document.addEventListener("keydown", press);
  document.addEventListener("click", click);
}
