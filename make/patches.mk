# Controllers, capture, and the patches for Pd, Max and Open Stage Control.
textured_SOURCES += \
    daemon/capture.c \
    daemon/capture.h \
    daemon/controllers/controllers.c \
    daemon/controllers/controllers.h \
    daemon/controllers/destinations.c \
    daemon/controllers/destinations.h \
    daemon/controllers/learning.c \
    daemon/controllers/learning.h \
    daemon/controllers/map_section.c \
    daemon/controllers/map_section.h \
    daemon/controllers/mapping.c \
    daemon/controllers/mapping.h

pddir = $(pkgdatadir)/pd
dist_pd_DATA = \
    clients/pd/textured.pd \
    clients/pd/textured-help.pd \
    clients/pd/textured-panel.pd \
    clients/pd/1-first-sound.pd \
    clients/pd/2-engines-and-seeds.pd \
    clients/pd/3-constraint-curve.pd \
    clients/pd/4-guide.pd \
    clients/pd/5-scenes-and-morph.pd

maxdir = $(pkgdatadir)/max
dist_max_DATA = \
    clients/max/textured.maxpat \
    clients/max/textured.maxhelp \
    clients/max/textured-panel.maxpat \
    clients/max/1-first-sound.maxpat \
    clients/max/2-engines-and-seeds.maxpat \
    clients/max/3-constraint-curve.maxpat \
    clients/max/4-guide.maxpat \
    clients/max/5-scenes-and-morph.maxpat

layoutdir = $(pkgdatadir)/open-stage-control
dist_layout_DATA = clients/open-stage-control/textured.json

EXTRA_DIST += \
    tests/system/test_capture.py \
    tests/system/test_controllers.py \
    tests/system/test_layouts.py \
    tests/system/test_pd.py
