// All the other controls of the chosen voice. Of the engines, only those in use are shown.

import { control, controlsUnder, group } from "../widgets/controls.js";
import { element, find } from "../base/dom.js";
import { derived, effect } from "../base/reactive.js";
import { voice } from "../state/selection.js";
import { IN_STRIP } from "./strips.js";
import { childrenOf, specOf, textAt } from "../state/tree.js";

/** What the map does better. */
const ON_THE_MAP = ["grain", "xy", "axes"];

/** @param {string} name */
function sections(name) {
  const path = `/voice/${name}`;
  const engines = specOf(`${path}/engine`)?.RANGE?.[0].VALS ?? [];
  const containers = childrenOf(path).filter((child) => specOf(`${path}/${child}`)?.CONTENTS);
  /**
   * @param {string} child
   * @param {boolean} open
   */
  const section = (child, open) =>
    group(child, open, () => controlsUnder(`${path}/${child}`, ON_THE_MAP));

  const inUse = derived(() => {
    const chosen = [textAt(`${path}/engine`), textAt(`${path}/playing`)];
    const parts = chosen.includes("layered") ? ["scatter", textAt(`${path}/layered/engine`)] : [];
    return [...new Set([...chosen, ...parts])].filter((child) => containers.includes(child));
  });
  const engineSections = element("div");
  effect(() => engineSections.replaceChildren(...inUse.get().map((child) => section(child, true))));
  return [
    engineSections,
    ...containers.filter((child) => !engines.includes(child)).map((child) => section(child, false)),
    group("voice", inUse.peek().length === 0, () => [
      ...controlsUnder(path, [...IN_STRIP, ...ON_THE_MAP, ...containers, "free"]),
      control(`${path}/free`, "remove this voice"),
    ]),
  ];
}

export function showInspector() {
  effect(() => {
    const name = voice.get();
    find("inspector-title").textContent = name || "Controls";
    find("inspector").replaceChildren(...(name
      ? sections(name)
      : [element("p", { class: "note" }, "Tap the map, and a voice will play from there.")]));
  });
}
