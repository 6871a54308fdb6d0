maxdir = $(pkgdatadir)/max
dist_max_DATA = \
    clients/max/textured.maxpat \
    clients/max/textured.maxhelp \
    clients/max/textured-panel.maxpat \
    clients/max/1-first-sound.maxpat \
    clients/max/2-engines-and-seeds.maxpat \
    clients/max/3-constraint-curve.maxpat \
    clients/max/4-guide.maxpat \
    clients/max/5-scenes-and-morph.maxpat \
    clients/max/6-grain-cloud.maxpat \
    clients/max/7-scattered-events.maxpat \
    clients/max/8-midi.maxpat
