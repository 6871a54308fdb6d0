pddir = $(pkgdatadir)/pd
dist_pd_DATA = \
    clients/pd/textured.pd \
    clients/pd/textured-help.pd \
    clients/pd/textured-panel.pd \
    clients/pd/1-first-sound.pd \
    clients/pd/2-engines-and-seeds.pd \
    clients/pd/3-constraint-curve.pd \
    clients/pd/4-guide.pd \
    clients/pd/5-scenes-and-morph.pd \
    clients/pd/6-grain-cloud.pd \
    clients/pd/7-scattered-events.pd \
    clients/pd/8-midi.pd
