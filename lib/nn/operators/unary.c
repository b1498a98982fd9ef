/* Functions of one value. */
#include "nn/operators/operators.h"
#include "nn/schema.h"

/* Name, attributes, the defaults of `a` (alpha) and `b` (beta), and the function of x. */
#define FUNCTIONS(X)                                                                               \
    X(Abs, "", 0, 0, fabsf(x))                                                                     \
    X(Ceil, "", 0, 0, ceilf(x))                                                                    \
    X(Elu, "alpha", 1, 0, x < 0 ? a * (ws_quick_exp(x) - 1) : x)                                   \
    X(Erf, "", 0, 0, erff(x))                                                                      \
    X(Exp, "", 0, 0, expf(x))                                                                      \
    X(Floor, "", 0, 0, floorf(x))                                                                  \
    X(HardSigmoid, "alpha beta", 0.2f, 0.5f, WS_CLAMP(a *x + b, 0, 1))                             \
    X(HardSwish, "", 0, 0, WS_CLAMP(x / 6 + 0.5f, 0, 1) * x)                                       \
    X(LeakyRelu, "alpha", WS_LEAKY_RELU_SLOPE, 0, x < 0 ? a * x : x)                               \
    X(Log, "", 0, 0, logf(x))                                                                      \
    X(Neg, "", 0, 0, -x)                                                                           \
    X(Not, "", 0, 0, x == 0)                                                                       \
    X(Reciprocal, "", 0, 0, 1 / x)                                                                 \
    X(Relu, "", 0, 0, x < 0 ? 0 : x)                                                               \
    X(Sigmoid, "", 0, 0, 1 / (1 + ws_quick_exp(-x)))                                               \
    X(Softplus, "", 0, 0, WS_MAX(x, 0) + log1pf(expf(-fabsf(x))))                                  \
    X(Sqrt, "", 0, 0, sqrtf(x))                                                                    \
    X(Tanh, "", 0, 0, tanhf(x))

#define AS_ENUMERATOR(name, attributes, alpha, beta, formula) OP_##name,
typedef enum { FUNCTIONS(AS_ENUMERATOR) CLIP, TRUNCATE, TO_BOOLEAN } function;

typedef struct {
    function kind;
    float a, b;
} unary;

#define APPLY(formula)                                                                             \
    for (int i = first; i < end; i++) {                                                            \
        float x = source[i];                                                                       \
        result[i] = (formula);                                                                     \
    }                                                                                              \
    break;

WS_VECTORISED static void apply(const ws_step *step, int first, int end)
{
    const unary *state = step->state;
    const float *source = step->inputs[0]->values, a = state->a, b = state->b;
    float *result = step->outputs[0]->values;
    switch (state->kind) {
#define AS_CASE(name, attributes, alpha, beta, formula)                                            \
    case OP_##name:                                                                                \
        APPLY(formula)
        FUNCTIONS(AS_CASE)
    case CLIP:
        APPLY(WS_MIN(x < a ? a : x, b))
    case TRUNCATE:
        APPLY(truncf(x))
    case TO_BOOLEAN:
        APPLY(x != 0)
    }
}

static void apply_part(const void *step, int first, int end, int worker)
{
    (void)worker;
    apply(step, first, end);
}

static void run(const ws_step *step)
{
    ws_step_share(step, ws_tensor_count(step->outputs[0]), WS_VALUE_COST, apply_part, step);
}

static ws_status keep(ws_step *step, unary made)
{
    unary *state;
    WS_TRY(WS_STEP_STATE(step, state));
    *state = made;
    return WS_OK;
}

static ws_status prepare(ws_step *step)
{
#define AS_DEFAULTS(name, attributes, alpha, beta, formula) {OP_##name, alpha, beta},
    static const unary DEFAULTS[] = {FUNCTIONS(AS_DEFAULTS)};
    unary usual = DEFAULTS[step->node->op->variant];
    return keep(step, (unary){usual.kind, ws_step_number(step, "alpha", usual.a),
                              ws_step_number(step, "beta", usual.b)});
}

static ws_status prepare_clip(ws_step *step)
{
    ws_parameter low, high;
    WS_TRY(ws_step_parameter(step, "min", 1, &low));
    WS_TRY(ws_step_parameter(step, "max", 2, &high));
    return keep(step, (unary){CLIP, low.count ? *low.values : -INFINITY,
                              high.count ? *high.values : INFINITY});
}

static ws_status prepare_cast(ws_step *step)
{
    float given = ws_step_number(step, "to", 0);
    int type = (int)WS_CLAMP(given, 0, UINT8_MAX);
    WS_TRY(ws_onnx_type_is_whole(type, &step->outputs[0]->whole));
    function kind = step->outputs[0]->whole ? TRUNCATE : CLIP;
    if (type == ONNX__TENSOR_PROTO__DATA_TYPE__BOOL)
        kind = TO_BOOLEAN;
    return keep(step, (unary){kind, -INFINITY, INFINITY});
}

#define AS_OPERATOR(name, attributes, alpha, beta, formula)                                        \
    {#name, 1, 1, attributes, prepare, run, OP_##name, WS_OP_TAKES_EMPTY},

const ws_operator ws_unary_operators[] = {
    {"Cast", 1, 1, "to saturate", prepare_cast, run, 0, WS_OP_TAKES_EMPTY},
    {"Clip", 1, 3, "min max", prepare_clip, run, 0, WS_OP_TAKES_EMPTY},
    FUNCTIONS(AS_OPERATOR){0},
};
