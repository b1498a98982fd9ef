#include "detect/surface/section.h"

enum { MIDDLE = WS_SECTION_RADIUS };

void ws_section_add(ws_section *section, int offset_cells, const ws_surface_cell *cell)
{
    if (abs(offset_cells) > WS_SECTION_RADIUS || !ws_cell_is_ground(cell))
        return;
    section->weights[MIDDLE + offset_cells] += cell->weight;
    section->sums[MIDDLE + offset_cells] += cell->weight * cell->height_m;
}

static bool fit_road(const ws_section *section, int inner, int outer, ws_section_shape *shape)
{
    ws_fit_point points[2 * WS_SECTION_RADIUS + 1];
    size_t count = 0;
    for (int i = -outer; i <= outer; i++) {
        double weight = section->weights[MIDDLE + i];
        if (abs(i) >= inner && weight > 0)
            points[count++] = (ws_fit_point){i, section->sums[MIDDLE + i] / weight, 1};
    }
    if (count < 4 || points[1].x > 0 || points[count - 2].x < 0 ||
        !ws_polynomial_fit(points, count, 1, &shape->road))
        return false;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += ws_square(points[i].y - ws_polynomial_at(&shape->road, points[i].x));
    shape->road_misfit_m = sqrt(squares / (double)(count - 2));
    return true;
}

/* NaN where nothing was seen. */
static double relief_at(const ws_section *section, const ws_section_shape *shape, double sign,
                        int i)
{
    double weight = section->weights[MIDDLE + i];
    return weight > 0
               ? sign * (section->sums[MIDDLE + i] / weight - ws_polynomial_at(&shape->road, i))
               : NAN;
}

/* A parabola through the top five bins, which has less of the noise than the highest. */
static double peak_height(const ws_section *section, const ws_section_shape *shape, double sign,
                          int peak)
{
    ws_fit_point points[5];
    size_t count = 0;
    for (int i = WS_MAX(peak - 2, -MIDDLE); i <= WS_MIN(peak + 2, MIDDLE); i++)
        if (section->weights[MIDDLE + i] > 0)
            points[count++] = (ws_fit_point){i - peak, relief_at(section, shape, sign, i),
                                             section->weights[MIDDLE + i]};
    ws_polynomial top;
    return ws_polynomial_fit(points, count, 2, &top) ? top.c[0]
                                                     : relief_at(section, shape, sign, peak);
}

bool ws_section_measure(const ws_section *section, double sign, int inner, int outer,
                        ws_section_shape *shape)
{
    const double FOOT_SHARE = 0.12;
    outer = WS_MIN(outer, WS_SECTION_RADIUS);
    if (!fit_road(section, inner, outer, shape))
        return false;
    int peak = 0;
    double highest = 0;
    for (int i = -inner; i <= inner; i++) {
        double sure = relief_at(section, shape, sign, i) - 2 / sqrt(section->weights[MIDDLE + i]);
        if (sure > highest) {
            highest = sure;
            peak = i;
        }
    }
    if (highest == 0)
        return false;
    shape->relief_m = peak_height(section, shape, sign, peak);
    shape->error_m = 1 / sqrt(section->weights[MIDDLE + peak]);
    int from = peak, to = peak;
    while (from > -inner && !(relief_at(section, shape, sign, from - 1) < FOOT_SHARE * highest))
        from--;
    while (to < inner && !(relief_at(section, shape, sign, to + 1) < FOOT_SHARE * highest))
        to++;
    shape->from_cells = from - 0.5;
    shape->to_cells = to + 0.5;
    /* A bump hides its own far side, which is taken to be half as high. */
    shape->area_cells_m = 0;
    for (int i = from; i <= to; i++) {
        double relief = relief_at(section, shape, sign, i);
        shape->area_cells_m += isnan(relief) ? shape->relief_m / 2 : relief;
    }
    return shape->relief_m > 0;
}
