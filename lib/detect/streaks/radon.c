/* The fast Radon transform (Brady 1998), searched at every stage for short lines (Nir, Zackay and
 * Ofek 2018). A block of n rows holds the sum along each line through it, by start column and by
 * shift from -n to n; two blocks make one of 2n. Rows stream through, two blocks a stage, and every
 * neighbouring pair is searched, so that the windows overlap by half. Lines nearer the horizontal
 * come from a second pass over the columns. */
#include <string.h>

#include "base/cpu.h"
#include "detect/streaks/steps.h"

enum {
    STAGES = 8,               /* blocks of 1 to 128 rows; sums over 256 just fit in 16 bits */
    FIRST_SEARCHED_STAGE = 3, /* pairs of 8 rows */
    LONGEST = 1 << STAGES,
    MARGIN = LONGEST + 64, /* zeros on both sides, for lines that leave the image */
    CELL_PX = 16,          /* a window gives one seed in so many start columns */
    LANES = 32,            /* rows are worked in whole vectors; what is past their ends is 0 */
    BAND_ROWS = 32,        /* columns turned into rows at a time */
};

/* Masks that cover more than the rest of this lie in one piece, and lines elsewhere miss them. */
static const double MIN_OPEN_SHARE = 0.6;

typedef struct {
    ws_radon *radon;
    bool transposed;
    int width;
    ptrdiff_t stride;
    int16_t *blocks[STAGES][2]; /* at shift 0 and column 0 */
    int made[STAGES];
    int16_t *best, *best_shift; /* by start column */
    double min_snr;
    double noise[2 * LONGEST + 1]; /* of one row's sample, by the shift over LONGEST rows */
} pass;

/* The two halves of the lines with one shift, over the start columns at which they meet the image.
 */
typedef struct {
    const int16_t *upper, *lower;
    int first, count;
} halves;

static halves halves_of(const pass *p, int stage, int shift)
{
    int upper_shift = shift / 2, first = -WS_MAX(shift, 0), newest = (p->made[stage] - 1) & 1;
    return (halves){p->blocks[stage][!newest] + upper_shift * p->stride + first,
                    p->blocks[stage][newest] + (shift - upper_shift) * p->stride + first +
                        upper_shift,
                    first, (p->width + abs(shift) + LANES - 1) / LANES * LANES};
}

/* Returns the greatest, which the search would otherwise read both halves again for. */
WS_VECTORISED static int16_t add_halves(halves h, int16_t *restrict sums)
{
    int16_t greatest = 0;
    for (int x = 0; x < h.count; x++) {
        int16_t sum = (int16_t)(h.upper[x] + h.lower[x]);
        sums[x] = sum;
        greatest = WS_MAX(greatest, sum);
    }
    return greatest;
}

WS_VECTORISED static int16_t greatest_sum(halves h)
{
    int16_t greatest = 0;
    for (int x = 0; x < h.count; x++) {
        int16_t sum = (int16_t)(h.upper[x] + h.lower[x]);
        greatest = WS_MAX(greatest, sum);
    }
    return greatest;
}

WS_VECTORISED static void keep_best(halves h, int16_t least, int16_t shift, int16_t *restrict best,
                                    int16_t *restrict best_shift)
{
    for (int x = 0; x < h.count; x++) {
        int16_t sum = (int16_t)(h.upper[x] + h.lower[x]);
        int16_t excess = (int16_t)(WS_MAX(sum, least) - least);
        best_shift[x] = excess > best[x] ? shift : best_shift[x];
        best[x] = WS_MAX(excess, best[x]);
    }
}

static double sum_noise(const pass *p, int rows, int shift)
{
    return p->noise[LONGEST + shift * (LONGEST / rows)] * sqrt(rows);
}

static ws_status add_seed(pass *p, int stage, int x)
{
    int rows = 2 << stage, shift = p->best_shift[x];
    double top = (p->made[stage] - 2) * (1 << stage);
    ws_arc arc = {{x, top}, {x + shift, top + rows}, 0};
    if (p->transposed)
        arc = (ws_arc){{arc.from.y, arc.from.x}, {arc.to.y, arc.to.x}, 0};
    return WS_PUSH(&p->radon->seeds,
                   (ws_seed){arc, p->min_snr + p->best[x] / sum_noise(p, rows, shift)});
}

/* Searches the last two blocks and, unless `joined` is NULL, makes of them one of the next stage.
 */
static ws_status take_pair(pass *p, int stage, int16_t *joined)
{
    int rows = 2 << stage;
    bool found = false;
    for (int shift = -rows; shift <= rows; shift++) {
        halves h = halves_of(p, stage, shift);
        int greatest =
            joined ? add_halves(h, joined + shift * p->stride + h.first) : greatest_sum(h);
        if (stage < FIRST_SEARCHED_STAGE)
            continue;
        int16_t least = (int16_t)WS_MIN(p->min_snr * sum_noise(p, rows, shift), INT16_MAX);
        if (greatest > least) {
            keep_best(h, least, (int16_t)shift, p->best + h.first, p->best_shift + h.first);
            found = true;
        }
    }
    for (int cell = -rows; found && cell < p->width + rows; cell += CELL_PX) {
        int top = cell, end = WS_MIN(cell + CELL_PX, p->width + rows);
        for (int x = cell; x < end; x++)
            top = p->best[x] > p->best[top] ? x : top;
        if (p->best[top] > 0)
            WS_TRY(add_seed(p, stage, top));
        memset(p->best + cell, 0, (end - cell) * sizeof *p->best);
    }
    return WS_OK;
}

/* A NULL row is all zeros. */
static ws_status push_row(pass *p, const int16_t *row)
{
    for (int shift = -1; shift <= 1; shift++) {
        int16_t *line = p->blocks[0][p->made[0] & 1] + shift * p->stride;
        if (row)
            memcpy(line, row, p->width * sizeof *line);
        else
            memset(line, 0, p->width * sizeof *line);
    }
    for (int stage = 0;; stage++) {
        if (++p->made[stage] % 2 == 1 || stage == STAGES - 1)
            return p->made[stage] >= 2 && stage >= FIRST_SEARCHED_STAGE ? take_pair(p, stage, NULL)
                                                                        : WS_OK;
        WS_TRY(take_pair(p, stage, p->blocks[stage + 1][p->made[stage + 1] & 1]));
    }
}

static ws_status start_pass(pass *p, const ws_sky_layer *layer)
{
    p->width = p->transposed ? layer->kinds.height : layer->kinds.width;
    p->stride = p->width + 2 * MARGIN;
    size_t lines = 2;
    for (int stage = 0; stage < STAGES; stage++)
        lines += 2 * (((size_t)2 << stage) + 1);
    WS_TRY(WS_RESIZE(&p->radon->sums, lines * p->stride));
    WS_TRY(WS_RESIZE(&p->radon->band, (size_t)BAND_ROWS * p->width));
    memset(p->radon->sums.items, 0, p->radon->sums.count * sizeof(int16_t));

    p->best = p->radon->sums.items + MARGIN;
    p->best_shift = p->best + p->stride;
    int16_t *next = p->best_shift + p->stride;
    for (int k = 0; k < 2 * STAGES; k++) {
        int rows = 1 << (k / 2);
        p->blocks[k / 2][k % 2] = next + rows * p->stride;
        next += k + 1 < 2 * STAGES ? (2 * rows + 1) * p->stride : 0;
    }
    for (int k = 0; k <= 2 * LONGEST; k++) {
        double slope = (double)(k - LONGEST) / LONGEST;
        ws_vec2 step = p->transposed ? (ws_vec2){1, slope} : (ws_vec2){slope, 1};
        p->noise[k] = WS_EVIDENCE_PER_SIGMA * sqrt(fmax(layer->open_share, MIN_OPEN_SHARE) *
                                                   ws_sky_layer_line_variance(layer, step));
    }
    return WS_OK;
}

/* Columns must be asked for in order. */
static const int16_t *column_as_row(const pass *p, const ws_sky_layer *layer, int column)
{
    int16_t *band = p->radon->band.items;
    size_t width = (size_t)layer->kinds.width, height = (size_t)layer->kinds.height;
    size_t count = WS_MIN((size_t)BAND_ROWS, width - column);
    for (size_t y = 0; column % BAND_ROWS == 0 && y < height; y++)
        for (size_t k = 0; k < count; k++)
            band[k * height + y] = layer->evidence.items[y * width + column + k];
    return band + column % BAND_ROWS * height;
}

static ws_status run_pass(pass *p, const ws_sky_layer *layer)
{
    WS_TRY(start_pass(p, layer));
    int rows = p->transposed ? layer->kinds.width : layer->kinds.height;
    for (int y = 0; y < rows; y++)
        WS_TRY(push_row(p, p->transposed ? column_as_row(p, layer, y)
                                         : &layer->evidence.items[(size_t)y * p->width]));
    while (p->made[0] % (1 << (STAGES - 1)) != 0)
        WS_TRY(push_row(p, NULL));
    return WS_OK;
}

static int strongest_first(const void *a, const void *b)
{
    return ws_order(((const ws_seed *)b)->snr, ((const ws_seed *)a)->snr);
}

ws_status ws_radon_search(ws_radon *radon, const ws_sky_layer *layer, double min_snr)
{
    radon->seeds.count = 0;
    for (int transposed = 0; transposed < 2; transposed++)
        WS_TRY(
            run_pass(&(pass){.radon = radon, .transposed = transposed, .min_snr = min_snr}, layer));
    WS_SORT(&radon->seeds, strongest_first);
    return WS_OK;
}

void ws_radon_release(ws_radon *radon)
{
    WS_RELEASE(&radon->seeds);
    WS_RELEASE(&radon->sums);
    WS_RELEASE(&radon->band);
}
