/* Disparity maps, by the rule of KITTI's stereo benchmark of 2015. */
#include "eval/raster.h"
#include "eval/rules/rules.h"
#include "formats/files.h"
#include "formats/image_file.h"
#include "formats/text_reader.h"

static const struct {
    const char *key;
    float limit_px;
} BAD[] = {{"bad05", 0.5f}, {"bad1", 1}, {"bad2", 2}, {"bad3", 3}, {"bad4", 4}};
static const double D1_LIMIT_PX = 3, D1_LIMIT_SHARE = 0.05;

enum { PIXELS = WS_VERDICT_COUNT, ESTIMATED, OUTLIERS, ERROR_SUM, SQUARE_SUM, FIRST_BAD };
enum { SLOT_COUNT = FIRST_BAD + WS_COUNT_OF(BAD) };

static ws_status path_beside(const char *path, const char *name, char **beside)
{
    return ws_format(beside, "%.*s%s", (int)(ws_path_name(path) - path), path, name);
}

static ws_status take_first_number(void *number, char *line)
{
    return ws_parse_number(line, number) ? WS_END
                                         : ws_fail(WS_ERR_FORMAT, "expected the truth's scale");
}

/* Middlebury's older scenes state it in a file of their own. */
static ws_status find_scale(const char *truth_path, double *scale)
{
    char *path = NULL;
    ws_status status = path_beside(truth_path, "info.txt", &path);
    if (status == WS_OK && ws_is_file(path))
        status = ws_text_for_each_line(path, take_first_number, scale);
    free(path);
    if (status == WS_OK && !(*scale > 0))
        return ws_fail(WS_ERR_FORMAT,
                       "%s: 8-bit disparity needs its grey levels to a pixel, from "
                       "--truth-scale or an info.txt beside it",
                       truth_path);
    return status;
}

static ws_status read_truth(const ws_scorer *scorer, const char *path, ws_trial_scratch *scratch)
{
    double scale = scorer->options.truth_scale;
    if (isnan(scale) && ws_disparity_read(path, &scratch->truth) == WS_OK)
        return WS_OK;
    const ws_image *stored = &scratch->spare;
    WS_TRY(ws_image_read(path, &scratch->spare));
    if (isnan(scale) && stored->type != WS_U8)
        return ws_disparity_read(path, &scratch->truth);
    if (isnan(scale))
        WS_TRY(find_scale(path, &scale));
    WS_TRY(ws_image_reshape(&scratch->truth, stored->width, stored->height, 1, WS_F32));
    float *values = scratch->truth.data;
    for (size_t i = 0; i < ws_image_pixels(stored); i++) {
        float level = ws_image_sample(stored, i * (size_t)stored->channels);
        values[i] = level > 0 && isfinite(level) ? (float)(level / scale) : NAN;
    }
    return WS_OK;
}

static ws_status apply_mask(const char *name, ws_trial *trial)
{
    const ws_image *mask = &trial->scratch->spare;
    char *path = NULL;
    ws_status status = path_beside(trial->truth->map, name, &path);
    if (status == WS_OK)
        status = ws_image_read(path, &trial->scratch->spare);
    if (status == WS_OK)
        status = ws_trial_check_fit(trial, mask, path);
    free(path);
    float *values = trial->scratch->truth.data;
    for (size_t i = 0; status == WS_OK && i < ws_image_pixels(mask); i++)
        if (ws_image_sample(mask, i * (size_t)mask->channels) != UINT8_MAX)
            values[i] = NAN;
    return status;
}

static ws_status read_maps(const ws_scorer *scorer, ws_trial *trial)
{
    ws_trial_scratch *maps = trial->scratch;
    if (!trial->truth->map)
        return ws_fail(WS_ERR_FORMAT, "%s: the labels name no disparity map", trial->truth->name);
    WS_TRY(read_truth(scorer, trial->truth->map, maps));
    trial->width = maps->truth.width;
    trial->height = maps->truth.height;
    if (scorer->options.mask_name)
        WS_TRY(apply_mask(scorer->options.mask_name, trial));
    if (trial->result && trial->result->map) {
        WS_TRY(ws_disparity_read(trial->result->map, &maps->result));
        return ws_trial_check_fit(trial, &maps->result, trial->result->map);
    }
    WS_TRY(ws_image_reshape(&maps->result, trial->width, trial->height, 1, WS_F32));
    ws_image_fill(&maps->result, NAN);
    return WS_OK;
}

/* A hole is taken for background: the farther of its neighbours. */
static void fill_holes(float *row, int width)
{
    for (int start = 0, end = 0; start < width; start = ++end) {
        while (end < width && isnan(row[end]))
            end++;
        if (end == start)
            continue;
        float value = fminf(start > 0 ? row[start - 1] : NAN, end < width ? row[end] : NAN);
        for (int x = start; x < end; x++)
            row[x] = value;
    }
}

/* A pixel in a row with no estimate at all is wrong by any limit. Returns true for an outlier. */
static bool add_pixel(float truth, float estimate, double *sums)
{
    bool empty = isnan(estimate);
    double error = fabs(empty ? (double)truth : (double)estimate - truth);
    bool outlier = empty || (error > D1_LIMIT_PX && error / fabsf(truth) > D1_LIMIT_SHARE);
    sums[PIXELS]++;
    sums[OUTLIERS] += outlier;
    sums[ERROR_SUM] += error;
    sums[SQUARE_SUM] += error * error;
    for (size_t i = 0; i < WS_COUNT_OF(BAD); i++)
        sums[FIRST_BAD + i] += empty || error > BAD[i].limit_px;
    return outlier;
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    ws_trial_scratch *maps = trial->scratch;
    WS_TRY(read_maps(scorer, trial));
    WS_TRY(ws_trial_blank(trial, &maps->mistakes));
    ws_pixel_box window = ws_pixels_within(scorer->options.window, &maps->truth);
    double sums[SLOT_COUNT] = {0};
    for (int y = window.y1; y <= window.y2; y++) {
        const float *truth = ws_row_f32(&maps->truth, y);
        float *estimate = ws_row_f32(&maps->result, y);
        uint8_t *mistakes = ws_row_u8(&maps->mistakes, y);
        for (int x = window.x1; x <= window.x2; x++)
            sums[ESTIMATED] += !isnan(truth[x]) && !isnan(estimate[x]);
        fill_holes(estimate, trial->width);
        for (int x = window.x1; x <= window.x2; x++)
            if (!isnan(truth[x]))
                mistakes[x] = 1 + (add_pixel(truth[x], estimate[x], sums) ? WS_FALSE : WS_RIGHT);
    }
    for (int slot = PIXELS; slot < SLOT_COUNT; slot++)
        ws_trial_tally(trial, slot, sums[slot]);
    trial->loss = sums[PIXELS] > 0 ? ws_percent(sums[OUTLIERS], sums[PIXELS]) : 0;
    return WS_OK;
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    (void)scorer;
    double pixels = ws_total(weighing, PIXELS);
    ws_put_score(scores, WS_ERROR_RATE, ws_percent(ws_total(weighing, OUTLIERS), pixels), "d1");
    for (int i = 0; i < (int)WS_COUNT_OF(BAD); i++)
        ws_put_score(scores, WS_ERROR_RATE, ws_percent(ws_total(weighing, FIRST_BAD + i), pixels),
                     "%s", BAD[i].key);
    ws_put_score(scores, WS_ERROR_SIZE, ws_ratio(ws_total(weighing, ERROR_SUM), pixels),
                 "mean_error");
    ws_put_score(scores, WS_ERROR_SIZE, sqrt(ws_ratio(ws_total(weighing, SQUARE_SUM), pixels)),
                 "rms_error");
    ws_put_score(scores, WS_MERIT, ws_percent(ws_total(weighing, ESTIMATED), pixels), "density");
    ws_put_score(scores, WS_COUNT, pixels, "pixels");
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)truth;
    size_t without = 0;
    for (size_t i = 0; i < results->count; i++)
        without += !results->items[i].map && !results->items[i].failed;
    if (without && without == results->count)
        return ws_fail(WS_ERR_FORMAT, "the records name no stored map: run disparity with -o DIR");
    if (without)
        WS_TRY(ws_strings_add(&scorer->notes, "%zu records name no stored map, and count as empty",
                              without));
    const char *mask = scorer->options.mask_name;
    return ws_format(&scorer->rule,
                     "holes take the smaller neighbour in the row; D1 is over 3 px and "
                     "5%%, pooled%s%s",
                     mask ? "; within " : "", mask ? mask : "");
}

static bool never(const ws_label *label)
{
    (void)label;
    return false;
}

const ws_protocol WS_DISPARITY_PROTOCOLS[] = {
    {.kind = "disparity",
     .name = "kitti2015",
     .files = WS_FILES_OF_DISPARITY,
     .attributes = WS_NAMES(NULL),
     .loss = "D1",
     .keeps = never,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
