# `make lint`. clang-tidy runs again only on the files that changed.

C_FILES := $(shell find lib cmd tests bench $(wildcard examples) -name '*.[ch]')
SHELL_FILES := $(shell grep -rlsE '^#!.*(ba)?sh$$' scripts tests packaging .ci)
PYTHON_SOURCE := $(shell find bench scripts -name '*.py') $(shell grep -rlsE '^#!.*python3$$' scripts)

# Paths explored in each function. The default, five times this, takes minutes longer.
ANALYSER_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=45000

.PHONY: lint lint-c lint-scripts lint-man
lint: lint-c lint-scripts lint-man

lint-c: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(call sources,lib cmd tests bench))
	clang-format --dry-run --Werror $(C_FILES)

$(BUILD)/tidy/%.ok: %.c $(BUILD)/obj/%.o .clang-tidy
	@mkdir -p $(@D)
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(LANGUAGE) $(call isa_flags,$<) $(ANALYSER_BUDGET) > $@.log 2>&1 \
	    || { cat $@.log; exit 1; }
	@touch $@

lint-scripts:
	scripts/check-layers
	shellcheck -x $(SHELL_FILES)
	$(PYTHON) -m flake8 $(sort $(PYTHON_SOURCE)) tests
	$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy --scripts-are-modules $(sort $(PYTHON_SOURCE))

lint-man: $(MAN_PAGES)
	mandoc -Tlint -Wwarning $^ $(wildcard man/*.[57])
