#include "nn/schema.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "nn/network.h"
#include "onnx.pb-c.c" /* NOLINT(bugprone-suspicious-include) */

enum { MAX_STACK_BYTES = 1 << 18 };

/* protobuf-c recurses as deep as messages nest, without a limit of its own. It allocates at every
 * level, so refusing here stops it before the stack runs out. */
static void *allocate_unless_deep(void *first_frame, size_t size)
{
    intptr_t depth = (intptr_t)first_frame - (intptr_t)__builtin_frame_address(0);
    return depth < MAX_STACK_BYTES ? malloc(size) : NULL;
}

static void release(void *first_frame, void *block)
{
    (void)first_frame;
    free(block);
}

void *ws_onnx_unpack(const ProtobufCMessageDescriptor *kind, const void *bytes, size_t size)
{
    ProtobufCAllocator allocator = {allocate_unless_deep, release, __builtin_frame_address(0)};
    return protobuf_c_message_unpack(kind, &allocator, size, bytes);
}

#define TYPE(name) ONNX__TENSOR_PROTO__DATA_TYPE__##name

/* Bytes of an element; 0 for the types that are not read. */
static size_t element_size(int type)
{
    static const unsigned char SIZES[] = {
        [TYPE(FLOAT)] = 4, [TYPE(DOUBLE)] = 8, [TYPE(BOOL)] = 1,  [TYPE(UINT8)] = 1,
        [TYPE(INT8)] = 1,  [TYPE(INT32)] = 4,  [TYPE(INT64)] = 8,
    };
    return type >= 0 && type < (int)sizeof SIZES ? SIZES[type] : 0;
}

ws_status ws_onnx_type_is_whole(int type, bool *whole)
{
    *whole = type != TYPE(FLOAT) && type != TYPE(DOUBLE);
    if (type == TYPE(FLOAT16) || type == TYPE(BFLOAT16))
        return ws_fail(WS_ERR_FORMAT, "16-bit floats are not supported; export in float32");
    if (!element_size(type))
        return ws_fail(WS_ERR_FORMAT, "element type %d is not supported", type);
    return WS_OK;
}

/* Raw data is little-endian, as are the machines that we run on. */
static float raw_element(int type, const uint8_t *bytes)
{
    union {
        float f32;
        double f64;
        int32_t i32;
        int64_t i64;
    } element = {0};
    memcpy(&element, bytes, element_size(type));
    switch (type) {
    case TYPE(FLOAT):
        return element.f32;
    case TYPE(DOUBLE):
        return (float)element.f64;
    case TYPE(INT64):
        return (float)element.i64;
    case TYPE(INT8):
        return (int8_t)*bytes;
    default:
        return (float)element.i32;
    }
}

/* A tensor's elements, wherever the message keeps them. */
typedef struct {
    const void *data;
    size_t size;
    int type;
} payload;

static payload find_payload(const Onnx__TensorProto *message)
{
    int type = message->data_type;
    if (message->has_raw_data)
        return (payload){message->raw_data.data, message->raw_data.len, type};
    if (type == TYPE(FLOAT))
        return (payload){message->float_data, message->n_float_data * sizeof(float), type};
    if (type == TYPE(DOUBLE))
        return (payload){message->double_data, message->n_double_data * sizeof(double), type};
    if (type == TYPE(INT64))
        return (payload){message->int64_data, message->n_int64_data * sizeof(int64_t), type};
    return (payload){message->int32_data, message->n_int32_data * sizeof(int32_t), TYPE(INT32)};
}

ws_status ws_onnx_tensor(const Onnx__TensorProto *message, ws_store *store, ws_tensor *tensor)
{
    *tensor = (ws_tensor){.constant = true};
    if (message->n_external_data)
        return ws_fail(WS_ERR_FORMAT, "weights kept in other files are not supported");
    WS_TRY(ws_onnx_type_is_whole(message->data_type, &tensor->whole));
    for (size_t axis = 0; axis < message->n_dims; axis++)
        WS_TRY(ws_extents_append(&tensor->shape, (double)message->dims[axis]));

    payload stored = find_payload(message);
    size_t count = (size_t)ws_tensor_count(tensor), size = element_size(stored.type);
    if (stored.size != count * size)
        return ws_fail(WS_ERR_FORMAT, "a tensor of shape %s has %zu bytes of data",
                       ws_extents_text(&tensor->shape).text, stored.size);
    WS_TRY(ws_store_tensor(store, tensor));
    if (stored.type == TYPE(FLOAT) && count > 0)
        memcpy(tensor->values, stored.data, stored.size);
    else
        for (size_t i = 0; i < count; i++)
            tensor->values[i] = raw_element(stored.type, (const uint8_t *)stored.data + i * size);
    return WS_OK;
}

ws_status ws_tensor_from_onnx(const void *bytes, size_t size, ws_tensor *tensor)
{
    Onnx__TensorProto *message = ws_onnx_unpack(&onnx__tensor_proto__descriptor, bytes, size);
    if (!message)
        return ws_fail(WS_ERR_FORMAT, "not an ONNX tensor");
    ws_store store = {0};
    ws_status status = ws_onnx_tensor(message, &store, tensor);
    WS_RELEASE(&store.blocks); /* its one block is the caller's now */
    protobuf_c_message_free_unpacked(&message->base, NULL);
    return status;
}
