// The sheet of sounds: what can be loaded, and what is.

import { control } from "../widgets/controls.js";
import { isLoading } from "../state/corpus.js";
import { button, element, find, icon, onSubmit, showWhile } from "../base/dom.js";
import { pathOf, playCapture, playCorpus, playSource } from "../state/loading.js";
import { Media, bytesOf } from "../state/media.js";
import { Cell, effect } from "../base/reactive.js";
import { voice } from "../state/selection.js";
import { childrenOf, numberAt, textAt } from "../state/tree.js";
import { capital, clock, counted } from "../base/format.js";

/** @typedef {import("../state/media.js").Item} Item */

const MAX_ROWS = 200;
const CAPTURE_S = 10;

/** Or a sentence that says why there are none to show. */
const media = new Cell(/** @type {Media | string} */ ("Looking for sounds…"));
/** The folders that have been entered. */
const trail = new Cell(/** @type {Item[]} */ ([]));
const sought = new Cell("");

export const closeLibrary = () => find("library", HTMLDialogElement).close();

export async function refreshLibrary() {
  media.set(await Media.fetch().catch(() => "The daemon did not answer."));
}

/** @param {Promise<boolean>} playing  After a failure the sheet stays, for another try. */
const closeOnce = async (playing) => await playing && closeLibrary();

/** @param {string} text */
const note = (text) => element("p", { class: "note" }, text);

/**
 * Buttons to play something on the chosen voice, and on a new one.
 * @param {(layered: boolean) => Promise<boolean>} play
 */
function playButtons(play) {
  /** @param {boolean} layered */
  const press = (layered) => () => closeOnce(play(layered));
  const layer = button({ title: "Plays it on a new voice" }, press(true), "Layer");
  showWhile(layer, () => voice.get());
  const title = "Plays it on the chosen voice";
  return [layer, button({ class: "primary", title }, press(false), "Play")];
}

/** @param {Item} item */
function itemRow(item) {
  /** @param {boolean} layered */
  const play = (layered) => playSource(bytesOf(item.path), layered);
  const name = element("span", {}, item.label);
  const face = item.count === undefined
    ? element("div", { class: "name" }, icon("wave"), name)
    : button({ class: "name" }, () => trail.set([...trail.peek(), item]),
      icon("folder"), name, element("small", {}, counted(item.count, "sound")));
  return element("li", {}, face, ...playButtons(play));
}

function listing() {
  const shown = media.get();
  if (typeof shown === "string") {
    return [note(shown)];
  }
  if (shown.roots.length === 0) {
    return [note("Start textured with --media FOLDER, and the sounds in that folder are listed "
      + "here. On the daemon's own machine you can also type any path below.")];
  }
  const folder = trail.get().at(-1);
  const items = sought.get() ? shown.search(sought.get()) : shown.within(folder?.path);
  const back = folder && !sought.get() && element("li", {},
    button({ class: "name" }, () => trail.set(trail.peek().slice(0, -1)),
      icon("back"), element("span", {}, trail.get().map(({ label }) => label).join(" / "))));
  return [
    ...shown.troubles.map((trouble) => note(capital(trouble))),
    element("ul", {}, back || "", ...items.slice(0, MAX_ROWS).map(itemRow)),
    items.length === 0 ? note("No sounds were found.") : "",
    items.length > MAX_ROWS ? note(`Search to find the other ${items.length - MAX_ROWS}.`) : "",
  ];
}

/** @param {string} name */
function corpusRow(name) {
  const path = `/corpus/${name}`;
  const state = () => {
    if (isLoading(name)) {
      return `loading, ${Math.round(100 * numberAt(`${path}/progress`))}%`;
    }
    const status = textAt(`${path}/status`);
    return status === "ready" ? clock(numberAt(`${path}/duration`)) : status;
  };
  return element("li", {},
    element("div", { class: "name" }, icon("wave"), element("span", {}, name),
      element("small", {}, state)),
    control(`${path}/free`, "unload"),
    ...playButtons((layered) => playCorpus(name, Promise.resolve(true), layered)));
}

export function showLibrary() {
  const search = find("search", HTMLInputElement);
  const path = find("path", HTMLInputElement);
  find("library").addEventListener("opened", refreshLibrary);
  search.addEventListener("input", () => sought.set(search.value.trim()));
  onSubmit(find("path-form", HTMLFormElement), () =>
    closeOnce(playSource(pathOf(path.value), false)));
  find("capture").addEventListener("click", () => closeOnce(playCapture(CAPTURE_S)));
  showWhile(find("capture"), () => numberAt("/status/inputs") > 0);
  showWhile(find("loaded"), () => childrenOf("/corpus").length > 0);
  effect(() => find("listing").replaceChildren(...listing()));
  effect(() => find("corpora").replaceChildren(...childrenOf("/corpus").map(corpusRow)));
}
