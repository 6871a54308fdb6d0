// Making elements. Strings only ever become text, so no name from outside can become markup.

import { effect } from "./reactive.js";

/** @typedef {Node | string | (() => string)} Child  A function is text that follows its cells. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children.map((child) => (typeof child === "function" ? liveText(child) : child)));
  return made;
}

/** @param {() => string} compute */
function liveText(compute) {
  const text = document.createTextNode("");
  effect(() => {
    text.data = compute();
  });
  return text;
}

/**
 * @param {Record<string, string>} attributes
 * @param {() => void} press
 * @param {Child[]} children
 */
export function button(attributes, press, ...children) {
  const made = element("button", { type: "button", ...attributes }, ...children);
  made.addEventListener("click", () => press());
  return made;
}

const ARMED_MS = 3000;

/**
 * A button for what cannot be undone: it acts on a second press.
 * @param {Record<string, string>} attributes
 * @param {() => void} press
 * @param {string} label
 */
export function carefulButton(attributes, press, label) {
  /** @param {boolean} armed */
  const arm = (armed) => {
    made.classList.toggle("armed", armed);
    made.textContent = armed ? "Sure?" : label;
  };
  const made = button(attributes, () => {
    const armed = made.classList.contains("armed");
    arm(!armed);
    if (armed) {
      press();
    } else {
      setTimeout(arm, ARMED_MS, false);
    }
  }, label);
  return made;
}

/** @param {string} name  One of the symbols in index.html. */
export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "use")).setAttribute("href", `#i-${name}`);
  return svg;
}

/**
 * An element of index.html.
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!found || (kind && !(found instanceof kind))) {
    throw new Error(`the page has no ${id}`);
  }
  return /** @type {Kind} */ (found);
}

/**
 * @param {HTMLElement} target
 * @param {() => unknown} condition
 */
export function showWhile(target, condition) {
  effect(() => {
    target.hidden = !condition();
  });
}

/**
 * @param {HTMLElement} target
 * @param {string} attribute  Such as aria-pressed.
 * @param {() => boolean | string} compute
 */
export function keepAttribute(target, attribute, compute) {
  effect(() => target.setAttribute(attribute, String(compute())));
}

/**
 * @param {HTMLFormElement} form
 * @param {() => void} submit
 */
export function onSubmit(form, submit) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
}
