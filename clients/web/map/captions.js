// The words on and around the map: what it shows, or why it shows nothing and what to do then.

import { corpus, isLoading } from "../state/corpus.js";
import { find, showWhile } from "../base/dom.js";
import { fetching } from "../state/loading.js";
import { computes } from "../state/playheads.js";
import { derived, effect } from "../base/reactive.js";
import { corpusName, voice } from "../state/selection.js";
import { childrenOf, known, numberAt, textAt } from "../state/tree.js";
import { capital, clock, counted } from "../base/format.js";

/** A heading and a sentence, or nothing while the map can speak for itself. */
function explain() {
  const name = corpusName.get();
  const status = textAt(`/corpus/${name}/status`);
  if (!known.get() || corpus.get() || numberAt(`/corpus/${name}/duration`) > 0 || isLoading(name)) {
    return [];
  }
  if (status === "ready") {
    return [`${name} is a model`, "It holds statistics and no recording, so it has no map."];
  }
  if (status && status !== "empty" && status !== "loading") {
    return [`${name} could not be loaded`, capital(status)];
  }
  return ["Start with a sound", "A few seconds of rain, wind, fire or a crowd will play for ever."];
}

function describeCorpus() {
  const path = `/corpus/${corpusName.get()}`;
  const files = numberAt(`${path}/files`);
  return files === 0 ? "" : [
    clock(numberAt(`${path}/duration`)),
    files > 1 && counted(files, "file"),
    counted(numberAt(`${path}/grains`), "grain"),
    textAt(`${path}/class`).replace("-", ", "),
  ].filter(Boolean).join(" · ");
}

/** Only what the voice's engine can do is hinted at. */
function showHints() {
  const steers = () => {
    const engine = textAt(`/voice/${voice.get()}/playing`);
    return ["", "nothing", ...corpus.get()?.steerable ?? []].includes(engine);
  };
  showWhile(find("map-hint"), () => !computes(voice.get()));
  showWhile(find("drag-hint"), steers);
  showWhile(find("curve-hint"), steers);
  showWhile(find("computed-hint"), () => computes(voice.get()));
  effect(() => {
    const names = corpus.get()?.steerable ?? [];
    find("map-engines").textContent = `${names.slice(0, -1).join(", ")} or ${names.at(-1)}`;
  });
}

/** What is on its way, or nothing. */
function progress() {
  const name = childrenOf("/corpus").find(isLoading);
  return fetching.get() ?? (name === undefined ? null
    : { text: `Loading ${name}`, share: numberAt(`/corpus/${name}/progress`), stops: false });
}

/** @param {HTMLElement} box  Holds a text, a bar and a button. */
function showProgress(box) {
  const [text, bar, stop] = /** @type {Iterable<HTMLElement>} */ (box.children);
  effect(() => {
    const now = progress();
    box.hidden = !now;
    text.textContent = now?.text ?? "";
    bar.setAttribute("value", String(now?.share ?? 0));
    stop.hidden = !now?.stops;
  });
}

export function showCaptions() {
  const loading = derived(() => progress() !== null);
  const words = derived(() => (loading.get() ? [] : explain()));
  showWhile(find("veil"), () => words.get().length > 0);
  showHints();
  showProgress(find("loading"));
  showProgress(find("library-loading"));
  effect(() => {
    [find("veil-title").textContent, find("veil-text").textContent] = words.get();
  });
  effect(() => {
    find("corpus-name").textContent = corpus.get()?.name ?? "Map";
    find("corpus-facts").textContent = describeCorpus();
    document.body.classList.toggle("bare", numberAt(`/corpus/${corpusName.get()}/duration`) === 0);
    document.body.classList.toggle("voiceless", childrenOf("/voice").length === 0);
  });
}
