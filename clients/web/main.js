// Starts the page. docs/web.md says how it is used and how it is put together.

import { showCaptions } from "./map/captions.js";
import { followCorpus } from "./state/corpus.js";
import { showInspector } from "./panels/inspector.js";
import { showCurveEditor } from "./waveform/curve_editor.js";
import { showLibrary } from "./panels/library.js";
import { connect } from "./state/connection.js";
import { offerListen } from "./panels/listen.js";
import { showMap } from "./map/map.js";
import { showMaster } from "./panels/master.js";
import { showMessages } from "./panels/messages.js";
import { showMorph } from "./panels/morph.js";
import { followGrains } from "./state/playheads.js";
import { showRecordings } from "./panels/recordings.js";
import { showRegions } from "./waveform/regions.js";
import { showScenes } from "./panels/scenes.js";
import { runShell } from "./panels/shell.js";
import { showStrips } from "./panels/strips.js";
import { followRights } from "./state/transfers.js";
import { mirrorDaemon } from "./state/tree.js";
import { offerUploads } from "./panels/uploads.js";
import { offerWander } from "./widgets/wander.js";
import { showWaveform } from "./waveform/waveform.js";

mirrorDaemon();
followCorpus();
followGrains();
followRights();

showMaster();
showScenes();
showMorph();
showStrips();
showMap();
showCaptions();
showWaveform();
showRegions();
showCurveEditor();
showInspector();
showLibrary();
offerUploads();
offerListen();
showRecordings();
offerWander();
showMessages();
runShell();

connect();
