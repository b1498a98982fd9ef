$(BUILD)/obj/cmd/metrics/page.o: cmd/metrics/page.css
