// Scenes: a pad that recalls each, a pad that stores a new one, and a sheet to tend them.

import { control, controlsUnder } from "../widgets/controls.js";
import { button, element, find, keepAttribute, onSubmit, showWhile } from "../base/dom.js";
import { Cell, effect } from "../base/reactive.js";
import { childrenOf, command, numberAt } from "../state/tree.js";
import { freeName, nextName } from "../base/format.js";

/** The one that this page last stored or recalled. */
const latest = new Cell("");

/** @param {number} index  Counted from 0, in the order of the pads. */
export async function recallScene(index) {
  const name = childrenOf("/scene")[index];
  if (name && await command(`/scene/${name}/recall`)) {
    latest.set(name);
    const duration = 1000 * numberAt(`/scene/${name}/fade`);
    find("pads").children[index]?.querySelector("i")
      ?.animate({ transform: ["scaleX(0)", "scaleX(1)"] }, { duration });
  }
}

/** @param {string} typed  A name, or nothing for a numbered one. Never replaces a scene. */
async function storeScene(typed) {
  const taken = childrenOf("/scene");
  const name = typed.trim() ? freeName(typed, taken) : nextName("scene", taken);
  if (await command(`/scene/${name}/store`)) {
    latest.set(name);
  }
}

/**
 * @param {string} name
 * @param {number} index
 */
function pad(name, index) {
  const made = button({ "class": "pad", "data-scene": name }, () => recallScene(index),
    element("kbd", {}, index < 9 ? String(index + 1) : ""), name, element("i"));
  keepAttribute(made, "aria-current", () => latest.get() === name);
  return made;
}

/** @param {string} name */
function card(name) {
  const path = `/scene/${name}`;
  return element("section", { class: "card stack" },
    element("header", {}, element("h3", {}, name),
      control(`${path}/store`, "store again"), control(`${path}/free`, "delete")),
    ...controlsUnder(path, ["store", "recall", "free"]));
}

export function showScenes() {
  effect(() => find("pads").replaceChildren(...childrenOf("/scene").map(pad)));
  effect(() => find("scene-cards").replaceChildren(...childrenOf("/scene").map(card)));
  showWhile(find("scenes"), () => childrenOf("/voice").length + childrenOf("/scene").length > 0);
  find("store-scene").addEventListener("click", () => storeScene(""));
  const field = find("scene-name", HTMLInputElement);
  onSubmit(find("scene-form", HTMLFormElement), () => {
    storeScene(field.value);
    field.value = "";
  });
}
