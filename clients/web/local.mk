# The page is compiled into the daemon.
PAGE_FILES = \
    clients/web/base/curve.js \
    clients/web/base/dom.js \
    clients/web/base/format.js \
    clients/web/base/reactive.js \
    clients/web/base/scale.js \
    clients/web/controls.css \
    clients/web/icon.svg \
    clients/web/index.html \
    clients/web/main.js \
    clients/web/map/captions.js \
    clients/web/map/lights.js \
    clients/web/map/map.js \
    clients/web/map/plot.js \
    clients/web/panels.css \
    clients/web/panels/inspector.js \
    clients/web/panels/library.js \
    clients/web/panels/listen.js \
    clients/web/panels/master.js \
    clients/web/panels/messages.js \
    clients/web/panels/morph.js \
    clients/web/panels/recordings.js \
    clients/web/panels/scenes.js \
    clients/web/panels/shell.js \
    clients/web/panels/strips.js \
    clients/web/panels/uploads.js \
    clients/web/sheets.css \
    clients/web/small.css \
    clients/web/staff/index.html \
    clients/web/staff/staff.css \
    clients/web/staff/staff.js \
    clients/web/state/connection.js \
    clients/web/state/corpus.js \
    clients/web/state/loading.js \
    clients/web/state/media.js \
    clients/web/state/osc.js \
    clients/web/state/playheads.js \
    clients/web/state/selection.js \
    clients/web/state/transfers.js \
    clients/web/state/tree.js \
    clients/web/waveform/cloud.js \
    clients/web/waveform/curve_editor.js \
    clients/web/waveform/events.js \
    clients/web/waveform/regions.js \
    clients/web/waveform/timeline.js \
    clients/web/waveform/waveform.js \
    clients/web/widgets/canvas.js \
    clients/web/widgets/colours.js \
    clients/web/widgets/controls.js \
    clients/web/widgets/fader.js \
    clients/web/widgets/taper.js \
    clients/web/widgets/trigger_pad.js \
    clients/web/widgets/wander.js

nodist_textured_SOURCES = daemon/http/page_files.c
CLEANFILES += daemon/http/page_files.c
daemon/http/page_files.c: scripts/embed $(PAGE_FILES)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
	    (cd $(srcdir) && $(SHELL) scripts/embed $(PAGE_FILES)) >$@.new && mv $@.new $@

EXTRA_DIST += $(PAGE_FILES) clients/web/.eslintrc.json clients/web/tsconfig.json
