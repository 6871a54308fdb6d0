// The corpus's events on the waveform. A tap plays one here, without its background, and it can
// then be banned: it joins the region "banned", which the corpus's voices never play.

import { find, keepAttribute, showWhile } from "../base/dom.js";
import { clock, counted } from "../base/format.js";
import { Cell, effect } from "../base/reactive.js";
import { complain } from "../panels/messages.js";
import { send } from "../state/connection.js";
import { corpus } from "../state/corpus.js";
import { regionPath, stretchesOf } from "../state/selection.js";
import { mayTransfer, request } from "../state/transfers.js";
import { childrenOf, numberAt, refresh, textAt } from "../state/tree.js";
import { INK } from "../widgets/colours.js";
import { RULER_PX } from "./timeline.js";

/** @typedef {import("./timeline.js").Timeline} Timeline */
/** @typedef {{index: number, fromS: number, toS: number, salienceDb: number}} SoundEvent */

const BANNED = "banned";
const [EVENT_COLOUR, BANNED_COLOUR] = ["#ffe27a", "#ff5c64"];
const REACH_PX = 12;
const BOLDEST_DB = 30;
const ROUNDING_S = 0.01;

const shown = new Cell(false);
/** Or a sentence that says why there are none to show. */
const events = new Cell(/** @type {SoundEvent[] | string} */ (""));
const chosen = new Cell(/** @type {SoundEvent | null} */ (null));
/** @type {AudioContext | undefined} */
let context;
/** @type {AudioBufferSourceNode | undefined} */
let sounding;

function listed() {
  const all = events.get();
  return typeof all === "string" ? [] : all;
}

/**
 * @param {SoundEvent} event
 * @param {number[][]} banned
 */
const isBanned = ({ fromS, toS }, banned = stretchesOf(BANNED)) =>
  banned.some(([start, end]) => start < fromS + ROUNDING_S && end > toS - ROUNDING_S);

/** @param {string} name */
async function fetchEvents(name) {
  const numbers = new Float32Array(await (await request(`/_events/${name}`)).arrayBuffer());
  return Array.from({ length: numbers.length / 3 }, (_, index) => {
    const [fromS, toS, salienceDb] = numbers.subarray(3 * index);
    return { index, fromS, toS, salienceDb };
  });
}

function followEvents() {
  let latest = 0;
  effect(async () => {
    const name = shown.get() && corpus.get()?.name;
    const asked = ++latest;
    chosen.set(null);
    events.set(name ? "Looking for events…" : "");
    if (name) {
      numberAt(`/corpus/${name}/event-threshold`); // another threshold gives other events
      const answer = await fetchEvents(name).catch((error) => String(error.message));
      if (asked === latest) {
        events.set(answer);
      }
    }
  });
}

/** Not by an <audio>, which in Safari needs a server that takes ranges of bytes. */
async function hearChosen() {
  const event = chosen.peek();
  if (!event || !mayTransfer()) {
    return;
  }
  context ??= new AudioContext();
  context.resume();
  try {
    const response = await request(`/_event/${corpus.peek()?.name}/${event.index}`);
    const buffer = await context.decodeAudioData(await response.arrayBuffer());
    if (event === chosen.peek()) {
      sounding?.stop();
      sounding = new AudioBufferSourceNode(context, { buffer });
      sounding.connect(context.destination);
      sounding.start();
    }
  } catch (error) {
    complain("Event", error);
  }
}

function flipBan() {
  const event = /** @type {SoundEvent} */ (chosen.peek());
  const name = corpus.peek()?.name;
  const before = stretchesOf(BANNED);
  const after = isBanned(event)
    ? before.flatMap(([start, end]) =>
      [[start, Math.min(end, event.fromS)], [Math.max(start, event.toS), end]])
      .filter(([start, end]) => end - start > ROUNDING_S)
    : [...before, [event.fromS, event.toS]].sort((a, b) => a[0] - b[0]);
  if (after.length > 0) {
    send(regionPath(BANNED), ...after.flat());
  }
  childrenOf("/voice").filter((voice) => textAt(`/voice/${voice}/corpus`) === name)
    .forEach((voice) => send(`/voice/${voice}/constraint/${BANNED}`, after.length > 0 ? -1 : 0));
  if (after.length === 0) {
    send(`${regionPath(BANNED)}/free`);
  }
  refresh("");
}

/**
 * Chooses the nearest event, or of several there the boldest. False if none is near, or on show.
 * @param {Timeline} timeline
 * @param {number} seconds
 */
export function tapEvent(timeline, seconds) {
  /** @param {SoundEvent} event */
  const distance = ({ fromS, toS }) => Math.max(fromS - seconds, seconds - toS, 0);
  const reachS = REACH_PX * timeline.spanS / timeline.surface.width;
  const [nearest] = listed().filter((event) => distance(event) < reachS)
    .sort((a, b) => distance(a) - distance(b) || b.salienceDb - a.salienceDb);
  chosen.set(nearest ?? null);
  if (nearest) {
    hearChosen();
  }
  return Boolean(nearest);
}

/**
 * @param {import("../widgets/canvas.js").Pen} pen
 * @param {Timeline} timeline
 */
export function paintEvents(pen, timeline) {
  const height = timeline.surface.height - RULER_PX;
  const banned = stretchesOf(BANNED);
  for (const event of listed()) {
    const left = timeline.xOf(event.fromS);
    const width = Math.max(timeline.xOf(event.toS) - left, 2);
    const boldness = Math.min(event.salienceDb / BOLDEST_DB, 1);
    pen.fillStyle = isBanned(event, banned) ? BANNED_COLOUR : EVENT_COLOUR;
    pen.globalAlpha = event === chosen.get() ? 0.35 : 0.12 * boldness;
    pen.fillRect(left, 0, width, height);
    pen.globalAlpha = 0.3 + 0.7 * boldness;
    pen.fillRect(left, height - 4, width, 4);
    if (event === chosen.get()) {
      pen.strokeStyle = INK;
      pen.strokeRect(left, 0.5, width, height - 1);
    }
  }
  pen.globalAlpha = 1;
}

function caption() {
  const [all, event] = [events.get(), chosen.get()];
  if (typeof all === "string") {
    return all;
  }
  if (all.length === 0) {
    return "Nothing stands out from the background";
  }
  return event
    ? `At ${clock(event.fromS, 1)}, ${Math.round(event.salienceDb)} dB above the background`
    : `${counted(all.length, "event")}; tap one to ${mayTransfer() ? "hear or " : ""}ban it`;
}

export function offerEvents() {
  followEvents();
  find("show-events").addEventListener("click", () => shown.set(!shown.peek()));
  find("hear-event").addEventListener("click", hearChosen);
  find("ban-event").addEventListener("click", flipBan);
  keepAttribute(find("show-events"), "aria-pressed", () => shown.get());
  showWhile(find("event-bar"), () => shown.get());
  showWhile(find("hear-event"), () => chosen.get() && mayTransfer());
  showWhile(find("ban-event"), () => chosen.get());
  effect(() => {
    const event = chosen.get();
    find("ban-event").textContent = event && isBanned(event) ? "Allow" : "Ban";
    find("event-caption").textContent = caption();
  });
}
