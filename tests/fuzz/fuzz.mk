# For scripts/fuzz, which sets the compiler and the sanitizers.

# Instrumented code is slow to build, so the parts that parse nothing are left out.
$(BUILD)/libparsers.a: $(call objects,$(filter-out lib/detect lib/stereo lib/synth,$(wildcard lib/*))) \
                       $(call objects,lib/detect/lights)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(BUILD)/obj/tests/fuzz/fuzzing.o \
                    $(BUILD)/obj/cmd/cli/tunables.o $(BUILD)/libparsers.a
	@mkdir -p $(@D)
	@$(LINK) -fsanitize=fuzzer $^ $(LIBS) -o $@
