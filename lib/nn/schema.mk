# The reader of ONNX's messages is generated from the schema in Debian's python3-onnx.
ONNX_PROTO ?= /usr/lib/python3/dist-packages/onnx/onnx.proto
GENERATED += $(BUILD)/gen/onnx.pb-c.h
LIBS += -lprotobuf-c

$(BUILD)/gen/onnx.pb-c.h: $(ONNX_PROTO)
	@mkdir -p $(@D)
	@protoc-c --proto_path=$(<D) --c_out=$(@D) $<
