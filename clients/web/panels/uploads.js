// New sounds without a path: files and folders that are dropped or picked, and generated ones.

import { button, find, showWhile } from "../base/dom.js";
import { capital, counted, fileSize } from "../base/format.js";
import { effect } from "../base/reactive.js";
import { fetching, playSource } from "../state/loading.js";
import { Media, bytesOf } from "../state/media.js";
import { mayTransfer, request, upload, uploadLimit } from "../state/transfers.js";
import { closeLibrary, refreshLibrary } from "./library.js";
import { complain } from "./messages.js";

/** @typedef {{name: string, file: File}} Picked  The name has the folders that it came in. */

const GENERATED = ["rain", "wind", "fire", "birds", "thunder"];

let stopper = new AbortController();

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<Picked[]>}
 */
async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {Picked[]} */
  const found = [];
  /** @returns {Promise<FileSystemEntry[]>} */
  const read = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let some = await read(); some.length > 0; some = await read()) {
    found.push(...(await Promise.all(some.map(filesUnder))).flat());
  }
  return found;
}

/**
 * Several files play as one corpus, and so go into one folder, which nothing else is in.
 * @param {Picked[]} files
 */
async function inOwnFolder(files) {
  const [top] = files[0].name.split("/");
  const shared = files.every(({ name }) => name.startsWith(`${top}/`));
  const stem = top.replace(shared ? /$/ : /\.\w+$/, "").replace(/[\\:*?"|]/g, "_").trim();
  const media = await Media.fetch();
  const taken = media.within(media.roots.at(-1)).map(({ label }) => label);
  let folder = stem;
  for (let number = 2; taken.includes(folder); number++) {
    folder = `${stem}-${number}`;
  }
  return files.map(({ name, file }) =>
    ({ name: `${folder}/${shared ? name.slice(top.length + 1) : name}`, file }));
}

/**
 * Goes on past a file that is refused. Gives the path of what is to be played, if anything is.
 * @param {Picked[]} files
 */
async function send(files) {
  const { signal } = stopper;
  const total = files.reduce((sum, { file }) => sum + file.size, 0);
  let [sent, others, source] = [0, 0, ""];
  for (const { name, file } of files) {
    /** @param {number} bytes */
    const show = (bytes) =>
      fetching.set({ text: `Uploading ${name}`, share: (sent + bytes) / total, stops: true });
    show(0);
    try {
      if (file.size > uploadLimit.peek()) {
        throw new Error(`${name}: it is over the limit of ${fileSize(uploadLimit.peek())}`);
      }
      const path = await upload(name, file, show, signal);
      const depth = name.split("/").length - 1;
      source = path.split("/").slice(0, depth ? -depth : undefined).join("/") || source;
      others += path ? 0 : 1;
    } catch (error) {
      if (signal.aborted) {
        return "";
      }
      complain("Upload", error);
    }
    sent += file.size;
  }
  if (others > 0) {
    complain("Upload", `Left out ${counted(others, "file")} not named as sound files are.`);
  }
  return source;
}

/**
 * Plays what `obtain` brings to the daemon's machine. One thing comes at a time.
 * @param {string} subject
 * @param {() => Promise<string>} obtain
 */
async function bring(subject, obtain) {
  if (fetching.peek()) {
    complain(subject, "Wait until the sound before it has come.");
    return;
  }
  stopper = new AbortController();
  fetching.set({ text: subject, share: 0, stops: false });
  const path = await obtain().catch((error) => complain(subject, error));
  fetching.set(null);
  refreshLibrary();
  if (path && await playSource(bytesOf(path), false)) {
    closeLibrary();
  }
}

/** @param {Promise<Picked[]> | Picked[]} picked */
const uploadAndPlay = (picked) => bring("Upload", async () => {
  const files = (await picked).filter(({ name }) => !/(^|\/)\./.test(name));
  if (files.length === 0) {
    throw new Error("there are no files in it, or only hidden ones");
  }
  const alone = files.length === 1 && !files[0].name.includes("/");
  return send(alone ? files : await inOwnFolder(files));
});

/** @param {string} kind */
const generatedButton = (kind) => button({ class: "chip" }, () =>
  bring(`Making ${kind}`, async () =>
    (await (await request(`/_generated/${kind}`, { method: "PUT" })).json()).path), capital(kind));

/** @param {DragEvent} event */
function drop(event) {
  const items = [...event.dataTransfer?.items ?? []].filter(({ kind }) => kind === "file");
  if (items.length === 0) {
    return;
  }
  event.preventDefault();
  if (!mayTransfer()) {
    complain("Upload", "Other hosts may upload only if the daemon has --allow-transfers.");
    return;
  }
  uploadAndPlay(Promise.all(items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? filesUnder(entry) : (file && [{ name: file.name, file }]) ?? [];
  })).then((lists) => lists.flat()));
}

export function offerUploads() {
  for (const id of ["pick-files", "pick-folder"]) {
    const input = find(id, HTMLInputElement);
    input.addEventListener("change", () => {
      const files = [...input.files ?? []];
      input.value = "";
      uploadAndPlay(files.map((file) => ({ name: file.webkitRelativePath || file.name, file })));
    });
  }
  /** @param {string} selector */
  const all = (selector) =>
    /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(selector));
  all("[data-picks]").forEach((each) =>
    each.addEventListener("click", () => find(each.dataset.picks ?? "").click()));
  all("[data-transfers]").forEach((each) => showWhile(each, mayTransfer));
  all(".generated").forEach((each) => each.append(...GENERATED.map(generatedButton)));
  all(".stop-upload").forEach((each) => each.addEventListener("click", () => stopper.abort()));
  effect(() => {
    find("upload-limit").textContent = `or drop them; up to ${fileSize(uploadLimit.get())} each`;
  });
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
    }
  });
  document.addEventListener("drop", drop);
}
