layoutdir = $(pkgdatadir)/open-stage-control
dist_layout_DATA = clients/open-stage-control/textured.json
