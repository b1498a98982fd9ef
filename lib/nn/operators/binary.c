/* Functions of several tensors, value by value, with broadcasting. */
#include "nn/operators/operators.h"
#include "nn/walk.h"

/* Name, the most inputs, and the function of a and b. */
#define FUNCTIONS(X)                                                                               \
    X(Add, 2, a + b)                                                                               \
    X(And, 2, a != 0 && b != 0)                                                                    \
    X(Div, 2, a / b)                                                                               \
    X(Equal, 2, a == b)                                                                            \
    X(Greater, 2, a > b)                                                                           \
    X(GreaterOrEqual, 2, a >= b)                                                                   \
    X(Less, 2, a < b)                                                                              \
    X(LessOrEqual, 2, a <= b)                                                                      \
    X(Max, WS_ANY_COUNT, WS_MAX(a, b))                                                             \
    X(Min, WS_ANY_COUNT, WS_MIN(a, b))                                                             \
    X(Mul, 2, b *a)                                                                                \
    X(Or, 2, a != 0 || b != 0)                                                                     \
    X(Pow, 2, powf(a, b))                                                                          \
    X(PRelu, 2, a < 0 ? a * b : a)                                                                 \
    X(Sub, 2, a - b)                                                                               \
    X(Sum, WS_ANY_COUNT, b + a)

#define AS_ENUMERATOR(name, most, formula) OP_##name,
typedef enum { FUNCTIONS(AS_ENUMERATOR) } function;

#define LOOP(left_index, right_index, formula)                                                     \
    for (int i = 0; i < length; i++) {                                                             \
        float a = left[left_index], b = right[right_index];                                        \
        result[i] = (formula);                                                                     \
    }

/* Along a row, each side either moves or stands still. */
#define AS_CASE(name, most, formula)                                                               \
    case OP_##name:                                                                                \
        if (left_moves && right_moves)                                                             \
            LOOP(i, i, formula)                                                                    \
        else if (left_moves)                                                                       \
            LOOP(i, 0, formula)                                                                    \
        else                                                                                       \
            LOOP(0, i, formula)                                                                    \
        break;

WS_VECTORISED static void combine_row(function kind, const float *left, bool left_moves,
                                      const float *right, bool right_moves, int length,
                                      float *result)
{
    switch (kind) {
        FUNCTIONS(AS_CASE)
    }
}

static ws_walk walk_over(const ws_tensor *result, const ws_tensor *const *inputs, int count)
{
    ws_walk walk = {.shape = result->shape};
    ws_walk_over(&walk, 0, &result->shape);
    for (int i = 0; i < count; i++)
        ws_walk_over(&walk, 1 + i, &inputs[i]->shape);
    ws_walk_simplify(&walk);
    return walk;
}

static void combine(function kind, const ws_tensor *const inputs[2], ws_tensor *result)
{
    ws_walk walk = walk_over(result, inputs, 2);
    ws_walk_cursor at = {0};
    do
        combine_row(kind, inputs[0]->values + at.offsets[1], ws_walk_row_stride(&walk, 1),
                    inputs[1]->values + at.offsets[2], ws_walk_row_stride(&walk, 2),
                    ws_walk_row_length(&walk), result->values + at.offsets[0]);
    while (ws_walk_next_row(&walk, &at));
}

static void run(const ws_step *step)
{
    function kind = (function)step->node->op->variant;
    ws_tensor *result = step->outputs[0];
    if (step->node->input_count == 2) {
        combine(kind, step->inputs, result);
    } else {
        ws_walk walk = walk_over(result, step->inputs, 1);
        ws_walk_copy(&walk, step->inputs[0]->values, result->values);
        for (int i = 1; i < step->node->input_count; i++)
            combine(kind, (const ws_tensor *[]){result, step->inputs[i]}, result);
    }
    for (int i = 0, count = result->whole ? ws_tensor_count(result) : 0; i < count; i++)
        result->values[i] = truncf(result->values[i]);
}

static ws_status prepare(ws_step *step)
{
    WS_REQUIRE(step->opset >= 7 || step->node->op->variant != OP_PRelu,
               "operator sets before 7 are not supported");
    for (int i = 1; i < step->node->input_count; i++)
        WS_TRY(ws_extents_broadcast(&step->outputs[0]->shape, &step->inputs[i]->shape));
    return WS_OK;
}

static ws_status prepare_where(ws_step *step)
{
    step->outputs[0]->whole = step->inputs[1]->whole;
    return prepare(step);
}

static void run_where(const ws_step *step)
{
    ws_walk walk = walk_over(step->outputs[0], step->inputs, 3);
    ws_walk_cursor at = {0};
    do
        for (int i = 0; i < ws_walk_row_length(&walk); i++) {
            float test = step->inputs[0]->values[at.offsets[1] + i * ws_walk_row_stride(&walk, 1)];
            int operand = test != 0 ? 2 : 3;
            int place = at.offsets[operand] + i * ws_walk_row_stride(&walk, operand);
            step->outputs[0]->values[at.offsets[0] + i] = step->inputs[operand - 1]->values[place];
        }
    while (ws_walk_next_row(&walk, &at));
}

#define AS_OPERATOR(name, most, formula)                                                           \
    {#name, (most) == 2 ? 2 : 1, most, "", prepare, run, OP_##name, WS_OP_TAKES_EMPTY},

const ws_operator ws_binary_operators[] = {
    {"Where", 3, 3, "", prepare_where, run_where, 0, WS_OP_TAKES_EMPTY},
    FUNCTIONS(AS_OPERATOR){0},
};
