// Starts the page. docs/web.md says how it is used and how it is put together.

import { showCaptions } from "./captions.js";
import { followCorpus } from "./corpus.js";
import { showInspector } from "./inspector.js";
import { showLane } from "./lane.js";
import { showLibrary } from "./library.js";
import { connect } from "./link.js";
import { showMap } from "./map.js";
import { showMaster } from "./master.js";
import { showMessages } from "./messages.js";
import { showMorph } from "./morph.js";
import { followGrains } from "./playheads.js";
import { showRegions } from "./regions.js";
import { showScenes } from "./scenes.js";
import { runShell } from "./shell.js";
import { showStrips } from "./strips.js";
import { mirrorDaemon } from "./tree.js";
import { showWaveform } from "./waveform.js";

mirrorDaemon();
followCorpus();
followGrains();

showMaster();
showScenes();
showMorph();
showStrips();
showMap();
showCaptions();
showWaveform();
showRegions();
showLane();
showInspector();
showLibrary();
showMessages();
runShell();

connect();
