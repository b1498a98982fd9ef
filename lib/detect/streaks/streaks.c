#include "detect/streaks/steps.h"
#include "image/convert.h"
#include "image/resize.h"

const char *const ws_streak_class_names[] = {"satellite", "plane", "meteor", "other", NULL};
const char *const ws_streak_flaw_names[] = {"none",   "stubby", "edge",    "cluttered",
                                            "broken", "sharp",  "diffuse", "spike",
                                            "common", "tree",   NULL};
static const char *const METHOD_NAMES[] = {"matched", "thesis", NULL};
static const char *const BACKGROUND_NAMES[] = {"auto", "local", "average", NULL};

#define FIELD(...) WS_CONFIG_FIELD(ws_streak_config, __VA_ARGS__)
const ws_config_field ws_streak_config_fields[] = {
    WS_CONFIG_CHOICE(ws_streak_config, method, WS_STREAKS_MATCHED, METHOD_NAMES,
                     "a matched filter, or the thesis' threshold and ellipses"),
    WS_CONFIG_CHOICE(
        ws_streak_config, background, WS_BACKGROUND_AUTO, BACKGROUND_NAMES,
        "average first takes off a sequence's moving average; auto does so for thesis"),
    FIELD(average_rate, 0.2, 0.001, 1, "weight of the newest frame in the moving average"),
    FIELD(mesh_px, 16, 8, 512, "cell of the local background; smaller follows clouds more closely"),
    FIELD(min_snr, 6.5, 5, 1000, "least signal-to-noise of a trail; pure noise reaches 6"),
    FIELD(min_length_px, 8, 2, 10000, "shortest trail"),
    FIELD(min_elongation, 2.6, 1, 100, "least ratio of length to width"),
    FIELD(max_binning, 8, 1, 64, "coarsest search; it finds trails up to eight times as wide"),
    FIELD(min_width_stars, 0.55, 0, 1, "narrowest trail, in widths of a star"),
    FIELD(max_width_stars, 1.4, 1, 100, "widest trail that is not even, glaring or out of focus"),
    FIELD(max_gap_lengths, 2, 0, 6, "longest gap within one trail, in lengths of its longer part"),
    FIELD(max_short_trails, 15, 1, 100000, "more in a frame are cosmic rays or trailed stars"),
    FIELD(max_turn_deg, 8, 0, 45, "greatest change of course from frame to frame"),
    FIELD(threshold_sigmas, 3, 1, 100, "thesis: threshold over the background"),
    FIELD(min_area_px, 85, 1, 100000, "thesis: components up to this area are passed over"),
    {0},
};

/* In a layer's pixels: how far a profile reaches, and the widest trail that it measures well. */
static const double PROFILE_REACH = 12, MAX_LAYER_WIDTH = 8;
/* The Radon transform's lines and windows fit a trail only roughly, and see this share of it. */
static const double SEED_SHARE = 0.75;
/* Rounding to whole numbers leaves this much noise in an image that is otherwise flat. */
static const float ROUNDING_NOISE = 0.15f;

enum { MIN_LAYER_SIDE = 48, PIXELS_PER_TRACE = 2000, MIN_TRACES = 200 };

struct ws_streak_detector {
    ws_streak_config config;
    const ws_forest *tree;
    ws_image pixels, average, binned[2];
    bool has_average;
    float least_noise;
    ws_sky_mesh mesh;
    ws_sky_layer finest, coarse;
    ws_radon radon;
    ws_floats samples;
    ws_streak_tracker tracker;
};

ws_status ws_streak_detector_create(const ws_streak_config *config, const ws_forest *tree,
                                    ws_streak_detector **detector)
{
    WS_TRY(ws_config_check(ws_streak_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    (*detector)->tree = tree;
    return WS_OK;
}

void ws_streak_detector_destroy(ws_streak_detector *detector)
{
    if (!detector)
        return;
    ws_image_release(&detector->pixels);
    ws_image_release(&detector->average);
    ws_image_release(&detector->binned[0]);
    ws_image_release(&detector->binned[1]);
    ws_sky_mesh_release(&detector->mesh);
    ws_sky_layer_release(&detector->finest);
    ws_sky_layer_release(&detector->coarse);
    ws_radon_release(&detector->radon);
    WS_RELEASE(&detector->samples);
    WS_RELEASE(&detector->tracker.tracks);
    free(detector);
}

void ws_streak_detector_restart(ws_streak_detector *detector)
{
    detector->has_average = false;
    detector->tracker.tracks.count = 0;
    detector->tracker.next_id = 0;
}

/* The first frame only starts the average. */
static ws_status subtract_average(ws_streak_detector *detector, bool *subtracted)
{
    *subtracted =
        detector->has_average && ws_image_same_size(&detector->pixels, &detector->average);
    if (!*subtracted) {
        WS_TRY(ws_image_copy(&detector->pixels, &detector->average));
        detector->has_average = true;
        return WS_OK;
    }
    float *pixels = detector->pixels.data, *average = detector->average.data;
    float rate = (float)detector->config.average_rate;
    for (size_t i = 0; i < ws_image_pixels(&detector->pixels); i++) {
        float now = pixels[i];
        pixels[i] -= average[i];
        if (isfinite(now))
            average[i] = isfinite(average[i]) ? average[i] + rate * pixels[i] : now;
    }
    return WS_OK;
}

static ws_streak measured_streak(const ws_streak_detector *detector, const ws_trace *trace,
                                 double reach_px)
{
    ws_streak streak = {.arc = ws_arc_rescaled(&trace->arc, trace->layer->binning),
                        .snr = trace->snr};

    streak.features[WS_STREAK_CONTRAST] = (float)trace->contrast;
    streak.features[WS_STREAK_TAPER] = (float)trace->taper;
    streak.features[WS_STREAK_BEADING] = (float)trace->beading;
    ws_streak_measure(&streak, &detector->pixels, &detector->finest, reach_px);
    return streak;
}

static void set_shape(ws_streak *streak, double area, double major, double minor)
{
    streak->features[WS_STREAK_AREA] = (float)area;
    streak->features[WS_STREAK_MAJOR] = (float)major;
    streak->features[WS_STREAK_MINOR] = (float)minor;
    streak->features[WS_STREAK_ECCENTRICITY] = (float)sqrt(fmax(1 - ws_square(minor / major), 0));
}

static ws_status find_components(ws_streak_detector *detector, ws_streaks *streaks)
{
    ws_sky_layer *layer = &detector->finest;
    layer->binning = 1;
    WS_TRY(ws_sky_significance(&detector->mesh, &detector->pixels, detector->config.mesh_px,
                               detector->least_noise, &layer->significance));
    WS_TRY(ws_sky_layer_prepare(layer));
    WS_TRY(ws_sky_layer_threshold(layer, detector->config.threshold_sigmas));
    for (size_t i = 0; i < layer->sources.count; i++) {
        if (layer->sources.items[i].area <= detector->config.min_area_px)
            continue;
        ws_ellipse ellipse = ws_component_ellipse(&layer->sources, i);
        ws_arc arc = ws_arc_of_ellipse(ellipse);
        ws_trace trace;
        WS_TRY(ws_trace_assess(layer, &arc, &detector->samples, &trace));
        ws_streak streak = measured_streak(detector, &trace, fmax(PROFILE_REACH, ellipse.minor_px));
        set_shape(&streak, layer->sources.items[i].area, ellipse.major_px, ellipse.minor_px);
        WS_TRY(WS_PUSH(streaks, streak));
    }
    return WS_OK;
}

static void erase_streak(ws_sky_layer *layer, const ws_streak *streak)
{
    const double SMOOTHING_REACH = 2;
    ws_arc arc = ws_arc_rescaled(&streak->arc, 1.0 / layer->binning);
    ws_sky_layer_erase_arc(layer, &arc, SMOOTHING_REACH + streak->width_px / layer->binning);
}

/* A coarser layer could only judge it worse. */
static bool is_explained(const ws_streak *streak)
{
    return !streak->flaw || streak->flaw == WS_FLAW_SHARP || streak->flaw == WS_FLAW_SPIKE;
}

/* A line that stands out of the noise is recorded, sound or not, and erased. */
static ws_status try_seed(ws_streak_detector *detector, ws_sky_layer *layer, ws_arc arc,
                          ws_streaks *streaks)
{
    const ws_streak_config *config = &detector->config;
    ws_trace_follow(layer, &arc);
    if (ws_trace_quick_snr(layer, &arc) < SEED_SHARE * config->min_snr)
        return WS_OK;
    ws_trace trace;
    WS_TRY(ws_trace_assess(layer, &arc, &detector->samples, &trace));
    if (trace.snr < config->min_snr)
        return WS_OK;
    ws_streak streak = measured_streak(detector, &trace, PROFILE_REACH * layer->binning);
    trace.coverage =
        fmin(trace.coverage, ws_sky_layer_starless_share(&detector->finest, &streak.arc));
    streak.flaw =
        ws_streak_find_flaw(&streak, &trace, &detector->pixels, &detector->finest, config);
    /* Erasing every row of stars in full would leave nothing of a crowded field. */
    if (streak.flaw != WS_FLAW_STUBBY && streak.flaw != WS_FLAW_BROKEN)
        erase_streak(layer, &streak);
    else if (trace.contrast > WS_EVIDENCE_KNEE)
        ws_sky_layer_erase_arc(layer, &trace.arc, 1);
    bool left_to_next_layer = streak.width_px > MAX_LAYER_WIDTH * layer->binning;
    return left_to_next_layer ? WS_OK : WS_PUSH(streaks, streak);
}

static ws_status search_layer(ws_streak_detector *detector, ws_sky_layer *layer,
                              ws_streaks *streaks)
{
    double least = SEED_SHARE * detector->config.min_snr;
    /* Bounds the time on a frame that is all structure. */
    size_t budget = MIN_TRACES + layer->evidence.count / PIXELS_PER_TRACE;
    for (size_t i = 0; i < streaks->count; i++)
        if (is_explained(&streaks->items[i]))
            erase_streak(layer, &streaks->items[i]);
    for (size_t i = 0; i < layer->long_sources.count; i++) {
        size_t source = (size_t)layer->long_sources.items[i];
        ws_arc arc = ws_arc_of_ellipse(ws_component_ellipse(&layer->sources, source));
        if (i < budget && ws_trace_quick_snr(layer, &arc) >= least)
            WS_TRY(try_seed(detector, layer, arc, streaks));
    }
    WS_TRY(ws_sky_layer_deepen(layer));

    WS_TRY(ws_radon_search(&detector->radon, layer, least));
    for (size_t i = 0; i < detector->radon.seeds.count && budget > 0; i++) {
        const ws_seed *seed = &detector->radon.seeds.items[i];
        /* Less than the transform saw means that the seed's line has been erased since. */
        if (ws_trace_quick_snr(layer, &seed->arc) < SEED_SHARE * seed->snr)
            continue;
        budget--;
        WS_TRY(try_seed(detector, layer, seed->arc, streaks));
    }
    return WS_OK;
}

static ws_status find_by_matching(ws_streak_detector *detector, ws_streaks *streaks)
{
    const ws_streak_config *config = &detector->config;
    const ws_image *pixels = &detector->pixels;
    for (int level = 0; 1 << level <= config->max_binning; level++) {
        if (level > 0) {
            if (WS_MIN(pixels->width, pixels->height) / 2 < MIN_LAYER_SIDE)
                break;
            WS_TRY(ws_image_halve(pixels, &detector->binned[level % 2]));
            pixels = &detector->binned[level % 2];
        }
        ws_sky_layer *layer = level ? &detector->coarse : &detector->finest;
        layer->binning = 1 << level;
        WS_TRY(ws_sky_significance(&detector->mesh, pixels, config->mesh_px, detector->least_noise,
                                   &layer->significance));
        WS_TRY(ws_sky_layer_prepare(layer));
        WS_TRY(search_layer(detector, layer, streaks));
    }
    ws_streaks_join(streaks, config->max_gap_lengths);
    WS_TRY(ws_streaks_add_beaded(&detector->finest, &detector->pixels, streaks));
    ws_streaks_join(streaks, config->max_gap_lengths);
    for (size_t i = 0; i < streaks->count; i++) {
        ws_streak *streak = &streaks->items[i];
        double length = ws_arc_length(&streak->arc);
        set_shape(streak, length * streak->width_px, length, streak->width_px);
    }
    ws_streaks_reject_strays(streaks);
    return ws_streaks_reject_crowd(streaks, &detector->pixels, config->max_short_trails);
}

static void classify(const ws_forest *tree, ws_streaks *streaks)
{
    for (size_t i = 0; i < streaks->count; i++) {
        ws_streak *streak = &streaks->items[i];
        streak->category = streak->flaw
                               ? WS_STREAK_OTHER
                               : (ws_streak_class)ws_forest_classify(tree, streak->features);
        if (streak->category == WS_STREAK_OTHER && !streak->flaw)
            streak->flaw = WS_FLAW_TREE;
    }
}

static int strongest_first(const void *a, const void *b)
{
    return ws_order(((const ws_streak *)b)->snr, ((const ws_streak *)a)->snr);
}

ws_status ws_streaks_detect(ws_streak_detector *detector, const ws_image *image,
                            ws_streaks *streaks)
{
    const ws_streak_config *config = &detector->config;
    bool by_thesis = config->method == WS_STREAKS_THESIS, averaged = false;
    streaks->count = 0;
    detector->least_noise = image->type == WS_F32 ? 0 : ROUNDING_NOISE;
    WS_TRY(ws_image_to_float(image, &detector->pixels));
    if (config->background == WS_BACKGROUND_AVERAGE ||
        (config->background == WS_BACKGROUND_AUTO && by_thesis))
        WS_TRY(subtract_average(detector, &averaged));
    WS_TRY(by_thesis ? find_components(detector, streaks) : find_by_matching(detector, streaks));

    ws_forest built_in = ws_streak_built_in_tree(!by_thesis ? WS_TREE_MATCHED
                                                 : averaged ? WS_TREE_THESIS_AVERAGE
                                                            : WS_TREE_THESIS_LOCAL);
    classify(detector->tree ? detector->tree : &built_in, streaks);
    WS_SORT(streaks, strongest_first);
    return ws_streaks_link(&detector->tracker, streaks, config->max_turn_deg);
}
