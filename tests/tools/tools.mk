# Programs that only the commands' tests run.

command-test: $(BUILD)/tools/probe $(COMMANDS:%=$(BUILD)/failing/%)

$(BUILD)/tools/%: $(BUILD)/obj/tests/tools/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(LIBS) -o $@

ALLOCATORS := malloc calloc realloc aligned_alloc strdup strndup vasprintf

$(BUILD)/failing/%: $(BUILD)/obj/cmd/%.o $$(call objects,cmd/$$*/) \
                    $(BUILD)/obj/tests/tools/failing_allocator.o $(FRONT_END) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $(ALLOCATORS:%=-Wl,--wrap=%) $^ $(LIBS) -o $@

# Every command on several threads, under ThreadSanitizer.
.PHONY: race-test
race-test:
	@$(MAKE) --no-print-directory SANITIZE=thread command-test ONLY=thread_count

# Every setting of every command, and every allocation, under ASan and UBSan. Takes many minutes.
.PHONY: stress-test
stress-test:
	@WAYSIDE_EXHAUSTIVE=1 $(MAKE) --no-print-directory SANITIZE=address,undefined command-test \
	    ONLY='both_ends or failed_allocation'
