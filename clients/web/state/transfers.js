// Sound itself, to and from the daemon's machine, which not every host may move.

import { online } from "./connection.js";
import { Cell, effect } from "../base/reactive.js";

/** The largest upload, in bytes; 0 where this host may not upload, listen or download. */
export const uploadLimit = new Cell(0);

export const mayTransfer = () => uploadLimit.get() > 0;

/**
 * As fetch(), but a refusal is thrown, in the daemon's words.
 * @param {string} url
 * @param {RequestInit} [options]
 */
export async function request(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) {
    throw new Error((await response.text()).trim());
  }
  return response;
}

/**
 * Gives the path that the file has got, escaped as the daemon lists it; or "" if it is no sound.
 * @param {string} name  May have folders.
 * @param {File} file
 * @param {(bytes: number) => void} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<string>}
 */
export function upload(name, file, onProgress, signal) {
  const NO_SOUND = 415;
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest(); // fetch() tells no progress
    transfer.open("PUT", `/_uploads/${name.split("/").map(encodeURIComponent).join("/")}`);
    transfer.upload.onprogress = ({ loaded }) => onProgress(loaded);
    transfer.onloadend = () => {
      if (transfer.status === 200) {
        resolve(JSON.parse(transfer.responseText).path);
      } else if (transfer.status === NO_SOUND) {
        resolve("");
      } else {
        reject(new Error(transfer.responseText.trim() || `${name}: the transfer broke off`));
      }
    };
    signal.onabort = () => transfer.abort();
    transfer.send(file);
  });
}

export function followRights() {
  effect(async () => {
    if (online.get()) {
      const answer = await request("/_uploads").then((reply) => reply.json()).catch(() => null);
      uploadLimit.set(answer?.limit ?? 0);
    }
  });
}
