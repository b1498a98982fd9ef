#include "base/numeric.h"
#include "detect/lights/steps.h"
#include "image/bounds.h"

const char *const ws_light_color_names[] = {"red", "yellow", "green", NULL};
const char *const ws_light_method_names[] = {"learned", "thesis", NULL};

#define FIELD(...) WS_CONFIG_FIELD(ws_light_config, __VA_ARGS__)
const ws_config_field ws_light_config_fields[] = {
    WS_CONFIG_CHOICE(ws_light_config, method, WS_LIGHTS_LEARNED, ws_light_method_names,
                     "blobs judged by trees and networks, or the thesis' colour and shape rules"),
    FIELD(min_score, 0.6, 0.01, 1,
          "learned: least score of a new light; lower finds more, and more wrongly"),
    FIELD(min_tracked_score, 0.2, 0.01, 1,
          "learned: least score of a light that continues a track"),
    FIELD(max_missed_frames, 3, 0, 100, "frames for which a hidden light keeps its id"),
    FIELD(search_below_horizon, 0.25, 0, 1,
          "learned: how far the search goes below the horizon, in image heights"),
    FIELD(min_contrast, 9, 1, 255,
          "learned: least rise of a lamp over its surroundings, in grey levels"),
    FIELD(shortlist, 64, 1, 2000, "learned: most lamps to verify in a frame; more takes longer"),
    FIELD(max_full_size_px, 500000, 0, 1 << 28,
          "learned: larger images are searched from half size, which misses lamps under 3 pixels"),
    FIELD(color_sigmas, 2, 0.5, 5, "thesis: width of the colour thresholds, in deviations"),
    FIELD(min_area_px, 12, 4, 10000, "thesis: smallest lamp"),
    FIELD(max_area_px, 5000, 4, 1000000, "thesis: largest lamp"),
    FIELD(max_aspect, 1.5, 1, 5, "thesis: greatest ratio of a lamp's sides"),
    FIELD(min_fill, 0.55, 0, 1, "thesis: least share of its box that a lamp fills"),
    FIELD(min_gradient, 25, 0, 255, "thesis: least step across an edge, in grey levels"),
    FIELD(min_ring_fill, 0.5, 0, 1, "thesis: least share of edges along a lamp's rim"),
    FIELD(max_housing_lightness, 0.3, 0, 1, "thesis: lightest housing"),
    {0},
};

const ws_light_forest_shape ws_light_forest_shapes[WS_LIGHT_FORESTS] = {
    [WS_LIGHT_GATE] = {"gate", WS_GATE_FEATURES, 1},
    [WS_LIGHT_VERIFIER] = {"verifier", WS_LAMP_FEATURES, 1},
    [WS_LIGHT_STATE] = {"state", WS_SIGNAL_FEATURES, WS_LIGHT_COLORS},
    [WS_LIGHT_HOUSING] = {"housing", WS_LAMP_FEATURES, WS_HOUSING_OUTPUTS},
};

/* No street has more; it bounds the work on noise. */
enum { MAX_LIGHTS = 200 };

struct ws_light_detector {
    ws_light_config config;
    const ws_light_model *model;
    ws_light_scene scene;
    ws_lamps lamps;
    ws_light_thesis thesis;
    ws_light_tracker tracker;
};

void ws_light_model_release(ws_light_model *model)
{
    for (int k = 0; k < WS_LIGHT_FORESTS; k++)
        ws_forest_release(&model->forests[k]);
}

ws_status ws_light_detector_create(const ws_light_config *config, const ws_light_model *model,
                                   ws_light_detector **detector)
{
    WS_TRY(ws_config_check(ws_light_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    (*detector)->model = model;
    if (config->method == WS_LIGHTS_THESIS)
        ws_color_table_fill(model->colors, config->color_sigmas, (*detector)->thesis.table);
    return WS_OK;
}

void ws_light_detector_destroy(ws_light_detector *detector)
{
    if (!detector)
        return;
    ws_light_scene_release(&detector->scene);
    ws_lamps_release(&detector->lamps);
    ws_image_release(&detector->thesis.mask);
    ws_components_release(&detector->thesis.components);
    WS_RELEASE(&detector->tracker.tracks);
    free(detector);
}

void ws_light_detector_restart(ws_light_detector *detector)
{
    detector->tracker.tracks.count = 0;
    detector->tracker.next_id = 0;
}

static ws_light read_light(const ws_light_model *model, const ws_lamp *lamp, const float *features)
{
    float odds[WS_LIGHT_COLORS], code[WS_HOUSING_OUTPUTS];
    ws_forest_predict(&model->forests[WS_LIGHT_STATE], features, odds);
    ws_forest_predict(&model->forests[WS_LIGHT_HOUSING], features, code);
    ws_light light = {.housing = ws_housing_decode(lamp, code),
                      .lamp = {lamp->x, lamp->y},
                      .diameter_px = lamp->diameter_px};
    double total = 0;
    for (ws_light_color color = 0; color < WS_LIGHT_COLORS; color++) {
        total += ws_logistic(odds[color]);
        if (odds[color] > odds[light.color])
            light.color = color;
    }
    light.color_certainty = ws_logistic(odds[light.color]) / total;
    return light;
}

/* Where the forests leave a doubt, the unlit lenses may settle it. A squat box becomes the housing
 * that holds them, and a lamp at the end of its housing is not yellow, whatever overexposure has
 * made of it. */
static void consult_lenses(const ws_light_scene *scene, const ws_lamp *lamp, ws_light *light)
{
    const float MIN_DIAMETER_PX = 12, DAYLIGHT = 80; /* a glow fades alike through both places */
    const ws_vec2 axes[] = {{0, light->color == WS_LIGHT_GREEN ? -1 : 1}, {1, 0}, {-1, 0}};
    ws_box2d box = light->housing;
    double aspect = (box.y2 - box.y1) / (box.x2 - box.x1);
    bool is_squat = aspect < WS_LEAST_HOUSING_ASPECT && aspect > 1 / WS_LEAST_HOUSING_ASPECT;
    if (lamp->diameter_px < MIN_DIAMETER_PX || (is_squat && scene->upper_brightness < DAYLIGHT) ||
        !(is_squat || light->color == WS_LIGHT_YELLOW))
        return;
    for (size_t k = 0; k < WS_COUNT_OF(axes); k++)
        if ((is_squat || (aspect < 1) == (axes[k].y == 0)) &&
            ws_lamp_ends_housing(lamp, scene, axes[k], &light->housing)) {
            light->color = light->color == WS_LIGHT_YELLOW ? WS_LIGHT_RED : light->color;
            return;
        }
}

/* The network errs in other ways than the two that share their features. It is not asked about a
 * lamp that it could hardly save. */
static float verify(const ws_light_detector *detector, const ws_lamp *lamp, const float *features)
{
    const float HOPELESS_ODDS = -3.5f, NETWORK_SHARE = 0.6f;
    const ws_light_model *model = detector->model;
    float by_trees, by_perceptron[WS_PERCEPTRON_OUTPUTS];
    ws_forest_predict(&model->forests[WS_LIGHT_VERIFIER], features, &by_trees);
    ws_perceptron_run(&model->second_opinion, features, by_perceptron);
    float odds = (by_trees + by_perceptron[0]) / 2;
    if (odds < HOPELESS_ODDS)
        return odds;
    ws_patch patch;
    ws_lamp_cut_out(lamp, &detector->scene, features, &patch);
    return odds + NETWORK_SHARE * (ws_patch_net_run(&model->third_opinion, &patch) - odds);
}

static ws_status find_by_learning(ws_light_detector *detector, ws_lights *lights)
{
    const ws_light_config *config = &detector->config;
    const ws_forest *forests = detector->model->forests;
    double least = detector->tracker.tracks.count
                       ? fmin(config->min_score, config->min_tracked_score)
                       : config->min_score;
    WS_TRY(ws_lamps_find(&detector->lamps, &detector->scene, config));
    size_t count = ws_lamps_shortlist(&detector->lamps, &forests[WS_LIGHT_GATE], config->shortlist);
    for (size_t i = 0; i < count; i++) {
        ws_lamp lamp = detector->lamps.found.items[i];
        float features[WS_LAMP_FEATURES];
        ws_lamp_measure(&lamp, &detector->scene);
        ws_lamp_describe(&lamp, &detector->scene, &detector->lamps, features);
        double score = ws_logistic(verify(detector, &lamp, features));
        if (!(score >= least))
            continue;
        ws_light light = read_light(detector->model, &lamp, features);
        consult_lenses(&detector->scene, &lamp, &light);
        light.score = score;
        WS_TRY(WS_PUSH(lights, light));
    }
    return WS_OK;
}

static int best_first(const void *a, const void *b)
{
    const ws_light *first = a, *second = b;
    int order = ws_order(second->score, first->score);
    return order ? order : ws_order(first->lamp.x, second->lamp.x);
}

static bool share_housing(const ws_light *a, const ws_light *b)
{
    const double MIN_SHARED = 0.6;
    double smaller = fmin(ws_box2d_area(a->housing), ws_box2d_area(b->housing));
    return ws_box2d_shared_area(a->housing, b->housing) > MIN_SHARED * smaller ||
           ws_vec2_distance(a->lamp, b->lamp) < fmax(a->diameter_px, b->diameter_px) / 2;
}

static void keep_best_of_each_housing(ws_lights *lights)
{
    WS_SORT(lights, best_first);
    size_t kept = 0;
    for (size_t i = 0; i < lights->count && kept < MAX_LIGHTS; i++) {
        size_t better = 0;
        while (better < kept && !share_housing(&lights->items[better], &lights->items[i]))
            better++;
        if (better == kept)
            lights->items[kept++] = lights->items[i];
    }
    lights->count = kept;
}

ws_status ws_lights_detect(ws_light_detector *detector, const ws_image *rgb, double *horizon_row,
                           ws_lights *lights)
{
    const ws_light_config *config = &detector->config;
    bool by_thesis = config->method == WS_LIGHTS_THESIS;
    lights->count = 0;
    WS_TRY(ws_light_scene_build(&detector->scene, rgb, *horizon_row));
    *horizon_row = detector->scene.horizon_row;
    WS_TRY(by_thesis ? ws_light_thesis_detect(&detector->thesis, &detector->scene, config, lights)
                     : find_by_learning(detector, lights));
    keep_best_of_each_housing(lights);
    for (size_t i = 0; i < lights->count; i++)
        lights->items[i].housing =
            ws_bounds_clip(lights->items[i].housing, rgb->width, rgb->height);
    return ws_light_tracker_update(&detector->tracker, by_thesis ? 0 : config->min_score,
                                   config->max_missed_frames, lights);
}
