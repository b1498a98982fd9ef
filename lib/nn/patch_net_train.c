#include "nn/patch_net_train.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"
#include "nn/adam.h"

enum {
    UNITS = WS_PATCH_UNITS,
    BATCH = 64,
    SOUGHT_ONE_IN = 4,
    POOL_SIZE = 100000, /* 320 MB */
};

static const float PEAK_RATE = 2e-3f, HINT_WEIGHT = 0.3f;
/* Other patches are drawn by how well they last passed for sought ones, plus the least share. */
static const float FIRST_APPEAL = 0.3f, LEAST_APPEAL = 0.02f;
/* The most of a second patch that is mixed into one (Zhang et al. 2018). */
static const double MAX_MIXED = 0.5;

typedef struct {
    const ws_patch_pool *sought, *others;
    ws_patch_net *net;
    ws_random random;
    float *appeal; /* of each of the others */
    float values[WS_PATCH_VALUES], blame[WS_PATCH_VALUES];
    /* By unit, unlike the network's own, so that a silent unit is skipped at once. */
    float weights[UNITS][WS_PATCH_ROWS], gradient[UNITS][WS_PATCH_ROWS];
    ws_adam adam[UNITS][WS_PATCH_ROWS];
} learner;

ws_status ws_patch_pool_offer(ws_patch_pool *pool, const ws_patch_example *example)
{
    if (++pool->offered <= POOL_SIZE)
        return WS_PUSH(&pool->kept, *example);
    size_t place = ws_random_index(&pool->random, pool->offered);
    if (place < POOL_SIZE)
        pool->kept.items[place] = *example;
    return WS_OK;
}

static void measure_notes(const ws_patch_pool *pool, ws_patch_net *net)
{
    for (int i = 0; i < WS_PATCH_NOTES; i++) {
        double sum = 0, squares = 0, count = (double)pool->kept.count;
        for (size_t n = 0; n < pool->kept.count; n++) {
            sum += pool->kept.items[n].patch.notes[i];
            squares += ws_square(pool->kept.items[n].patch.notes[i]);
        }
        double variance = squares / count - ws_square(sum / count);
        net->note_mean[i] = (float)(sum / count);
        net->note_scale[i] = variance > 1e-9 ? (float)(1 / sqrt(variance)) : 0;
    }
}

static void publish_weights(learner *l)
{
    for (int row = 0; row < WS_PATCH_ROWS; row++)
        for (int k = 0; k < UNITS; k++)
            l->net->weights[row][k] = l->weights[k][row];
}

static void draw_weights(learner *l)
{
    for (const ws_patch_layer *layer = ws_patch_layers; layer < ws_patch_layers + WS_PATCH_LAYERS;
         layer++) {
        int size = ws_patch_window_size(layer);
        double deviation = sqrt((layer->kernel > 1 ? 2 : 0.3) / size);
        for (int k = 0; k < UNITS; k++)
            for (int i = 0; i < size; i++)
                l->weights[k][layer->first_row + i] =
                    (float)(deviation * ws_random_normal(&l->random));
    }
    publish_weights(l);
}

typedef struct {
    const ws_patch_example *example;
    float *appeal; /* NULL for a sought one */
} drawn;

static drawn draw_example(learner *l, bool sought)
{
    if (sought)
        return (drawn){&l->sought->kept.items[ws_random_index(&l->random, l->sought->kept.count)],
                       NULL};
    for (;;) {
        size_t index = ws_random_index(&l->random, l->others->kept.count);
        if (ws_random_uniform(&l->random, 0, 1) < l->appeal[index] + LEAST_APPEAL)
            return (drawn){&l->others->kept.items[index], &l->appeal[index]};
    }
}

/* Mixes two patches into the input, perhaps mirrored, as another camera might have seen them. */
static void disguise(learner *l, const ws_patch *first, const ws_patch *second, float mixed)
{
    bool mirrored = ws_random_index(&l->random, 2);
    float saturation = (float)exp(0.2 * ws_random_normal(&l->random));
    float haze = (float)(8 * ws_random_normal(&l->random)), gains[3];
    double exposure = 0.2 * ws_random_normal(&l->random);
    for (int c = 0; c < 3; c++)
        gains[c] = (float)exp(exposure + 0.04 * ws_random_normal(&l->random));
    for (size_t at = 0; at < WS_PATCH_BYTES / 3; at++) {
        const uint8_t *a = &first->rgb[3 * at], *b = &second->rgb[3 * at];
        float *pixel = &l->values[3 * (mirrored ? at ^ (WS_PATCH_SIDE - 1) : at)], rgb[3];
        for (int c = 0; c < 3; c++)
            rgb[c] = (float)a[c] + mixed * (float)(b[c] - a[c]);
        float grey = (rgb[0] + rgb[1] + rgb[2]) / 3;
        for (int c = 0; c < 3; c++) {
            float level = (grey + saturation * (rgb[c] - grey)) * gains[c] + haze;
            pixel[c] = WS_CLAMP(level, 0, UINT8_MAX);
        }
    }
}

static inline void add_scaled(const float *restrict from, float factor, int count,
                              float *restrict to)
{
    for (int i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* From the blame of a layer's outputs to its gradient and the blame of its inputs. */
WS_VECTORISED static void pass_back(learner *l, const ws_patch_layer *layer, bool rectified)
{
    enum { MAX_WINDOW = 1024 };
    int side = ws_patch_output_side(layer), run = layer->kernel * layer->channels;
    int size = ws_patch_window_size(layer), blamed = layer == ws_patch_layers ? 0 : size;
    for (int at = 0; at < side * side; at++) {
        float window[MAX_WINDOW], blame[MAX_WINDOW];
        int x = at % side, y = at / side, output = layer->output + at * UNITS;
        for (int row = 0; row < layer->kernel; row++)
            memcpy(&window[(size_t)row * run], &l->values[ws_patch_window_row(layer, x, y, row)],
                   run * sizeof *window);
        memset(blame, 0, blamed * sizeof *blame);
        int active[UNITS], count = 0;
        for (int k = 0; k < UNITS; k++) {
            active[count] = k;
            count += (!rectified | (l->values[output + k] > 0)) & (l->blame[output + k] != 0);
        }
        for (const int *k = active; k < active + count; k++) {
            float share = l->blame[output + *k], *gradient = &l->gradient[*k][layer->first_row];
            add_scaled(window, share, size, gradient);
            gradient[size] += share;
            add_scaled(&l->weights[*k][layer->first_row], share, blamed, blame);
        }
        for (int row = 0; blamed && row < layer->kernel; row++)
            add_scaled(&blame[(size_t)row * run], 1, run,
                       &l->blame[ws_patch_window_row(layer, x, y, row)]);
    }
}

static void add_gradient(learner *l, bool sought)
{
    drawn first = draw_example(l, sought);
    drawn second = draw_example(l, ws_random_index(&l->random, SOUGHT_ONE_IN) == 0);
    const ws_patch *a = &first.example->patch, *b = &second.example->patch;
    float mixed = (float)(MAX_MIXED * ws_square(ws_random_uniform(&l->random, 0, 1)));
    float notes[WS_PATCH_NOTES];
    for (int i = 0; i < WS_PATCH_NOTES; i++)
        notes[i] = a->notes[i] + mixed * (b->notes[i] - a->notes[i]);
    disguise(l, a, b, mixed);
    ws_patch_net_forward(l->net, notes, l->values);

    const float *outputs = &l->values[ws_patch_layers[WS_PATCH_LAYERS - 1].output];
    float *blame = l->blame + (outputs - l->values), probability = ws_logisticf(outputs[0]);
    memset(l->blame, 0, sizeof l->blame);
    blame[0] = probability - (1 - mixed) * (float)sought - mixed * (float)!second.appeal;
    if (first.appeal)
        *first.appeal = probability;
    for (int k = 0; sought && k < WS_PATCH_HINTS; k++)
        blame[1 + k] = HINT_WEIGHT * WS_CLAMP(outputs[1 + k] - first.example->hints[k], -1, 1);
    for (int k = WS_PATCH_LAYERS - 1; k >= 0; k--)
        pass_back(l, &ws_patch_layers[k], k < WS_PATCH_LAYERS - 1);
}

WS_VECTORISED static void take_step(learner *l, float rate)
{
    /* Keeps a silent unit's state from decaying into subnormal numbers, which are slow. */
    const float LEAST_SLOPE = 1e-12f;
    for (int k = 0; k < UNITS; k++)
        for (int row = 0; row < WS_PATCH_ROWS; row++) {
            l->weights[k][row] =
                ws_adam_step(&l->adam[k][row], l->weights[k][row], l->gradient[k][row], rate);
            l->gradient[k][row] = LEAST_SLOPE;
        }
    publish_weights(l);
}

static ws_status learn(learner *l, int batches)
{
    WS_TRY(WS_NEW(l->appeal, l->others->kept.count));
    for (size_t i = 0; i < l->others->kept.count; i++)
        l->appeal[i] = FIRST_APPEAL;
    measure_notes(l->others, l->net);
    draw_weights(l);
    for (int batch = 0; batch < batches; batch++) {
        for (int i = 0; i < BATCH; i++)
            add_gradient(l, i % SOUGHT_ONE_IN == 0);
        take_step(l, PEAK_RATE * ws_adam_schedule(batch, batches));
    }
    return WS_OK;
}

ws_status ws_patch_net_train(const ws_patch_pool *sought, const ws_patch_pool *others, int batches,
                             ws_patch_net *net)
{
    if (sought->kept.count == 0 || others->kept.count == 0)
        return ws_fail(WS_ERR_ARGUMENT, "a network needs examples both for and against");
    learner *l;
    WS_TRY(WS_NEW(l, 1));
    l->sought = sought;
    l->others = others;
    l->net = net;
    ws_status status = learn(l, batches);
    free(l->appeal);
    free(l);
    return status;
}
