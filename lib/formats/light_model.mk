$(BUILD)/obj/lib/formats/light_model.o: models/tlights.json
