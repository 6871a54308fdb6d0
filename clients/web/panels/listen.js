// Listen: the daemon's outputs, in this browser. Each piece is scheduled to follow the one before,
// since a page without TLS may not have an AudioWorklet and an <audio> would lag by seconds.

import { find, keepAttribute } from "../base/dom.js";
import { Cell } from "../base/reactive.js";
import { request } from "../state/transfers.js";
import { numberAt } from "../state/tree.js";
import { complain } from "./messages.js";

const HEADER_BYTES = 44;
const FRAME_BYTES = 4;
const FIRST_LEAD_S = 0.2;
const MOST_LEAD_S = 1.6;
const SLACK_S = 1; // what piles up beyond the lead and this, as two clocks drift apart, is left out

const listening = new Cell(/** @type {AbortController | null} */ (null));

class Player {
  #leadS = FIRST_LEAD_S;
  #nextFrame = 0;
  #skipping = false;

  /** @param {AudioContext} context  At the stream's rate. */
  constructor(context) {
    this.context = context;
  }

  /** @param {DataView} frames  Each is a left and a right sample of 16 bits. */
  play(frames) {
    const { context } = this;
    const length = frames.byteLength / FRAME_BYTES;
    const aheadS = this.#nextFrame / context.sampleRate - context.currentTime;
    this.#skipping = aheadS > this.#leadS + (this.#skipping ? 0 : SLACK_S);
    if (length === 0 || this.#skipping) {
      return;
    }
    if (aheadS <= 0) {
      // A network that has been late once gets more time.
      this.#leadS = Math.min(this.#leadS * (this.#nextFrame > 0 ? 2 : 1), MOST_LEAD_S);
      this.#nextFrame = Math.round((context.currentTime + this.#leadS) * context.sampleRate);
    }
    const buffer = context.createBuffer(2, length, context.sampleRate);
    for (const side of [0, 1]) {
      const samples = buffer.getChannelData(side);
      for (let i = 0; i < length; i++) {
        samples[i] = frames.getInt16(FRAME_BYTES * i + 2 * side, true) / 32768;
      }
    }
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(this.#nextFrame / context.sampleRate);
    this.#nextFrame += length;
  }
}

/**
 * Ends when the daemon does.
 * @param {Player} player
 * @param {AbortSignal} signal
 */
async function follow(player, signal) {
  const { body } = await request("/_listen", { signal });
  const reader = /** @type {ReadableStream<Uint8Array>} */ (body).getReader();
  let rest = new Uint8Array();
  let skipped = HEADER_BYTES;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const bytes = new Uint8Array(rest.length + piece.value.length);
    bytes.set(rest);
    bytes.set(piece.value, rest.length);
    const end = bytes.length - (bytes.length % FRAME_BYTES);
    const start = Math.min(skipped, end);
    skipped -= start;
    player.play(new DataView(bytes.buffer, start, end - start));
    rest = bytes.slice(end);
  }
}

async function listen() {
  const stopper = new AbortController();
  const context = new AudioContext({ sampleRate: numberAt("/status/rate") });
  listening.set(stopper);
  const cause = await follow(new Player(context), stopper.signal).then(
    () => "It has stopped: the network was too slow, or the daemon has changed.", (error) => error);
  if (!stopper.signal.aborted) {
    complain("Listen", cause);
  }
  listening.set(null);
  context.close();
}

export function offerListen() {
  find("listen").addEventListener("click", () =>
    (listening.peek() ? listening.peek()?.abort() : listen()));
  keepAttribute(find("listen"), "aria-pressed", () => listening.get() !== null);
}
