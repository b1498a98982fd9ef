#include "detect/networks/mask_lines.h"

#include "image/draw.h"
#include "image/interpolate.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_mask_line_config, __VA_ARGS__)
const ws_config_field ws_mask_line_config_fields[] = {
    FIELD(seed_probability, 0.8, 0.01, 1,
          "a line must reach this; lower finds more, and errs more"),
    FIELD(min_probability, 0.3, 0.01, 1, "a line ends where the way ahead is less probable"),
    FIELD(look_ahead_px, 9, 3, 50, "how far ahead a step looks; farther is smoother"),
    FIELD(spacing_px, 7, 2, 50, "lines keep this far apart"),
    FIELD(min_length_px, 25, 0, 1000, "shorter lines are dropped"),
    {0},
};

#define STEP_PX 2.0
#define TURN_RAD 0.13 /* between the headings that are tried */
#define SIMPLIFY_PX 0.4
enum { MAX_TURNS = 6, PROBES = 3 };

static ws_vec2 ahead(ws_vec2 from, double heading, double distance)
{
    return (ws_vec2){from.x + distance * cos(heading), from.y + distance * sin(heading)};
}

static double probability_at(const ws_image *map, ws_vec2 at)
{
    return ws_interpolate_f32(map, (float)at.x, (float)at.y);
}

static double outlook(const ws_image *map, ws_vec2 from, double heading, double distance)
{
    double sum = 0;
    for (int i = 1; i <= PROBES; i++)
        sum += probability_at(map, ahead(from, heading, distance * i / PROBES));
    return sum / PROBES;
}

static double ridge_heading(const ws_image *map, ws_vec2 seed, double distance)
{
    double best = 0, most = -1;
    for (int i = 0; i * TURN_RAD < M_PI; i++) {
        double both = outlook(map, seed, i * TURN_RAD, distance) +
                      outlook(map, seed, i * TURN_RAD, -distance);
        if (both > most) {
            most = both;
            best = i * TURN_RAD;
        }
    }
    return best;
}

/* Turns to the best heading, and returns the outlook along it. */
static double steer(const ws_image *map, ws_vec2 at, double distance, double *heading)
{
    double straight = *heading, best_merit = 0, best_outlook = 0;
    for (int turn = -MAX_TURNS; turn <= MAX_TURNS; turn++) {
        double seen = outlook(map, at, straight + turn * TURN_RAD, distance);
        double merit = seen * cos(turn * TURN_RAD / 2); /* on a plateau, go straight on */
        if (merit > best_merit) {
            best_merit = merit;
            best_outlook = seen;
            *heading = straight + turn * TURN_RAD;
        }
    }
    return best_outlook;
}

static bool is_free(const ws_mask_tracer *tracer, ws_vec2 at)
{
    int x = (int)lround(at.x), y = (int)lround(at.y);
    if (!ws_image_contains(&tracer->explained, x, y) || ws_row_u8(&tracer->explained, y)[x])
        return false;
    for (size_t i = 0; i + 2 < tracer->walked.count; i++) /* a ring ends where it began */
        if (ws_vec2_distance(tracer->walked.items[i], at) < STEP_PX)
            return false;
    return true;
}

/* Extends the line from its last point. */
static ws_status walk(ws_mask_tracer *tracer, const ws_image *map,
                      const ws_mask_line_config *config, double heading)
{
    ws_vec2 at = tracer->walked.items[tracer->walked.count - 1];
    for (int steps = map->width + map->height; steps > 0; steps--) {
        if (steer(map, at, config->look_ahead_px, &heading) < config->min_probability)
            break;
        at = ahead(at, heading, STEP_PX);
        if (!is_free(tracer, at))
            break;
        WS_TRY(WS_PUSH(&tracer->walked, at));
    }
    return WS_OK;
}

static void reverse(ws_polyline *line)
{
    for (size_t i = 0, j = line->count - 1; i < j; i++, j--) {
        ws_vec2 kept = line->items[i];
        line->items[i] = line->items[j];
        line->items[j] = kept;
    }
}

static ws_status trace_from(ws_mask_tracer *tracer, const ws_image *map,
                            const ws_mask_line_config *config, ws_vec2 seed)
{
    ws_polyline *line = &tracer->walked;
    double heading = ridge_heading(map, seed, config->look_ahead_px), sum = 0;
    line->count = 0;
    WS_TRY(WS_PUSH(line, seed));
    WS_TRY(walk(tracer, map, config, heading));
    reverse(line);
    WS_TRY(walk(tracer, map, config, heading + M_PI));
    if (line->count < 2)
        return WS_OK;

    for (size_t i = 0; i < line->count; i++)
        sum += probability_at(map, line->items[i]);
    double score = sum / line->count;
    ws_polyline_simplify(line, SIMPLIFY_PX);
    if (line->items[0].y < line->items[line->count - 1].y)
        reverse(line); /* from near to far */
    ws_mask_polyline(&tracer->explained, line->items, line->count, false, 2 * config->spacing_px,
                     1);
    if (ws_polyline_length(line) < config->min_length_px)
        return WS_OK;
    WS_TRY(WS_PUSH(&tracer->lines, (ws_mask_line){*line, score}));
    *line = (ws_polyline){0};
    return WS_OK;
}

static int by_falling_probability(const void *first, const void *second)
{
    const ws_line_seed *a = first, *b = second;
    return a->probability != b->probability ? ws_order(b->probability, a->probability)
                                            : a->pixel - b->pixel;
}

static void clear_lines(ws_mask_tracer *tracer)
{
    for (size_t i = 0; i < tracer->lines.count; i++)
        WS_RELEASE(&tracer->lines.items[i].points);
    tracer->lines.count = 0;
}

ws_status ws_mask_trace(ws_mask_tracer *tracer, const ws_image *probabilities,
                        const ws_mask_line_config *config)
{
    clear_lines(tracer);
    int width = probabilities->width;
    WS_TRY(ws_image_reshape(&tracer->explained, width, probabilities->height, 1, WS_U8));
    ws_image_fill(&tracer->explained, 0);
    const float *values = probabilities->data;
    tracer->seeds.count = 0;
    for (int i = 0; i < (int)ws_image_pixels(probabilities); i++)
        if (values[i] >= config->seed_probability)
            WS_TRY(WS_PUSH(&tracer->seeds, (ws_line_seed){values[i], i}));
    WS_SORT(&tracer->seeds, by_falling_probability);

    for (size_t i = 0; i < tracer->seeds.count; i++) {
        int x = tracer->seeds.items[i].pixel % width, y = tracer->seeds.items[i].pixel / width;
        if (!ws_row_u8(&tracer->explained, y)[x])
            WS_TRY(trace_from(tracer, probabilities, config, (ws_vec2){x, y}));
    }
    return WS_OK;
}

void ws_mask_tracer_release(ws_mask_tracer *tracer)
{
    clear_lines(tracer);
    WS_RELEASE(&tracer->lines);
    WS_RELEASE(&tracer->seeds);
    WS_RELEASE(&tracer->walked);
    ws_image_release(&tracer->explained);
}
