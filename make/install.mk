# Installation and the source archive.

PREFIX ?= /usr/local
root    = $(DESTDIR)$(PREFIX)
share   = $(root)/share/shoal

.PHONY: install uninstall dist

# The program finds the Python package in share/shoal/python. Where the interpreter searches under
# PREFIX, a .pth file there lets `import shoal` find it too.
python_site = $(shell $(python) -c 'import site, sys; \
    print(next((p for p in site.getsitepackages() + [site.getusersitepackages()] \
                if p.startswith(sys.argv[1].rstrip("/") + "/lib")), ""))' '$(PREFIX)' 2>/dev/null)

install: $(BUILD)/shoal ## install under PREFIX (/usr/local), staged in DESTDIR if given
	install -D $(BUILD)/shoal "$(root)/bin/shoal"
	install -D -m 644 include/shoal.h "$(root)/include/shoal.h"
	install -D -m 644 packaging/shoal.1 "$(root)/share/man/man1/shoal.1"
	install -D -m 644 packaging/shoal.bash "$(root)/share/bash-completion/completions/shoal"
	install -d "$(root)/lib/pkgconfig" "$(share)/python"
	{ echo 'prefix=$(subst $() ,\ ,$(PREFIX))'; sed 's/@VERSION@/$(VERSION)/' packaging/shoal.pc.in; } \
	    > "$(root)/lib/pkgconfig/shoal.pc"
	cp -R README.md docs examples experiments jobs "$(share)"
	tar -C analysis --exclude __pycache__ -c shoal | tar -C "$(share)/python" --no-same-owner -x
	@site='$(python_site)'; [ -z "$$site" ] || { install -d "$(DESTDIR)$$site" && \
	    echo '$(PREFIX)/share/shoal/python' > "$(DESTDIR)$$site/shoal.pth"; }

uninstall: ## remove what `make install` put in place
	rm -f "$(root)/bin/shoal" "$(root)/include/shoal.h" "$(root)/share/man/man1/shoal.1" \
	    "$(root)/share/bash-completion/completions/shoal" "$(root)/lib/pkgconfig/shoal.pc"
	rm -rf "$(share)"
	@site='$(python_site)'; [ -z "$$site" ] || rm -f "$(DESTDIR)$$site/shoal.pth"

dist: ## make a source archive of the last commit, in build/
	@mkdir -p $(BUILD)
	git archive --prefix=shoal-$(VERSION)/ -o $(BUILD)/shoal-$(VERSION).tar.gz HEAD
