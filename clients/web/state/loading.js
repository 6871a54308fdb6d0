// Bringing a sound in: loading or capturing a corpus, and then having a voice play it.

import { Cell } from "../base/reactive.js";
import { bytesOf } from "./media.js";
import { voice, wantedVoice } from "./selection.js";
import { childrenOf, command, set, valuesAt } from "./tree.js";
import { freeName, nextName } from "../base/format.js";

/** The upload or the like that is under way; `stops` if the user can end it. */
export const fetching =
  new Cell(/** @type {{text: string, share: number, stops: boolean} | null} */ (null));

/**
 * A path as file managers and terminals copy it: perhaps in quotes, or as a file:// URL.
 * @param {string} typed
 */
export function pathOf(typed) {
  const text = typed.trim().replace(/^["'“”„‘’](.*)["'“”‘’]$/, "$1");
  const escaped = /^file:\/\/[^/]*(\/.*)/i.exec(text)?.[1];
  return escaped ? bytesOf(escaped.replace(/[^ -~]+/g, encodeURIComponent)) : text;
}

/**
 * The voice goes on with what it has until the corpus is ready, and also if it never is. These
 * functions tell whether it was.
 * @param {string} name  Of the corpus.
 * @param {Promise<boolean>} ready
 * @param {boolean} layered  On a new voice, beside the others.
 */
export async function playCorpus(name, ready, layered) {
  const chosen = layered ? "" : voice.peek();
  if (await ready) {
    const player = chosen || freeName(name, childrenOf("/voice"));
    set(`/voice/${player}/corpus`, name);
    set(`/voice/${player}/play`, 1);
    wantedVoice.set(player);
  }
  return ready;
}

/**
 * A source that is loaded already keeps its corpus, and with that its regions.
 * @param {Uint8Array | string} path  Of a file or a folder.
 * @param {boolean} layered
 */
export function playSource(path, layered) {
  const text = typeof path === "string" ? path : new TextDecoder().decode(path);
  const corpora = childrenOf("/corpus");
  const stem = text.replace(/\/+$/, "").replace(/.*\//, "").replace(/(.)\.\w+$/, "$1");
  const name = corpora.find((each) => valuesAt(`/corpus/${each}/load`).join("\n") === text)
    ?? freeName(stem, corpora);
  return playCorpus(name, command(`/corpus/${name}/load`, path), layered);
}

/** @param {number} seconds  Of what the inputs have just heard. */
export function playCapture(seconds) {
  const name = nextName("capture", childrenOf("/corpus"));
  return playCorpus(name, command(`/corpus/${name}/capture`, seconds), true);
}
