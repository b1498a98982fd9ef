/* Runs ONNX networks in float32; wayside-models(5) lists the operators.
 *
 * The first run with inputs of some size makes a plan: it works out every shape, computes what does
 * not depend on the inputs' values, folds normalisations, sums and activations into the
 * convolutions before them, and lays the tensors out in one block. Later runs allocate nothing.
 * Outputs are the same, bit for bit, with any number of threads and any instruction set. */
#ifndef WS_NN_NETWORK_H
#define WS_NN_NETWORK_H

#include "base/cpu.h"
#include "base/threads.h"
#include "nn/tensor.h"

typedef struct ws_network ws_network;

/* From the bytes of an ONNX file, which are not kept. The pool is borrowed, and may be NULL. */
ws_status ws_network_create(const void *onnx, size_t size, ws_pool *pool, ws_cpu cpu,
                            ws_network **network);
void ws_network_destroy(ws_network *network);

int ws_network_input_count(const ws_network *network);
/* As the file declares it, with 0 for a size that is left free. */
ws_extents ws_network_input_shape(const ws_network *network, int index);
int ws_network_output_count(const ws_network *network);
ws_status ws_network_find_output(const ws_network *network, const char *name, int *index);

/* Takes ws_network_input_count tensors. One marked constant causes a new plan each time. */
ws_status ws_network_run(ws_network *network, const ws_tensor *inputs);
/* After a successful run, and valid until the next. */
const ws_tensor *ws_network_output(const ws_network *network, int index);

/* Reads a serialised TensorProto, as in ONNX's test data. The caller frees its values. */
ws_status ws_tensor_from_onnx(const void *bytes, size_t size, ws_tensor *tensor);

#endif
