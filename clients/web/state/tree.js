// The page's copy of the daemon's addresses and values: read by OSCQuery, and kept up to date by
// the changes that come over the WebSocket. Reading any of it in an effect follows it.

import { ask, caughtUp, onMessage, onPathChanged, online, send } from "./connection.js";
import { Cell, effect } from "../base/reactive.js";

/** @typedef {import("./osc.js").Value} Value */
/**
 * @typedef {object} Spec  A node as OSCQuery gives it.
 * @property {string} FULL_PATH
 * @property {Record<string, Spec>} [CONTENTS]
 * @property {string} [TYPE]
 * @property {string[]} [TAGS]
 * @property {string} [DESCRIPTION]
 * @property {string} [USAGE]
 * @property {{MIN?: number, MAX?: number, VALS?: string[]}[]} [RANGE]
 * @property {string[]} [UNIT]
 * @property {Value[]} [VALUE]
 * @property {Value[]} [DEFAULT]
 * @property {object[]} [OVERLOADS]  There if it can glide, and so wander.
 * @property {number[]} [CURVE]
 */

const REFRESH_EVERY_MS = 150;
const AT_REST_MS = 250;
const RETRY_MS = 1000;

class Entry {
  /** @type {Spec | undefined} */
  spec = undefined;
  children = new Cell(/** @type {string[]} */ ([]));
  values = new Cell(/** @type {Value[]} */ ([]));
  unset = new Cell(false);
  wandering = new Cell(false);
  curve = new Cell(/** @type {number[]} */ ([]));
  changedAtMs = -1;
  restTimer = 0;
}

/** @type {Map<string, Entry>} */
const entries = new Map();

/** Whether the tree has been read at least once. */
export const known = new Cell(false);

/** @param {string} address */
function entryAt(address) {
  const entry = entries.get(address) ?? new Entry();
  entries.set(address, entry);
  return entry;
}

/** @param {string} address  How it is declared, which never changes, and so is not followed. */
export const specOf = (address) => entries.get(address)?.spec;
/** @param {string} address  The root is "". */
export const childrenOf = (address) => entryAt(address).children.get();
/** @param {string} address */
export const valuesAt = (address) => entryAt(address).values.get();
/** @param {string} address */
export const numberAt = (address, otherwise = 0) => Number(valuesAt(address)[0] ?? otherwise);
/** @param {string} address */
export const textAt = (address) => String(valuesAt(address)[0] ?? "");
/** @param {string} address  Of an optional setting: whether it is off, or left to the engine. */
export const isUnset = (address) => entryAt(address).unset.get();
/** @param {string} address  Whether a wander or an LFO moves it. */
export const isWandering = (address) => entryAt(address).wandering.get();
/** @param {string} address  Pairs of a time on the page's clock, in seconds, and a value. */
export const curveAt = (address) => entryAt(address).curve.get();

/**
 * @param {Spec | undefined} spec
 * @param {string} tag
 */
export const hasTag = (spec, tag) => spec?.TAGS?.includes(tag) ?? false;

export const nowSeconds = () => performance.now() / 1000;

/**
 * @param {string} address
 * @param {Spec | undefined} spec  Nothing, if it has gone.
 * @param {number} askedAtMs  What has changed since then is newer than the answer.
 */
function adopt(address, spec, askedAtMs) {
  const entry = entryAt(address);
  const contents = new Map(Object.entries(spec?.CONTENTS ?? {}));
  for (const name of new Set([...entry.children.peek(), ...contents.keys()])) {
    adopt(`${address}/${name}`, contents.get(name), askedAtMs);
  }
  entry.spec = spec;
  entry.children.set([...contents.keys()]);
  entry.unset.set(hasTag(spec, "unset"));
  entry.wandering.set(hasTag(spec, "wander") || hasTag(spec, "lfo"));
  entry.curve.set((spec?.CURVE ?? []).map((number, i) => number + (i % 2 ? 0 : askedAtMs / 1000)));
  if (!spec || entry.changedAtMs < askedAtMs) {
    entry.values.set(spec?.VALUE ?? []);
  }
}

/** @type {string[] | null} the parts of a path that covers all that is to be read again */
let wanted = null;
/** @type {(() => void)[]} those who wait for that */
const waiting = [];
let reading = false;

async function readWanted() {
  reading = true;
  while (wanted && online.peek()) {
    const path = wanted.join("/");
    const served = waiting.splice(0);
    let pauseMs = REFRESH_EVERY_MS;
    wanted = null;
    try {
      await caughtUp(); // or the question could overtake our own changes
      const askedAtMs = performance.now();
      const response = await fetch(path || "/", { headers: { Accept: "application/json" } });
      adopt(path, response.status === 404 ? undefined : await response.json(), askedAtMs);
      known.set(true);
    } catch {
      refresh(path);
      pauseMs = RETRY_MS;
    }
    served.forEach((resolve) => resolve());
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
  reading = false;
}

/**
 * Reads all that lies under a path again, soon.
 * @param {string} path
 * @returns {Promise<void>}
 */
export function refresh(path) {
  const parts = path.replace(/\/$/, "").split("/");
  const earlier = wanted ?? parts;
  const differs = earlier.findIndex((part, index) => part !== parts[index]);
  wanted = differs < 0 ? earlier : earlier.slice(0, differs);
  return new Promise((resolve) => {
    waiting.push(resolve);
    if (!reading) {
      readWanted();
    }
  });
}

/**
 * @param {Entry} entry
 * @param {Value[]} values
 */
function change(entry, values) {
  entry.values.set(values);
  entry.changedAtMs = performance.now();
}

/**
 * Sets a setting, and shows it so without waiting for the daemon.
 * @param {string} address
 * @param {Value[]} values
 */
export function set(address, ...values) {
  if (online.peek()) {
    send(address, ...values);
    change(entryAt(address), values);
    entryAt(address).unset.set(false);
    entryAt(address).wandering.set(false);
  }
}

/**
 * As set(), but text is shown only once the daemon has read it and told what it means.
 * @param {string} address
 * @param {import("./osc.js").Value[]} values
 */
export function setTyped(address, ...values) {
  (values.some((value) => typeof value === "string") ? send : set)(address, ...values);
}

/** @param {string} address  Of a switch. */
export const flip = (address) => set(address, numberAt(address) ? 0 : 1);

/** @param {string} address */
export function reset(address) {
  send(address, "default");
}

/**
 * Runs a command, and then reads its owner again, as a command may change any of that.
 * @param {string} address
 * @param {import("./osc.js").Argument[]} values
 */
export async function command(address, ...values) {
  const done = await ask(address, ...values);
  refresh(address.split("/").slice(0, 3).join("/"));
  return done;
}

/** @param {import("./osc.js").Message} message */
function hear({ address, values }) {
  if (address === "/fail" && entries.has(String(values[0]))) {
    refresh(String(values[0]));
  }
  if (address === "/reset") {
    refresh("");
  }
  if (address === "/done" || address === "/fail") {
    return;
  }
  const entry = entryAt(address);
  change(entry, values);
  if (/\/(wander|lfo)$/.test(address)) {
    refresh(address.replace(/\/\w+$/, ""));
  } else if (hasTag(entry.spec, "optional") || entry.wandering.peek()) {
    // A value does not tell whether it was set, chosen or wandered to. Guess, and ask once it has
    // come to rest.
    entry.unset.set(values.length === 0);
    clearTimeout(entry.restTimer);
    entry.restTimer = setTimeout(refresh, AT_REST_MS, address);
  } else if (/^\/voice\/[^/]+\/playing$/.test(address)) {
    // Another engine chooses other values.
    refresh(address.replace(/\/playing$/, ""));
  }
}

export function mirrorDaemon() {
  onMessage(hear);
  onPathChanged(refresh);
  effect(() => {
    if (online.get()) {
      refresh("");
    }
  });
}
