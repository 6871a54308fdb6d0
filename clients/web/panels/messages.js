// What the daemon has to say: a refusal pops up for a while, and all of it is kept in a log.

import { button, element, find } from "../base/dom.js";
import { onMessage } from "../state/connection.js";
import { capital } from "../base/format.js";

const SHOWN_MS = 9000;
const MOST_SHOWN = 3;
const MOST_LOGGED = 200;

/** @param {string} address  "/voice/bed/seed/time" reads as "Voice bed: seed time". */
function subjectOf(address) {
  const [kind, ...rest] = address.split("/").filter(Boolean);
  const owner = rest.length > 1 ? ` ${rest.shift()}:` : "";
  return capital(`${kind ?? "the daemon"}${owner} ${rest.join(" ")}`.trim());
}

/**
 * A drag that is refused is refused many times, but is told of once.
 * @param {string} kind
 * @param {string} subject
 * @param {string} text
 */
function popUp(kind, subject, text) {
  const toasts = find("toasts");
  if ([...toasts.children].some((toast) => toast.lastChild?.textContent === text)) {
    return;
  }
  const toast = button({ class: `toast ${kind}` }, () => toast.remove(),
    element("strong", {}, subject), element("span", {}, text));
  // An open sheet lies above all else.
  const sheet = document.querySelector("dialog[open]");
  sheet?.addEventListener("close", () => document.body.append(toasts), { once: true });
  (sheet ?? document.body).append(toasts);
  toasts.append(toast);
  [...toasts.children].slice(0, -MOST_SHOWN).forEach((old) => old.remove());
  setTimeout(() => toast.remove(), SHOWN_MS);
}

/** @param {string} text */
function log(text) {
  const lines = find("log");
  if (lines.firstChild?.lastChild?.textContent !== text) {
    lines.prepend(element("li", {}, element("time", {}, new Date().toLocaleTimeString()), text));
    lines.children[MOST_LOGGED]?.remove();
  }
}

/**
 * For what fails on the page's own side.
 * @param {string} subject
 * @param {unknown} cause  An error, or a sentence.
 */
export function complain(subject, cause) {
  const text = cause instanceof Error ? cause.message : String(cause);
  popUp("failure", subject, text);
  log(`${subject}: ${text}`);
}

export function showMessages() {
  onMessage(({ address, values }) => {
    const [first, second] = values.map(String);
    if (address === "/fail") {
      popUp("failure", subjectOf(first), capital(second));
      log(`${first}: ${second}`);
    } else if (address === "/warning") {
      popUp("warning", subjectOf(first), capital(second));
    } else if (address === "/notice") {
      log(first);
    }
  });
}
