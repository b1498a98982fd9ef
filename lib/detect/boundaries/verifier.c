#include "detect/boundaries/verifier.h"

#include "base/cpu.h"

enum { CLOSE = 2, WIDE = 8 };

// clang-format off
#define MEASURES(X) \
    X(range) X(aside) X(crossing) X(facing) X(stations) X(length) X(close_evidence) \
    X(wide_evidence) X(close_wobble) X(wide_wobble) X(bend) X(height_spread)
// clang-format on

WS_DECLARE_MEASURES(MEASURES);

ws_status ws_verifier_input_names(const ws_boundary_kind *kind, ws_strings *names)
{
    for (size_t i = 0; i < WS_COUNT_OF(MEASURE_NAMES); i++)
        WS_TRY(ws_strings_add(names, "%s", MEASURE_NAMES[i]));
    for (int i = 0; i < 2 * kind->measure_count; i++)
        WS_TRY(ws_strings_add(names, "%s_%s", i < kind->measure_count ? "close" : "wide",
                              kind->measure_names[i % kind->measure_count]));
    return WS_OK;
}

typedef struct {
    const ws_station *first, *last;
} window;

static window window_about(const ws_station *line, size_t count, size_t index, size_t radius)
{
    return (window){line + (index > radius ? index - radius : 0),
                    line + WS_MIN(index + radius, count - 1)};
}

WS_VECTORISED static void average_measures(window w, int count, float *means)
{
    float sums[WS_MAX_MEASURES] = {0}, known[WS_MAX_MEASURES] = {0};
    for (const ws_station *s = w.first; s <= w.last; s++) {
        for (int i = 0; i < WS_MAX_MEASURES; i++) {
            float value = s->measures[i];
            sums[i] += value == value ? value : 0;
            known[i] += value == value ? 1.0f : 0;
        }
    }
    for (int i = 0; i < count; i++)
        means[i] = sums[i] / known[i];
}

/* Means over a window; the jump is between neighbours. */
typedef struct {
    float evidence, wobble, height_jump;
} course;

static course course_over(window w)
{
    course mean = {0};
    float share = 1.0f / (float)(w.last - w.first + 1);
    for (const ws_station *s = w.first; s <= w.last; s++) {
        const ws_station *next = s + (s < w.last);
        float jump =
            fabsf(next->height_m - s->height_m) / (fabsf(next->height_m) + fabsf(s->height_m));
        mean.evidence += share * s->evidence;
        mean.wobble += share * s->wobble_m;
        mean.height_jump += share * (jump < 1 ? jump : 1);
    }
    return mean;
}

void ws_verifier_inputs(const ws_boundary_kind *kind, const ws_station *line, size_t count,
                        size_t index, float inputs[WS_PERCEPTRON_INPUTS])
{
    const ws_station *station = &line[index];
    window close = window_about(line, count, index, CLOSE),
           wide = window_about(line, count, index, WIDE);
    course close_course = course_over(close), wide_course = course_over(wide);
    ws_vec2 place = {station->foot.x, station->foot.y};
    *(measures *)inputs = (measures){
        .range = logf((float)ws_vec2_length(place)),
        .aside = log1pf(fabsf((float)place.y)),
        .crossing = fabs(station->normal.x),
        .facing = tanhf((float)ws_vec2_dot(station->normal, place) / 2),
        .stations = logf((float)count),
        .length = log1pf((float)ws_vec3_length(ws_vec3_sub(line[count - 1].foot, line[0].foot))),
        .close_evidence = close_course.evidence,
        .wide_evidence = wide_course.evidence,
        .close_wobble = sqrtf(close_course.wobble),
        .wide_wobble = sqrtf(wide_course.wobble),
        .bend = sqrtf((float)ws_vec2_distance(wide.first->normal, wide.last->normal)),
        .height_spread = wide_course.height_jump,
    };
    inputs += WS_COUNT_OF(MEASURE_NAMES);
    average_measures(close, kind->measure_count, inputs);
    average_measures(wide, kind->measure_count, inputs + kind->measure_count);
}

void ws_verify_line(const ws_boundary_kind *kind, const ws_perceptron *model, ws_station *line,
                    size_t count)
{
    const float LARGEST_SHIFT_M = 0.6f;
    /* Neighbours share most of their inputs, so every other station is left to them. */
    for (size_t i = 0; i < count; i += 1 + (i + 2 < count)) {
        float inputs[WS_PERCEPTRON_INPUTS], outputs[WS_PERCEPTRON_OUTPUTS];
        ws_verifier_inputs(kind, line, count, i, inputs);
        ws_perceptron_run(model, inputs, outputs);
        line[i].log_odds = outputs[0];
        line[i].shift_m = WS_CLAMP(outputs[1], -LARGEST_SHIFT_M, LARGEST_SHIFT_M);
    }
    for (size_t i = 1; i + 1 < count; i += 2) {
        line[i].log_odds = (line[i - 1].log_odds + line[i + 1].log_odds) / 2;
        line[i].shift_m = (line[i - 1].shift_m + line[i + 1].shift_m) / 2;
    }
}
