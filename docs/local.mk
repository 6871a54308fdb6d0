dist_man_MANS = \
    docs/texture.1 \
    docs/texturectl.1 \
    docs/textured.1

dist_doc_DATA = \
    README.md \
    docs/architecture.md \
    docs/configuration.md \
    docs/engines.md \
    docs/getting-started.md \
    docs/installation.md \
    docs/layers.md \
    docs/limits.md \
    docs/loop-and-ours.png \
    docs/osc.md \
    docs/papers.md \
    docs/performance.md \
    docs/performing.md \
    docs/recipes.md \
    docs/ri.md \
    docs/room.md \
    docs/sounds.md \
    docs/statistical.md \
    docs/steering.md \
    docs/troubleshooting.md \
    docs/web.md \
    docs/web.png

# Once installed, the README lies beside the pages that it links to.
install-data-hook:
	sed 's|](docs/|](|g' $(srcdir)/README.md >'$(DESTDIR)$(docdir)/README.md'

# Rewrites the OSC reference from the table of addresses.
reference: textured$(EXEEXT)
	./textured --reference >osc.md && mv osc.md $(srcdir)/docs/osc.md
