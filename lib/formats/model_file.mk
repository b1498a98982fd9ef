$(BUILD)/obj/lib/formats/model_file.o: $(wildcard models/known/*.json)
