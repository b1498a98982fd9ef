/* Histograms of oriented gradients (Dalal and Triggs, 2005), with signed directions. */
#include "base/numeric.h"
#include "detect/mono_curbs/appearance.h"

enum {
    CELL_ROWS = 3,
    FACE_CELLS = 3, /* the foot and the top each run through the middle of a cell */
    CELLS_BELOW = 2,
    CELLS = 9,
    BINS = 8,
    ROWS = CELLS * CELL_ROWS + 2,
    COLUMNS = WS_CURB_WINDOW_STRIPS,
    FOOT_ROW = 1 + CELLS_BELOW * CELL_ROWS + CELL_ROWS / 2,
    FACE_ROWS = FACE_CELLS * CELL_ROWS,
};

_Static_assert(WS_CURB_GRADIENT_FEATURES == 2 * CELLS * BINS, "the features must add up");

/* Row 0 is nearest. A tall face is sampled twice a row, so that no thin edge slips through. */
static bool cut_patch(const ws_curb_outline *outline, int window, float patch[ROWS][COLUMNS])
{
    const float COARSE_STEP_ROWS = 1.5f;
    for (int x = 0; x < COLUMNS; x++) {
        int strip = window * COLUMNS + x;
        float step = (outline->top[strip] - outline->foot[strip]) / FACE_ROWS;
        for (int y = 0; y < ROWS; y++) {
            float row = outline->foot[strip] + (float)(y - FOOT_ROW) * step;
            if (-step < COARSE_STEP_ROWS)
                patch[y][x] = ws_curb_strip_at(outline, strip, row);
            else
                patch[y][x] = ws_curb_strip_at(outline, strip, row - step / 4) / 2 +
                              ws_curb_strip_at(outline, strip, row + step / 4) / 2;
        }
        if (isnan(patch[FOOT_ROW - 1][x] + patch[FOOT_ROW + FACE_ROWS + 1][x]))
            return false;
    }
    return true;
}

/* A gradient is split between the axis and the diagonal that it lies between. */
static void add_gradient(float across, float up, float *bins)
{
    float wide = fabsf(across), tall = fabsf(up);
    int down = up < 0, left = across < 0, level = tall < wide;
    bins[down + level * (2 + left - down)] += fabsf(tall - wide);
    bins[4 + 2 * down + left] += (float)M_SQRT2 * WS_MIN(tall, wide);
}

/* Each cell twice: against the whole window's gradients, and against its neighbours'. */
static void normalise(float cells[CELLS][BINS], float *features)
{
    const float QUIET = 0.02f * CELL_ROWS * COLUMNS;
    float sums[CELLS + 2] = {0}, total = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        for (int bin = 0; bin < BINS; bin++)
            sums[cell + 1] += cells[cell][bin];
        total += sums[cell + 1];
    }
    for (int cell = 0; cell < CELLS; cell++) {
        float by_window = 2 / (total + CELLS * QUIET);
        float by_block = 1 / (sums[cell] + sums[cell + 1] + sums[cell + 2] + 3 * QUIET);
        for (int bin = 0; bin < BINS; bin++) {
            *features++ = sqrtf(cells[cell][bin] * by_window);
            *features++ = sqrtf(cells[cell][bin] * by_block);
        }
    }
}

bool ws_curb_describe_gradients(const ws_curb_outline *outline, int window, float *features)
{
    float patch[ROWS][COLUMNS], cells[CELLS][BINS] = {{0}};
    if (!cut_patch(outline, window, patch))
        return false;
    for (int y = 1; y < ROWS - 1; y++)
        for (int x = 1; x < COLUMNS - 1; x++) {
            float across = patch[y][x + 1] - patch[y][x - 1];
            float up = patch[y + 1][x] - patch[y - 1][x];
            if (!isnan(across + up))
                add_gradient(across, up, cells[(y - 1) / CELL_ROWS]);
        }
    normalise(cells, features);
    return true;
}
