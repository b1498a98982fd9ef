# make install [PREFIX=/usr/local] [DESTDIR=STAGING], make uninstall, and make deb.

PREFIX ?= /usr/local
TO = $(DESTDIR)$(PREFIX)

# What we keep stable. These include no other header of ours.
STABLE_HEADERS := base/config.h base/cpu.h base/memory.h base/status.h base/threads.h \
                  image/convert.h image/image.h image/plane.h \
                  geometry/camera.h geometry/cloud.h geometry/pose.h geometry/rectify.h geometry/rig.h \
                  stereo/matcher.h stereo/range.h \
                  formats/calibration.h formats/cloud_file.h formats/image_file.h formats/json.h \
                  formats/video.h
STABLE_LIBS := -lcjson -lpng -ljpeg -ldeflate -lz -lbz2 -llzf -lyaml -lexpat -lm
COMPLETIONS = $(TO)/share/bash-completion/completions

# $(call put,FOLDER,FILES)
put = $(if $(strip $2),install -D -m 644 -t '$(TO)/$1' $2)

.PHONY: install uninstall deb
install: all $(LIBRARY)
	install -D -t '$(TO)/bin' $(PROGRAMS)
	install scripts/cluster '$(TO)/bin/wayside-cluster'
	$(call put,share/man/man1,$(MAN_PAGES) $(wildcard man/*.1))
	$(call put,share/man/man5,$(wildcard man/*.5))
	$(call put,share/man/man7,$(wildcard man/*.7))
	$(call put,share/wayside/models,$(shell find models -maxdepth 1 -type f))
	$(call put,share/wayside/schemas,$(wildcard schemas/*))
	$(call put,share/doc/wayside,$(wildcard README.md LICENSE))
	$(call put,share/doc/wayside/docs,$(shell find docs -maxdepth 1 -type f))
	$(call put,share/doc/wayside/examples,$(wildcard examples/*.*))
	$(call put,lib,$(LIBRARY))
	for header in $(STABLE_HEADERS); do \
	    install -D -m 644 lib/$$header '$(TO)/include/wayside'/$$header || exit; done
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's/@VERSION@/$(VERSION)/' -e 's/@LIBS@/$(STABLE_LIBS)/' \
	    packaging/wayside.pc.in | install -D -m 644 /dev/stdin '$(TO)/lib/pkgconfig/wayside.pc'
	sed 's/@COMMANDS@/$(COMMANDS)/' packaging/completion.bash | \
	    install -D -m 644 /dev/stdin '$(COMPLETIONS)/wayside'
	for command in $(COMMANDS); do ln -sf wayside '$(COMPLETIONS)'/$$command || exit; done

uninstall:
	rm -f $(foreach name,$(COMMANDS) wayside-cluster,'$(TO)/bin/$(name)' '$(TO)/share/man/man1/$(name).1')
	rm -f $(foreach name,$(COMMANDS) wayside,'$(COMPLETIONS)/$(name)')
	rm -f '$(TO)'/share/man/man[57]/wayside* '$(TO)/lib/libwayside.a' '$(TO)/lib/pkgconfig/wayside.pc'
	rm -rf '$(TO)/include/wayside' '$(TO)/share/wayside' '$(TO)/share/doc/wayside'

DEB_FOLDER ?= $(BUILD)

deb: all
	rm -rf '$(DEB_FOLDER)/deb-tree'
	$(MAKE) --silent install PREFIX=/usr DESTDIR='$(DEB_FOLDER)/deb-tree'
	packaging/make-deb '$(DEB_FOLDER)/deb-tree' $(VERSION) '$(DEB_FOLDER)'
	rm -r '$(DEB_FOLDER)/deb-tree'
