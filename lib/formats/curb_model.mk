$(BUILD)/obj/lib/formats/curb_model.o: models/mono-curbs.json
