# The HTTP port of the daemon, and the page that is compiled into it.
textured_SOURCES += \
    daemon/http/corpus_views.c \
    daemon/http/corpus_views.h \
    daemon/http/exchange.c \
    daemon/http/exchange.h \
    daemon/http/http.c \
    daemon/http/http.h \
    daemon/http/media.c \
    daemon/http/media.h \
    daemon/http/method.c \
    daemon/http/method.h \
    daemon/http/origin.c \
    daemon/http/origin.h \
    daemon/http/owners.c \
    daemon/http/owners.h \
    daemon/http/page.h \
    daemon/http/pump.c \
    daemon/http/pump.h \
    daemon/http/query.c \
    daemon/http/query.h \
    daemon/http/response.c \
    daemon/http/response.h \
    daemon/http/routes.c \
    daemon/http/routes.h \
    daemon/http/websocket.c \
    daemon/http/websocket.h \
    daemon/osc/acceptor.c \
    daemon/osc/acceptor.h
textured_LDADD += $(WEBSOCKETS_LIBS) $(JANSSON_LIBS)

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

avahiexamplesdir = $(docdir)/examples/avahi
dist_avahiexamples_DATA = config/avahi/textured.service
dist_doc_DATA += docs/web.md docs/web.png

PYTHON_BENCHES += tests/bench/page.py
EXTRA_DIST += \
    $(PAGE_FILES) \
    clients/web/.eslintrc.json \
    clients/web/tsconfig.json \
    scripts/embed \
    tests/system/browser.py \
    tests/system/test_http.py \
    tests/system/test_oscquery.py \
    tests/system/test_page.py \
    tests/system/web.py
