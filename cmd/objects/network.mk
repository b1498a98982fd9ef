$(BUILD)/obj/cmd/objects/network.o: models/objects.onnx models/objects.json
