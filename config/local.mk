# The default config and the examples.
examplesdir = $(docdir)/examples
forestdir = $(examplesdir)/forest
gardendir = $(examplesdir)/garden
hearthdir = $(examplesdir)/hearth
dist_examples_DATA = config/textured.yaml config/figure-1.score docs/examples/embed.c \
    docs/examples/live.c
dist_examples_SCRIPTS = config/examples/make-sounds
dist_forest_DATA = config/examples/forest/textured.yaml
dist_garden_DATA = config/examples/garden/textured.yaml config/examples/garden/weather.score
dist_hearth_DATA = config/examples/hearth/textured.yaml config/examples/hearth/night.score
avahiexamplesdir = $(docdir)/examples/avahi
dist_avahiexamples_DATA = config/avahi/textured.service

# The system's config is the user's once they have edited it.
system_config = $(DESTDIR)$(sysconfdir)/textured/textured.yaml

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)/textured'
	test -e '$(system_config)' || $(INSTALL_DATA) $(srcdir)/config/textured.yaml '$(system_config)'

uninstall-local:
	! cmp -s $(srcdir)/config/textured.yaml '$(system_config)' || rm '$(system_config)'
