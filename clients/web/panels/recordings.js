// The sheet of recordings, newest first, each with a link that downloads it.

import { element, find, icon } from "../base/dom.js";
import { fileSize } from "../base/format.js";
import { Cell, effect } from "../base/reactive.js";
import { readable } from "../state/media.js";
import { request } from "../state/transfers.js";
import { textAt } from "../state/tree.js";
import { complain } from "./messages.js";

/** @typedef {{name: string, size: number, time: number}} Recording */

const recordings = new Cell(/** @type {Recording[]} */ ([]));

/** @param {Recording} recording */
function row({ name, size }) {
  const label = readable(name);
  const href = `/_recordings/${name.replace(/[^%\w.-]/g, encodeURIComponent)}`;
  return element("li", {},
    element("div", { class: "name" }, icon("wave"), element("span", {}, label),
      element("small", {}, fileSize(size))),
    textAt("/record/file").endsWith(`/${label}`)
      ? element("small", {}, "being recorded")
      : element("a", { href, download: label }, "Download"));
}

async function refresh() {
  try {
    /** @type {{files: Recording[]}} */
    const { files } = await (await request("/_recordings")).json();
    recordings.set(files.sort((a, b) => b.time - a.time));
  } catch (error) {
    complain("Recordings", error);
  }
}

export function showRecordings() {
  const sheet = find("recordings", HTMLDialogElement);
  sheet.addEventListener("opened", refresh);
  effect(() => {
    textAt("/record/file");
    if (sheet.open) {
      refresh();
    }
  });
  effect(() => find("recording-list").replaceChildren(...recordings.get().map(row)));
}
