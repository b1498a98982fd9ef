# wayside. `make` builds the commands into build/bin and installs nothing.
#
#   make [SANITIZE=address,undefined]    commands, library and man pages
#   make test                            unit tests, then the commands' tests
#   make regress DATA=DIR [ONLY=NAME]    real-data scores against bench/baselines (UPDATE=1 rewrites)
#   make bench DATA=DIR [ONLY=NAME]      speed and memory, beside peers
#   make lint                            format and static checks

VERSION := 0.1.0
comma := ,
BUILD ?= build$(if $(SANITIZE),/$(subst $(comma),-,$(SANITIZE)))
# Debian's interpreter, which sees Debian's python3-* packages.
PYTHON ?= /usr/bin/python3
DATA ?= ../shared/data
ifeq ($(filter -j%,$(MAKEFLAGS)),)
MAKEFLAGS += -j$(shell nproc)
endif
MAKEFLAGS += --no-builtin-rules

CFLAGS ?= $(if $(SANITIZE),-O1 -g1,-O3 -g)
WERROR ?= -Werror
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla \
            -Wformat=2 -Wundef $(WERROR)
# No fused multiply-add unless the code asks for one: results are then equal on every CPU.
LANGUAGE := -std=c11 -D_GNU_SOURCE -DWS_VERSION='"$(VERSION)"' -Ilib -Icmd -Itests -I$(BUILD)/gen \
            -ffp-contract=off -fno-math-errno -fno-trapping-math -pthread
SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -DWS_SANITIZED)
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(SANITIZER) -ffunction-sections -fdata-sections \
          $(CPPFLAGS) $(CFLAGS)
# A command keeps only the code and the shared libraries that it calls.
LINK = $(CC) -pthread $(SANITIZER) -Wl,--as-needed -Wl,--gc-sections $(LDFLAGS)
LIBS := -lcjson -lpng -ljpeg -lm

# The name under which a library loads, for those that base/late_library.h opens.
soname = $(shell objdump -p $(shell $(CC) -print-file-name=lib$1.so) 2>/dev/null | sed -n "s/ *SONAME *//p")

# Kernels for one instruction set live in files named after it.
isa_flags = $(if $(filter %_avx2.c,$1),-mavx2 -mfma -mbmi2 -mpopcnt) \
            $(if $(filter %_avx512.c,$1),-march=icelake-server -mtune=generic)
MACHINE := $(shell $(CC) -dumpmachine)
FOREIGN := $(if $(filter x86_64%,$(MACHINE)),,%_avx2.c %_avx512.c) \
           $(if $(filter aarch64%,$(MACHINE)),,%_neon.c)

sources = $(filter-out $(FOREIGN),$(sort $(shell find $1 -name '*.c' 2>/dev/null)))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources,$1))

COMMANDS := $(basename $(notdir $(wildcard cmd/*.c)))
PROGRAMS := $(COMMANDS:%=$(BUILD)/bin/%)
MAN_PAGES := $(patsubst man/%.in,$(BUILD)/man/%,$(wildcard man/*.1.in))
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
BENCH_TOOLS := $(patsubst bench/%.c,$(BUILD)/bench/%,$(wildcard bench/*.c))
LIBRARY := $(BUILD)/libwayside.a
FRONT_END := $(BUILD)/libcli.a

.PHONY: all test unit-test command-test regress bench clean
.SECONDARY:
.DELETE_ON_ERROR:
.SECONDEXPANSION:
all: $(PROGRAMS) $(MAN_PAGES)

# A part that needs a library or a rule of its own says so in a file beside its code.
include $(sort $(shell find lib cmd tests scripts -name '*.mk'))

$(BUILD)/obj/%.o: %.c Makefile | $(GENERATED)
	@mkdir -p $(@D)
	@echo "CC   $<"
	@$(COMPILE) $(call isa_flags,$<) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,lib)
$(FRONT_END): $(call objects,cmd/cli)
$(LIBRARY) $(FRONT_END):
	@rm -f $@
	@$(AR) qcs $@ $^

# cmd/NAME.c is a command; further files of its own go in cmd/NAME/.
$(BUILD)/bin/%: $(BUILD)/obj/cmd/%.o $$(call objects,cmd/$$*/) $(FRONT_END) $(LIBRARY)
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(LINK) $^ $(LIBS) -o $@

$(BUILD)/man/%.1: man/%.1.in $(BUILD)/bin/%
	@mkdir -p $(@D)
	@$(BUILD)/bin/$* --print-man < $< > $@

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(call objects,tests/support) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBS) -lcmocka -o $@

$(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(FRONT_END) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBS) -o $@

RUN_PYTHON = WAYSIDE_BIN='$(abspath $(BUILD)/bin)' WAYSIDE_DATA='$(abspath $(DATA))' $(PYTHON) -B

test: unit-test
	@$(MAKE) --no-print-directory command-test

unit-test: $(UNIT_TESTS)
	@failed=0; for test in $^; do WAYSIDE_DATA='$(DATA)' $$test || failed=1; done; exit $$failed

command-test: all
	@$(RUN_PYTHON) -m pytest -n auto --maxprocesses 8 $(if $(ONLY),-k '$(ONLY)')

regress: $(PROGRAMS)
	@$(RUN_PYTHON) -m bench.regress $(if $(UPDATE),--update) $(ONLY)

bench: $(PROGRAMS) $(BENCH_TOOLS)
	@$(RUN_PYTHON) -m bench.speed $(ONLY)

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
