/* A lamp's place in its housing, from the two unlit lenses: whatever the housing's make and colour,
 * they look alike. They lie on both sides of a yellow lamp, and on one side of a red one. */
#include "detect/lights/steps.h"

enum { GRID = 6, CELL_VALUES = 3 * GRID * GRID };

/* In the lamp's diameters: a cell takes in the housing's rim. */
static const float CELL_WIDTH = 1.7f, MIN_PITCH = 0.95f, MAX_PITCH = 1.7f, PITCH_STEP = 0.1f;
/* Added to a cell's deviation, in grey levels, so that two blank cells are not alike. */
static const float NOISE = 4;

typedef struct {
    const ws_lamp *lamp;
    const ws_light_scene *scene;
    ws_vec2 axis;
} row_of_lenses;

/* The colours round the lens so many places on, less their means. */
static void cut_cell(row_of_lenses row, float pitch, int place, float values[CELL_VALUES])
{
    const ws_lamp *lamp = row.lamp;
    int level = ilogbf(lamp->diameter_px * CELL_WIDTH / GRID);
    float *next = values;
    for (int i = 0; i < GRID * GRID; i++) {
        int down = i / GRID, across = i % GRID;
        double along = (place + (down + 0.5) / GRID - 0.5) * pitch * lamp->diameter_px;
        double aside = ((across + 0.5) / GRID - 0.5) * CELL_WIDTH * lamp->diameter_px;
        ws_light_sample sample = ws_light_scene_at(
            row.scene, level, lamp->x + (float)(along * row.axis.x - aside * row.axis.y),
            lamp->y + (float)(along * row.axis.y + aside * row.axis.x));
        *next++ = sample.red;
        *next++ = sample.green;
        *next++ = sample.blue;
    }
    float sums[3] = {0};
    for (int i = 0; i < CELL_VALUES; i++)
        sums[i % 3] += values[i];
    for (int i = 0; i < CELL_VALUES; i++)
        values[i] -= sums[i % 3] / (GRID * GRID);
}

/* 1 for equal patterns, and 0 for unrelated ones. */
static float likeness(const float a[CELL_VALUES], const float b[CELL_VALUES])
{
    float product = 0, squares = 2 * CELL_VALUES * NOISE * NOISE;
    for (int i = 0; i < CELL_VALUES; i++) {
        product += a[i] * b[i];
        squares += a[i] * a[i] + b[i] * b[i];
    }
    return 2 * product / squares;
}

bool ws_lamp_ends_housing(const ws_lamp *lamp, const ws_light_scene *scene, ws_vec2 axis,
                          ws_box2d *housing)
{
    const float MIN_LIKENESS = 0.5f, MIN_LEAD = 0.15f;
    row_of_lenses row = {lamp, scene, axis};
    float at_end = 0, in_middle = 0, best_pitch = 0;
    for (int step = 0; MIN_PITCH + (float)step * PITCH_STEP < MAX_PITCH; step++) {
        float pitch = MIN_PITCH + (float)step * PITCH_STEP;
        float before[CELL_VALUES], next[CELL_VALUES], last[CELL_VALUES];
        cut_cell(row, pitch, -1, before);
        cut_cell(row, pitch, 1, next);
        cut_cell(row, pitch, 2, last);
        in_middle = fmaxf(in_middle, likeness(before, next));
        float alike = likeness(next, last);
        if (alike > at_end) {
            at_end = alike;
            best_pitch = pitch;
        }
    }
    if (at_end < fmaxf(MIN_LIKENESS, in_middle + MIN_LEAD))
        return false;
    double pitch_px = best_pitch * lamp->diameter_px;
    ws_vec2 centre = {lamp->x + axis.x * pitch_px, lamp->y + axis.y * pitch_px};
    ws_vec2 half = {(0.55 + fabs(axis.x)) * pitch_px, (0.55 + fabs(axis.y)) * pitch_px};
    *housing =
        (ws_box2d){centre.x - half.x, centre.y - half.y, centre.x + half.x, centre.y + half.y};
    return true;
}
