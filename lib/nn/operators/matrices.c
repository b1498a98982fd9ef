/* Matrix products. */
#include "nn/operators/operators.h"
#include "nn/product.h"
#include "nn/walk.h"

typedef struct {
    ws_product product;
    ws_walk stacks; /* over the output and both inputs, a matrix at a time */
} stacked_product;

/* The axes before a tensor's matrices, and one more, which makes each matrix a row of a walk. */
static ws_extents stack_of(const ws_extents *shape)
{
    ws_extents stack = *shape;
    stack.rank = WS_MAX(shape->rank - 1, 1);
    stack.sizes[stack.rank - 1] = 1;
    return stack;
}

static ws_status prepare_matmul(ws_step *step)
{
    const ws_extents *a = &step->inputs[0]->shape, *b = &step->inputs[1]->shape;
    WS_REQUIRE(a->rank > 0 && b->rank > 0 &&
                   a->sizes[a->rank - 1] == b->sizes[WS_MAX(b->rank - 2, 0)],
               "shapes %s and %s do not fit", ws_extents_text(a).text, ws_extents_text(b).text);
    int rows = a->rank > 1 ? a->sizes[a->rank - 2] : 1;
    int columns = b->rank > 1 ? b->sizes[b->rank - 1] : 1;
    stacked_product *state;
    WS_TRY(WS_STEP_STATE(step, state));
    WS_TRY(ws_product_prepare(step, a->sizes[a->rank - 1], columns, &state->product));
    state->product.end_row = rows;

    ws_walk *walk = &state->stacks;
    ws_extents a_stack = stack_of(a), b_stack = stack_of(b), *result = &step->outputs[0]->shape;
    walk->shape = a_stack;
    WS_TRY(ws_extents_broadcast(&walk->shape, &b_stack));
    ws_walk_over(walk, 0, &walk->shape);
    ws_walk_over(walk, 1, &a_stack);
    ws_walk_over(walk, 2, &b_stack);
    *result = walk->shape;
    result->rank--;
    if (a->rank > 1)
        WS_TRY(ws_extents_append(result, rows));
    return b->rank > 1 ? ws_extents_append(result, columns) : WS_OK;
}

static void run_matmul(const ws_step *step)
{
    const stacked_product *state = step->state;
    ws_product product = state->product;
    ptrdiff_t rows = product.end_row, depth = product.depth, columns = product.result_row_stride;
    ws_walk_cursor at = {0};
    do {
        product.result = step->outputs[0]->values + at.offsets[0] * rows * columns;
        product.weights = step->inputs[0]->values + at.offsets[1] * rows * depth;
        product.source = step->inputs[1]->values + at.offsets[2] * depth * columns;
        ws_product_run(step, &product);
    } while (ws_walk_next_row(&state->stacks, &at));
}

typedef struct {
    ws_product product;
    float *turned; /* the second matrix, if it is stored transposed */
} general_product;

static void turn(const ws_tensor *matrix, float *turned)
{
    int rows = matrix->shape.sizes[0], columns = matrix->shape.sizes[1];
    ws_walk walk = {{2, {columns, rows}}, {{rows, 1}, {1, columns}}};
    ws_walk_copy(&walk, matrix->values, turned);
}

static ws_status prepare_gemm(ws_step *step)
{
    const ws_tensor *a = step->inputs[0], *b = step->inputs[1], *c = ws_step_input(step, 2);
    int a_turned = ws_step_number(step, "transA", 0) != 0;
    int b_turned = ws_step_number(step, "transB", 0) != 0;
    WS_REQUIRE(a->shape.rank == 2 && b->shape.rank == 2 &&
                   a->shape.sizes[!a_turned] == b->shape.sizes[b_turned],
               "shapes %s and %s do not fit", ws_extents_text(&a->shape).text,
               ws_extents_text(&b->shape).text);
    int rows = a->shape.sizes[a_turned], columns = b->shape.sizes[!b_turned];
    ws_extents *result = &step->outputs[0]->shape;
    *result = (ws_extents){1, {rows}};
    WS_TRY(ws_extents_append(result, columns));
    ws_extents with_addend = *result;
    if (c)
        WS_TRY(ws_extents_broadcast(&with_addend, &c->shape));
    WS_REQUIRE(ws_extents_equal(&with_addend, result), "the addend is larger than the product");

    general_product *state;
    WS_TRY(WS_STEP_STATE(step, state));
    WS_TRY(ws_product_prepare(step, b->shape.sizes[b_turned], columns, &state->product));
    state->product.end_row = rows;
    if (a_turned) {
        state->product.weight_row_stride = 1;
        state->product.weight_depth_stride = rows;
    }
    if (b_turned)
        WS_TRY(WS_STORE_NEW(step->store, state->turned, ws_tensor_count(b) + WS_TENSOR_SLACK));
    if (b_turned && b->constant)
        turn(b, state->turned);
    return WS_OK;
}

static void run_gemm(const ws_step *step)
{
    const general_product *state = step->state;
    const ws_tensor *b = step->inputs[1], *c = ws_step_input(step, 2);
    if (state->turned && !b->constant)
        turn(b, state->turned);
    ws_product product = state->product;
    product.weights = step->inputs[0]->values;
    product.source = state->turned ? state->turned : b->values;
    product.result = step->outputs[0]->values;
    ws_product_run(step, &product);

    float alpha = ws_step_number(step, "alpha", 1), beta = ws_step_number(step, "beta", 1);
    ws_walk walk = {.shape = step->outputs[0]->shape};
    if (c)
        ws_walk_over(&walk, 1, &c->shape);
    float *value = product.result;
    for (int row = 0; row < walk.shape.sizes[0]; row++)
        for (int column = 0; column < walk.shape.sizes[1]; column++, value++) {
            int at = row * walk.strides[1][0] + column * walk.strides[1][1];
            *value = alpha * *value + (c ? beta * c->values[at] : 0);
        }
}

const ws_operator ws_matrix_operators[] = {
    {"Gemm", 2, 3, "alpha beta broadcast transA transB", prepare_gemm, run_gemm, 0, 0},
    {"MatMul", 2, 2, "", prepare_matmul, run_matmul, 0, 0},
    {0},
};
