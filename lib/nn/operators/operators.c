#include "nn/operators/operators.h"

const ws_operator *ws_operator_find(const char *name)
{
    static const ws_operator *const TABLES[] = {
        ws_binary_operators,   ws_convolution_operators, ws_copy_operators,
        ws_matrix_operators,   ws_normalising_operators, ws_pool_operators,
        ws_reducing_operators, ws_sampling_operators,    ws_extents_operators,
        ws_unary_operators,
    };
    for (size_t i = 0; i < WS_COUNT_OF(TABLES); i++)
        for (const ws_operator *op = TABLES[i]; op->name; op++)
            if (strcmp(op->name, name) == 0)
                return op;
    return NULL;
}
