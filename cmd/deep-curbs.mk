$(BUILD)/obj/cmd/deep-curbs.o: models/deep-curbs.onnx models/deep-curbs.json
