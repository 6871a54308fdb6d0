// The daemon as a whole: its health, the master fader, recording, and the sheet with all the rest.

import { control, controlsUnder, group, toggle } from "../widgets/controls.js";
import { find, icon, keepAttribute } from "../base/dom.js";
import { online } from "../state/connection.js";
import { effect } from "../base/reactive.js";
import { mayTransfer } from "../state/transfers.js";
import { childrenOf, command, known, numberAt, specOf, textAt } from "../state/tree.js";
import { counted } from "../base/format.js";

/** These have a better place on the page, or are only for programs. */
const SHOWN_ELSEWHERE = [
  "voice", "corpus", "scene", "morph", "master",
  "ping", "sync", "get", "reply", "subscribe", "unsubscribe", "notice", "help", "access",
];
const HEAVY_LOAD = 0.8;

/** How bad things are, the few words for the bar, and a sentence if something has to be done. */
function health() {
  if (!online.get()) {
    const alarm = "The daemon does not answer. The page will go on as soon as it does.";
    return { state: "bad", words: "offline", alarm: known.get() ? alarm : "" };
  }
  if (textAt("/status/audio") === "waiting") {
    return {
      state: "bad",
      words: "no audio",
      alarm: "No loudspeaker plays, because JACK is not running. Start the daemon as "
        + `“textured --start-jack”${mayTransfer() ? ", or press Listen to hear it here" : ""}.`,
    };
  }
  const load = numberAt("/status/load");
  const [xruns, starved] = [numberAt("/status/xruns"), numberAt("/status/starved")];
  const words = [
    `DSP ${Math.round(100 * load)}%`,
    xruns > 0 && counted(xruns, "dropout"),
    starved > 0 && counted(starved, "replay"),
  ].filter(Boolean).join(" · ");
  return { state: load > HEAVY_LOAD || xruns + starved > 0 ? "fair" : "good", words, alarm: "" };
}

function toggleRecording() {
  const local = new Date(Date.now() - 60000 * new Date().getTimezoneOffset());
  const name = `${local.toISOString().slice(0, 19).replace(/[T:]/g, "-")}.wav`;
  return textAt("/record/file") ? command("/record/stop") : command("/record/start", name);
}

export function showMaster() {
  effect(() => {
    const { state, words, alarm } = health();
    find("health").dataset.state = state;
    find("health-words").textContent = words;
    if (find("alarm").textContent !== alarm) {
      find("alarm").textContent = alarm;
    }
    document.body.classList.toggle("offline", !online.get());
  });
  effect(() => find("master").replaceChildren(...(childrenOf("/master").length === 0 ? [] : [
    control("/master/gain", "master"),
    toggle("/master/mute", { "class": "mute", "aria-label": "Mute", "title": "Mute (M)" },
      icon("mute")),
  ])));
  find("record").addEventListener("click", toggleRecording);
  keepAttribute(find("record"), "aria-pressed", () => textAt("/record/file") !== "");
  keepAttribute(find("record"), "title", () => textAt("/record/file") || "Record the outputs");
  effect(() => {
    const containers = childrenOf("").filter((name) =>
      specOf(`/${name}`)?.CONTENTS && !SHOWN_ELSEWHERE.includes(name));
    find("server-controls").replaceChildren(
      ...containers.map((name) => group(name, name === "status", () => controlsUnder(`/${name}`))),
      group("general", false, () => controlsUnder("", [...SHOWN_ELSEWHERE, ...containers])));
  });
}
