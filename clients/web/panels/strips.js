// A strip for each voice: play, meter, sound, engine and the chief faders.

import { voiceColour } from "../widgets/colours.js";
import { control, menu, toggle } from "../widgets/controls.js";
import { triggerPad } from "../widgets/trigger_pad.js";
import { button, element, find, icon, keepAttribute, showWhile } from "../base/dom.js";
import { effect } from "../base/reactive.js";
import { clamp } from "../base/scale.js";
import { voice, wantedVoice } from "../state/selection.js";
import { childrenOf, numberAt, textAt } from "../state/tree.js";

/** The addresses of a voice that its strip shows. */
export const IN_STRIP = [
  "play", "status", "playing", "level", "corpus", "engine", "gain", "pan", "pitch",
];

const METER_FLOOR_DB = -66;
const CALM_STATES = ["stopped", "playing", "preparing", "waiting for its corpus"];

/** @param {string} name  Of a voice. */
export const takesTriggers = (name) =>
  ["scatter", "layered"].includes(textAt(`/voice/${name}/playing`));

/** @param {string} path */
function meter(path) {
  const cover = element("div");
  effect(() => {
    const height = clamp(1 - numberAt(`${path}/level`, METER_FLOOR_DB) / METER_FLOOR_DB);
    cover.style.transform = `scaleX(${1 - height})`;
  });
  return element("div", { "class": "meter", "aria-hidden": "true" }, cover);
}

/** @param {string} name */
function strip(name) {
  const path = `/voice/${name}`;
  const status = () => textAt(`${path}/status`);
  const choose = () => wantedVoice.set(name);
  const title = button({ class: "title" }, choose,
    element("strong", {}, name),
    element("small", {}, () =>
      (status() === "playing" ? `playing · ${textAt(`${path}/playing`)}` : status())));
  keepAttribute(title, "data-trouble", () => !CALM_STATES.includes(status()));
  const play = toggle(`${path}/play`, { "class": "play", "aria-label": `Play ${name}` },
    icon("play"), icon("stop"));
  const pad = triggerPad(`${path}/scatter/trigger`);
  showWhile(pad, () => takesTriggers(name));
  const made = element("section", { "class": "strip", "aria-label": `Voice ${name}` },
    element("header", {}, play, title),
    meter(path),
    control(`${path}/gain`),
    pad,
    element("div", { class: "pair" }, control(`${path}/pan`), control(`${path}/pitch`)),
    element("div", { class: "pair menus" },
      menu(`${path}/corpus`, "sound", () => childrenOf("/corpus")), control(`${path}/engine`)));
  made.style.setProperty("--accent", voiceColour(name));
  made.addEventListener("click", choose);
  keepAttribute(made, "aria-current", () => voice.get() === name);
  return made;
}

export function showStrips() {
  effect(() => find("strips").replaceChildren(...childrenOf("/voice").map(strip)));
  effect(() => document.body.style.setProperty("--accent", voiceColour(voice.get())));
}
