# The page is compiled into the daemon.
PAGE_FILES = \
    clients/web/captions.js \
    clients/web/colours.js \
    clients/web/controls.css \
    clients/web/controls.js \
    clients/web/corpus.js \
    clients/web/curve.js \
    clients/web/dom.js \
    clients/web/fader.js \
    clients/web/icon.svg \
    clients/web/index.html \
    clients/web/inspector.js \
    clients/web/lane.js \
    clients/web/library.js \
    clients/web/lights.js \
    clients/web/link.js \
    clients/web/loading.js \
    clients/web/main.js \
    clients/web/map.js \
    clients/web/master.js \
    clients/web/media.js \
    clients/web/messages.js \
    clients/web/morph.js \
    clients/web/osc.js \
    clients/web/panels.css \
    clients/web/playheads.js \
    clients/web/plot.js \
    clients/web/reactive.js \
    clients/web/regions.js \
    clients/web/scale.js \
    clients/web/scenes.js \
    clients/web/selection.js \
    clients/web/sheets.css \
    clients/web/shell.js \
    clients/web/small.css \
    clients/web/strips.js \
    clients/web/surface.js \
    clients/web/taper.js \
    clients/web/timeline.js \
    clients/web/tree.js \
    clients/web/waveform.js \
    clients/web/words.js

nodist_textured_SOURCES = daemon/http/page_files.c
CLEANFILES += daemon/http/page_files.c
daemon/http/page_files.c: scripts/embed $(PAGE_FILES)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
	    (cd $(srcdir) && $(SHELL) scripts/embed $(PAGE_FILES)) >$@.new && mv $@.new $@

EXTRA_DIST += $(PAGE_FILES) clients/web/.eslintrc.json clients/web/tsconfig.json
