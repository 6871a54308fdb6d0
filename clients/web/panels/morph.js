// The fader between two scenes.

import { control } from "../widgets/controls.js";
import { element, find, showWhile } from "../base/dom.js";
import { effect } from "../base/reactive.js";
import { childrenOf, set, valuesAt } from "../state/tree.js";

const ENDS = "/morph/scenes";

/**
 * @param {string} label
 * @param {number} end
 * @param {string[]} scenes
 * @param {string[]} ends
 */
function chooser(label, end, scenes, ends) {
  const select = element("select", { "aria-label": `Morph ${label}` },
    ...scenes.map((name) => new Option(name)));
  select.value = ends[end];
  select.addEventListener("change", () =>
    set(ENDS, ...ends.map((name, index) => (index === end ? select.value : name))));
  return element("label", { class: "row" }, element("span", { class: "label" }, label), select);
}

export function showMorph() {
  const panel = find("morph");
  const isSet = () => valuesAt(ENDS).length === 2;
  const ends = () => (isSet() ? valuesAt(ENDS).map(String) : childrenOf("/scene").slice(0, 2));
  const [choosers, fader] = [element("div", { class: "stack" }), element("div")];
  panel.append(element("h3", {}, "Morph"), choosers, fader);
  showWhile(panel, () => childrenOf("/scene").length >= 2);
  effect(() => choosers.replaceChildren(
    ...["from", "to"].map((label, end) => chooser(label, end, childrenOf("/scene"), ends()))));
  effect(() => fader.replaceChildren(
    childrenOf("/morph").includes("position") ? control("/morph/position") : ""));
  // The two that are on offer are taken at their word once the fader is touched.
  for (const type of ["pointerdown", "keydown"]) {
    fader.addEventListener(type, () => isSet() || set(ENDS, ...ends()), { capture: true });
  }
}
