/* What an operator is written against. A step is a node with inputs of known shapes.
 *
 * To add an operator, write its `prepare` and `run`, and list it in its file's table. Its cases in
 * ONNX's test data then run by themselves. */
#ifndef WS_NN_STEP_H
#define WS_NN_STEP_H

#include <limits.h>

#include "base/cpu.h"
#include "base/threads.h"
#include "nn/graph.h"

/* Later nodes, folded into a convolution in this order. Each may be NULL; arrays are by channel. */
typedef struct {
    float *scales, *shifts;
    const ws_tensor *addend;
    float *slopes; /* by which negative values are multiplied */
} ws_epilogue;

typedef struct {
    const ws_node *node;
    int opset;
    const ws_tensor **inputs; /* see ws_step_input for optional ones */
    ws_tensor **outputs;
    void *state;          /* the operator's own */
    size_t scratch_count; /* floats that `run` wants in `scratch` */
    float *scratch;
    ws_epilogue epilogue;
    ws_store *store;
    ws_pool *pool;
    ws_cpu cpu;
} ws_step;

enum { WS_ANY_COUNT = INT_MAX };

enum {
    WS_OP_MANY_OUTPUTS = 1 << 0,
    WS_OP_TAKES_EMPTY = 1 << 1, /* otherwise no required input is empty */
    WS_OP_READS_SHAPE = 1 << 2, /* and no values, so its output is constant */
    WS_OP_TAKES_EPILOGUE = 1 << 3,
};

struct ws_operator {
    const char *name; /* NULL ends a table */
    int min_inputs, max_inputs;
    const char *attributes; /* all that it knows, between spaces */
    /* Checks everything, and sets the outputs' shapes. They start as that of the first input. */
    ws_status (*prepare)(ws_step *step);
    /* NULL if the output is the first input under another shape, or a constant that `prepare` set.
     */
    void (*run)(const ws_step *step);
    int variant; /* for operators that share functions */
    unsigned traits;
};

/* NULL if there is none. */
const ws_operator *ws_operator_find(const char *name);

/* If `status` is a failure, names the node before its detail. */
ws_status ws_in_node(ws_status status, const ws_node *node);

#define WS_REQUIRE(condition, ...) WS_TRY((condition) ? WS_OK : ws_fail(WS_ERR_FORMAT, __VA_ARGS__))

/* Points `pointer`, and the step's state, at one zeroed item. */
#define WS_STEP_STATE(step, pointer)                                                               \
    (WS_STORE_NEW((step)->store, pointer, 1) == WS_OK ? ((step)->state = (pointer), WS_OK)         \
                                                      : WS_ERR_MEMORY)

/* NULL if it is left out. */
static inline const ws_tensor *ws_step_input(const ws_step *step, int index)
{
    return index < step->node->input_count ? step->inputs[index] : NULL;
}

/* An attribute's values, or NULL. */
const ws_tensor *ws_step_attribute(const ws_step *step, const char *name);
float ws_step_number(const ws_step *step, const char *name, float otherwise);
/* The index of a string attribute among `choices`, which end in NULL; 0 if it is not given. */
ws_status ws_step_choice(const ws_step *step, const char *name, const char *const *choices,
                         int *choice);

/* What is an attribute in older operator sets and a constant input in newer ones. */
typedef struct {
    bool given;
    int count;
    const float *values;
} ws_parameter;

ws_status ws_step_parameter(const ws_step *step, const char *name, int input,
                            ws_parameter *parameter);

/* Checks an axis, and counts a negative one from the end. */
ws_status ws_axis(float given, int rank, int *axis);
/* The same for several, as a bit for each. */
ws_status ws_axis_set(ws_parameter given, int rank, unsigned *axes);

/* Works on the items from `first` to before `end`. `worker` is below ws_pool_size. */
typedef void ws_range_task(const void *context, int first, int end, int worker);
/* Shares the items among the threads if that pays. `cost` is an item's, in multiplications. */
void ws_step_share(const ws_step *step, int count, double cost, ws_range_task *task,
                   const void *context);

void ws_step_run(const ws_step *step);

#endif
