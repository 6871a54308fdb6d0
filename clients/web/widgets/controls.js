// Controls made from what the table says of an address, so that a new parameter needs no code here.

import { button, carefulButton, element, keepAttribute, onSubmit } from "../base/dom.js";
import { Fader } from "./fader.js";
import { derived, effect } from "../base/reactive.js";
import {
  childrenOf, command, flip, hasTag, isUnset, numberAt, reset, set, setTyped, specOf, textAt,
  valuesAt,
} from "../state/tree.js";
import { capital, quantity, readValues, spell, withUnit } from "../base/format.js";

/** @typedef {import("../state/tree.js").Spec} Spec */

const WIDEST_FADER = 1e5; // a wider range is typed
const FINAL_VERBS = ["free", "reset", "quit", "store"];

/**
 * A menu that shows the address's value even if that is not among the choices.
 * @param {string} address
 * @param {string} label
 * @param {() => string[]} choices
 */
export function menu(address, label, choices) {
  const select = element("select", { "aria-label": label });
  const offered = derived(() => [...new Set([...choices(), textAt(address)])]);
  effect(() => {
    select.replaceChildren(...offered.get().map((choice) => new Option(choice)));
    effect(() => {
      select.value = textAt(address);
    });
  });
  select.addEventListener("change", () => set(address, select.value));
  return element("label", { "class": "row", "data-address": address },
    element("span", { class: "label" }, label), select);
}

/**
 * @param {string} address
 * @param {Record<string, string>} attributes
 * @param {import("../base/dom.js").Child[]} children
 */
export function toggle(address, attributes, ...children) {
  const made = button({ "data-address": address, ...attributes }, () => flip(address), ...children);
  keepAttribute(made, "aria-pressed", () => numberAt(address) !== 0);
  return made;
}

/**
 * @param {Spec} spec
 * @param {string} label
 */
function readout({ FULL_PATH, UNIT, TYPE }, label) {
  const text = () => valuesAt(FULL_PATH)
    .map((value, i) =>
      (typeof value === "number" ? quantity(value, UNIT?.[i], TYPE?.[i] === "i") : value))
    .join(" ") || "–";
  return element("div", { class: "row readout" },
    element("span", { class: "label" }, label), element("span", { class: "reading" }, text));
}

/**
 * @param {Spec} spec
 * @param {string} label
 */
function field(spec, label) {
  const address = spec.FULL_PATH;
  const input = element("input",
    { "aria-label": label, "autocapitalize": "off", "spellcheck": "false" });
  const show = () => {
    const text = spell(valuesAt(address));
    const chosen = isUnset(address) && text;
    input.placeholder = chosen ? `auto ${text}` : spec.USAGE?.toLowerCase() ?? "";
    if (document.activeElement !== input) {
      input.value = chosen ? "" : text;
    }
  };
  effect(show);
  input.addEventListener("blur", show);
  const form = element("form", { class: "row" }, element("span", { class: "label" }, label), input);
  onSubmit(form, () => {
    const values = readValues(input.value);
    if (hasTag(spec, "command")) {
      command(address, ...values);
    } else if (values.length > 0) {
      setTyped(address, ...values);
    } else {
      reset(address);
    }
    input.blur();
  });
  return form;
}

/**
 * @param {Spec} spec
 * @param {string} label
 */
function make(spec, label) {
  const address = spec.FULL_PATH;
  const { MIN = 0, MAX = Infinity, VALS } = spec.RANGE?.[0] ?? {};
  if (hasTag(spec, "report")) {
    return readout(spec, label);
  }
  if (hasTag(spec, "command") && spec.TYPE === "N") {
    const final = FINAL_VERBS.some((verb) => address.endsWith(`/${verb}`));
    return (final ? carefulButton : button)({}, () => command(address), capital(label));
  }
  if (hasTag(spec, "command") || hasTag(spec, "list")) {
    return field(spec, label);
  }
  if (hasTag(spec, "switch")) {
    return toggle(address, { class: "row switch" }, element("span", { class: "label" }, label));
  }
  if (VALS) {
    return menu(address, label, () => VALS);
  }
  return MAX - MIN <= WIDEST_FADER
    ? new Fader(spec, label).element
    : field(spec, withUnit(label, spec.UNIT?.[0]));
}

/**
 * The control for one address; or nothing to see, if there is no such address.
 * @param {string} address
 * @param {string} label
 * @returns {Node}
 */
export function control(address, label = address.replace(/.*\//, "").replace(/-/g, " ")) {
  const spec = specOf(address);
  if (!spec?.TYPE) {
    return document.createDocumentFragment();
  }
  const made = make(spec, label);
  made.dataset.address = address;
  made.title = `${capital(spec.DESCRIPTION ?? "")}\n${address} ${spec.USAGE}`;
  return made;
}

/** @type {Map<string, boolean>} which groups the user has opened or closed, by their titles */
const opened = new Map();

/**
 * @param {string} title
 * @param {boolean} open  Until the user decides.
 * @param {() => Node[]} fill  Called only while it is open.
 */
export function group(title, open, fill) {
  const body = element("div", { class: "stack" });
  const details = element("details", {}, element("summary", {}, title), body);
  const isOpen = derived(() => opened.get(title) ?? open);
  details.open = isOpen.peek();
  details.addEventListener("toggle", () => {
    if (details.open !== isOpen.peek()) {
      opened.set(title, details.open);
      isOpen.set(details.open);
    }
  });
  effect(() => body.replaceChildren(...(isOpen.get() ? fill() : [])));
  return details;
}

/**
 * A control for each address just under `path`, and after them a group for each container.
 * @param {string} path
 * @param {string[]} omitted  Names to leave out.
 * @returns {Node[]}
 */
export function controlsUnder(path, omitted = []) {
  const names = childrenOf(path).filter((name) => !omitted.includes(name));
  return [
    ...names.map((name) => control(`${path}/${name}`)),
    ...names.filter((name) => specOf(`${path}/${name}`)?.CONTENTS)
      .map((name) => group(name, false, () => controlsUnder(`${path}/${name}`))),
  ];
}
