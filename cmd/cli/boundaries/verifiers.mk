$(BUILD)/obj/cmd/dem-curbs.o: models/curb-verifier.json
$(BUILD)/obj/cmd/barriers.o: models/barrier-verifier.json
