// The waveform. A tap makes the voice seek, and a drag marks a region or moves the edge of one.

import { INK, voiceColour } from "../widgets/colours.js";
import { paintClouds } from "./cloud.js";
import { offerEvents, paintEvents, tapEvent } from "./events.js";
import { corpus } from "../state/corpus.js";
import { find, showWhile } from "../base/dom.js";
import { TRAIL_S, playheads } from "../state/playheads.js";
import { Cell, effect } from "../base/reactive.js";
import { markRegion, reshapeRegion } from "./regions.js";
import { clamp } from "../base/scale.js";
import { isCloud, isUsers, region, regions, seed, stretchesOf } from "../state/selection.js";
import { ARROWS, Surface } from "../widgets/canvas.js";
import { NAME_ROOM_PX, RULER_PX, Timeline, paintTag } from "./timeline.js";

/** @typedef {import("../widgets/canvas.js").Pen} Pen */

const GRIP_PX = 9;
const KEY_STEPS_A_VIEW = 50;
const ZOOM_STEP = 2;
const WHEEL_PX_A_STEP = 250;

/** The stretch being marked, from where it began to where the hand or the keys are; or nothing. */
const marking = new Cell(/** @type {number[]} */ ([]));

const marked = () => [...marking.get()].sort((a, b) => a - b);

/**
 * @param {Pen} pen
 * @param {Timeline} timeline
 * @param {number[]} stretch
 * @param {boolean} chosen
 */
function paintStretch(pen, timeline, stretch, chosen, name = "") {
  const [left, right] = stretch.map((seconds) => Math.round(timeline.xOf(seconds)));
  const height = timeline.surface.height - RULER_PX;
  pen.fillStyle = `${INK}${chosen ? "26" : "10"}`;
  pen.fillRect(left, 0, right - left, height);
  pen.fillStyle = `${INK}${chosen ? "ff" : "50"}`;
  pen.fillRect(left, 0, 1, height);
  pen.fillRect(Math.max(right - 1, left), 0, 1, height);
  const start = Math.max(left, 0);
  if (name && right - start > Math.min(pen.measureText(name).width + 6, NAME_ROOM_PX)) {
    paintTag(pen, name, start, 0, right - start, chosen ? [INK, "#0b0d11"] : ["#3a4250", INK]);
  }
}

/**
 * @param {Pen} pen
 * @param {Timeline} timeline
 */
function paintRegions(pen, timeline) {
  const files = corpus.get()?.files ?? [];
  /** @param {string} name */
  const isFile = (name) => !isUsers(name)
    && files.some(({ start }) => Math.abs(start - stretchesOf(name)[0]?.[0]) < 0.01);
  for (const name of regions.get()) {
    const chosen = name === region.get();
    if (chosen || !isFile(name)) {
      stretchesOf(name).forEach((stretch) => paintStretch(pen, timeline, stretch, chosen, name));
    }
  }
}

/**
 * @param {Pen} pen
 * @param {Timeline} timeline
 */
function paintPlaying(pen, timeline) {
  const height = timeline.surface.height - RULER_PX;
  const playing = playheads(corpus.get()?.name ?? "").filter(({ voice }) => !isCloud(voice));
  for (const { voice, stretches } of playing) {
    pen.fillStyle = voiceColour(voice);
    stretches.forEach(({ fromS, toS, ageS }, index) => {
      const [left, right] = [timeline.xOf(fromS), timeline.xOf(toS)];
      pen.globalAlpha = 0.4 * (1 - ageS / TRAIL_S) ** 2;
      pen.fillRect(left, 0, Math.max(right - left, 1), height);
      if (index === stretches.length - 1) {
        pen.globalAlpha = 1 - ageS / TRAIL_S;
        pen.fillRect(right - 1, 0, 2, height);
      }
    });
  }
  return playing.length > 0;
}

/**
 * The edge of one of the user's stretches in the chosen region that lies at `x`, if one does.
 * @param {Timeline} timeline
 * @param {number} x
 */
function edgeAt(timeline, x) {
  const edges = isUsers(region.get()) ? stretchesOf(region.get()).flat() : [];
  const index = edges.findIndex((seconds) => Math.abs(timeline.xOf(seconds) - x) < GRIP_PX);
  return index < 0 ? null : { stretch: index >> 1, otherEndS: edges[index ^ 1] };
}

/**
 * @param {Timeline} timeline
 * @param {number} seconds
 */
function tap(timeline, seconds) {
  if (corpus.peek() && !tapEvent(timeline, seconds)) {
    seed(seconds, true);
  }
}

/** @param {Timeline} timeline */
function listenToPointer(timeline) {
  const { surface } = timeline;
  surface.onGesture(({ x }) => tap(timeline, timeline.timeAt(x)), (start, { shiftKey }) => {
    const edge = edgeAt(timeline, start.x);
    const anchorS = edge?.otherEndS ?? timeline.timeAt(start.x);
    return corpus.peek() && {
      move: ({ x }) => marking.set([anchorS, timeline.timeAt(x)]),
      cancel: () => marking.set([]),
      end: () => {
        if (edge || (shiftKey && region.peek())) {
          reshapeRegion(marked(), edge?.stretch);
        } else {
          markRegion(marked());
        }
        marking.set([]);
      },
    };
  });
  effect(() => {
    const spot = surface.hover.get();
    surface.host.classList.toggle("gripping", Boolean(spot && edgeAt(timeline, spot.x)));
  });
  surface.host.addEventListener("wheel", (event) => {
    event.preventDefault();
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    timeline.show(timeline.view.peek()[0] + sideways / surface.width * timeline.spanS);
    if (!event.shiftKey) {
      const aboutS = timeline.timeAt(surface.spotOf(event).x);
      timeline.zoom(ZOOM_STEP ** (-event.deltaY / WHEEL_PX_A_STEP), aboutS);
    }
  }, { passive: false });
}

/** @param {Timeline} timeline */
function listenToKeys(timeline) {
  timeline.surface.onKey(({ key, shiftKey }) => {
    const [fromS, toS] = timeline.view.peek();
    const [anchorS = fromS, cursorS = fromS] = marking.peek();
    const [across, upwards] = ARROWS.get(key) ?? [0, 0];
    if (across) {
      const stepS = across * timeline.spanS / KEY_STEPS_A_VIEW;
      const nextS = clamp(cursorS + stepS, 0, timeline.durationS);
      marking.set([shiftKey ? anchorS : nextS, nextS]);
      timeline.show(fromS + nextS - clamp(nextS, fromS, toS));
    } else if (upwards) {
      timeline.zoom(ZOOM_STEP ** upwards, cursorS);
    } else if (key === "Enter" && anchorS !== cursorS) {
      markRegion(marked());
      marking.set([cursorS, cursorS]);
    } else if (key === "Enter") {
      tap(timeline, cursorS);
    } else {
      return false;
    }
    return true;
  });
  timeline.surface.host.addEventListener("blur", () => marking.set([]));
}

/** @param {Timeline} timeline */
function offerZoom(timeline) {
  const middleS = () => timeline.view.peek()[0] + timeline.spanS / 2;
  find("zoom-in").addEventListener("click", () => timeline.zoom(ZOOM_STEP, middleS()));
  find("zoom-out").addEventListener("click", () => timeline.zoom(1 / ZOOM_STEP, middleS()));
  const scroll = find("scroll", HTMLInputElement);
  const hiddenS = () => timeline.durationS - timeline.spanS;
  showWhile(scroll, () => hiddenS() > 0.001);
  effect(() => {
    scroll.value = String(timeline.view.get()[0] / (hiddenS() || 1));
  });
  scroll.addEventListener("input", () => timeline.show(Number(scroll.value) * hiddenS()));
}

export function showWaveform() {
  const surface = new Surface(find("waveform"));
  const timeline = new Timeline(surface);
  surface.addLayer((pen) => {
    if (corpus.get()) {
      timeline.paintRuler(pen);
      timeline.paintLevels(pen);
      paintEvents(pen, timeline);
      paintRegions(pen, timeline);
      timeline.paintFiles(pen);
    }
  });
  surface.addLayer((pen) => {
    if (marked().length > 0) {
      paintStretch(pen, timeline, marked(), true);
    }
    return [paintPlaying(pen, timeline), paintClouds(pen, timeline, corpus.get()?.name ?? "")]
      .includes(true);
  });
  listenToPointer(timeline);
  listenToKeys(timeline);
  offerZoom(timeline);
  offerEvents();
}
