// The sounds in the media directories, as folders to walk through and names to search.

import { request } from "./transfers.js";

/**
 * @typedef {object} Item  A file, or a folder with sounds somewhere in it.
 * @property {string} path  Escaped as the daemon lists it.
 * @property {string} label
 * @property {number} [count]  Of the sounds in a folder.
 */

/** @param {string} escaped */
export function bytesOf(escaped) {
  const binary = escaped.replace(/%([\da-f]{2})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return Uint8Array.from(binary, (letter) => letter.charCodeAt(0));
}

/** @param {string} escaped */
export const readable = (escaped) =>
  (escaped.includes("%") ? new TextDecoder().decode(bytesOf(escaped)) : escaped);

export class Media {
  /** @param {{path: string, files: string[], trouble?: string}[]} folders */
  constructor(folders) {
    this.roots = folders.map(({ path }) => path.replace(/\/$/, ""));
    this.troubles = folders.flatMap(({ trouble }) => trouble ?? []);
    this.files = folders.flatMap(({ files }, index) =>
      files.map((file) => ({ path: `${this.roots[index]}/${file}`, label: readable(file) })));
  }

  static async fetch() {
    return new Media((await (await request("/_media")).json()).folders);
  }

  /**
   * @param {string | undefined} folder  Without one, the top.
   * @returns {Item[]} its folders, and then its files
   */
  within(folder = this.roots.length === 1 ? this.roots[0] : undefined) {
    /** @param {string} path */
    const under = (path) => this.files.filter((file) => file.path.startsWith(`${path}/`));
    if (folder === undefined) {
      return this.roots.map((path) => ({ path, label: readable(path), count: under(path).length }));
    }
    /** @type {Map<string, number>} */
    const counts = new Map();
    const names = [];
    for (const { path } of under(folder)) {
      const [name, ...rest] = path.slice(folder.length + 1).split("/");
      if (rest.length > 0) {
        counts.set(name, (counts.get(name) ?? 0) + 1);
      } else {
        names.push(name);
      }
    }
    return [...counts.keys(), ...names].map((name) =>
      ({ path: `${folder}/${name}`, label: readable(name), count: counts.get(name) }));
  }

  /**
   * @param {string} text
   * @returns {Item[]} the files that have all its words in their paths
   */
  search(text) {
    const words = text.toLowerCase().split(/\s+/);
    return this.files.filter(({ label }) =>
      words.every((word) => label.toLowerCase().includes(word)));
  }
}
