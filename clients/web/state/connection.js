// The WebSocket to the daemon, which comes back by itself.

import { decode, encode } from "./osc.js";
import { Cell } from "../base/reactive.js";

/** @typedef {import("./osc.js").Argument} Argument */
/** @typedef {import("./osc.js").Message} Message */

const BEAT_MS = 1000;
// A phone that has changed networks is told nothing, so silence must count as a break.
const SILENT_BEATS = 6;

export const online = new Cell(false);

/** @type {WebSocket | null} */
let socket = null;
let silentBeats = 0;
let beatTimer = 0;
/** @type {{address: string, settle: (done: boolean) => void}[]} */
const questions = [];
/** @type {((message: Message) => void)[]} */
const messageListeners = [];
/** @type {((path: string) => void)[]} */
const pathListeners = [];

/** @param {(message: Message) => void} listener  Hears every reply and change, our own too. */
export const onMessage = (listener) => messageListeners.push(listener);

/** @param {(path: string) => void} listener  Hears that the tree has changed under a path. */
export const onPathChanged = (listener) => pathListeners.push(listener);

/**
 * Nothing is kept for later: on stage a late command is worse than none.
 * @param {string} address
 * @param {Argument[]} values
 */
export function send(address, ...values) {
  if (online.peek()) {
    socket?.send(encode(address, values));
  }
}

/**
 * Sends a command, and tells whether it was done.
 * @param {string} address
 * @param {Argument[]} values
 * @returns {Promise<boolean>}
 */
export function ask(address, ...values) {
  send(address, ...values);
  return new Promise((settle) => {
    if (online.peek()) {
      questions.push({ address, settle });
    } else {
      settle(false);
    }
  });
}

/** Resolves once the daemon has taken in all that was sent, or the link has broken. */
export const caughtUp = () => ask("/get", "/status/rate");

/** @param {MessageEvent<string | ArrayBuffer>} event */
function receive({ data }) {
  silentBeats = 0;
  if (typeof data === "string") {
    const { COMMAND, DATA } = JSON.parse(data);
    if (COMMAND === "PATH_CHANGED") {
      pathListeners.forEach((listener) => listener(DATA));
    }
    return;
  }
  const message = decode(data);
  if (message.address === "/done" || message.address === "/fail") {
    const index = questions.findIndex(({ address }) => address === message.values[0]);
    if (index >= 0) {
      questions.splice(index, 1)[0].settle(message.address === "/done");
    }
  }
  messageListeners.forEach((listener) => listener(message));
}

function hangUp() {
  if (socket) {
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
  }
  socket = null;
  online.set(false);
  questions.splice(0).forEach(({ settle }) => settle(false));
}

function dial() {
  silentBeats = 0;
  const { protocol, host, search } = location; // the staff's key is in the search
  socket = new WebSocket(`${protocol.replace("http", "ws")}//${host}/${search}`);
  socket.binaryType = "arraybuffer";
  socket.onmessage = receive;
  socket.onclose = hangUp;
  socket.onopen = () => {
    socket?.send(JSON.stringify({ COMMAND: "LISTEN_ALL" }));
    online.set(true);
  };
}

/** The question that keeps the link alive also keeps the daemon's health up to date. */
function beat() {
  if (++silentBeats > SILENT_BEATS) {
    hangUp();
  }
  if (socket) {
    ask("/get", "/status");
  } else {
    dial();
  }
}

export function connect() {
  dial();
  beatTimer = setInterval(beat, BEAT_MS);
}

export function disconnect() {
  clearInterval(beatTimer);
  hangUp();
}
