$(BUILD)/obj/cmd/lanes-fisheye/method.o: models/lanes-fisheye.onnx models/lanes-fisheye.json
