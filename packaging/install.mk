# `make install`. The programs find their modules in ../lib/periplus, so the tree can be moved.

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),,$(PREFIX))/etc
VERSION := $(shell sed -n 's/.*PERIPLUS_VERSION "\(.*\)"/\1/p' framework/base/product.h)

.PHONY: install

define install_tree
install -D -t "$(1)/bin" $(PROGRAMS)
install -D -m 644 -t "$(1)/lib/periplus" $(MODULE_FILES)
install -D -m 644 -t "$(1)/lib" $(HARNESS)
ln -sf $(notdir $(HARNESS)) "$(1)/lib/libperiplus-harness.so"
install -D -p -m 644 -t "$(1)/include/periplus" plugins-api/periplus/*.h
install -d "$(1)/lib/pkgconfig"
for name in periplus periplus-harness; do \
	sed 's/@VERSION@/$(VERSION)/' packaging/$$name.pc.in >"$(1)/lib/pkgconfig/$$name.pc"; done
endef

# A configuration that is there already is the site's own, and stays.
install: all
	$(call install_tree,$(DESTDIR)$(PREFIX))
	@target="$(DESTDIR)$(SYSCONFDIR)/periplus/periplus.conf"; \
	if [ -e "$$target" ] && ! cmp -s $(SITE_CONFIG) "$$target"; then \
		echo "Keeping $$target; this build's is beside it, ending in .new"; target="$$target.new"; fi; \
	install -D -m 644 $(SITE_CONFIG) "$$target"
