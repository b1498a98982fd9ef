/* ONNX's messages, as protobuf-c reads them. */
#ifndef WS_NN_SCHEMA_H
#define WS_NN_SCHEMA_H

#include "nn/store.h"
#include "onnx.pb-c.h"

/* Free the message with protobuf_c_message_free_unpacked(message, NULL). NULL if it is damaged. */
void *ws_onnx_unpack(const ProtobufCMessageDescriptor *kind, const void *bytes, size_t size);

/* Fails for an element type that floats cannot stand for. */
ws_status ws_onnx_type_is_whole(int type, bool *whole);
ws_status ws_onnx_tensor(const Onnx__TensorProto *message, ws_store *store, ws_tensor *tensor);

#endif
