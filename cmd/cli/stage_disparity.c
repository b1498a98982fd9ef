/* The stage that every stereo command starts with: rectifies, matches, and warns of a bad pair. */
#include "cli/stage_disparity.h"

#include <errno.h>

#include "geometry/rectify.h"
#include "stereo/edge_matcher.h"
#include "stereo/inspect.h"
#include "stereo/matcher.h"

static const double SWAPPED_SHARE = 0.85, MAX_ROW_OFFSET_PX = 2.3;

enum { METHOD_SGM, METHOD_EDGES };
static const char *const METHOD_NAMES[] = {"sgm", "edges", NULL};

static int method, preset;
static ws_matcher_config config;
static ws_disparity_range given_range;
static const ws_disparity_range *range; /* NULL has it found from the images */

static cli_matcher *replacement;
static ws_matcher *matcher;
static ws_edge_matcher edge_matcher;
static ws_rectifier rectifier;
static ws_image spare;
static bool inspected, warned_of_swap, warned_of_rows;

/* Reads a whole number that ends at `end`, and moves past both. */
static bool read_bound(const char **text, char end, int *bound)
{
    char *rest;
    errno = 0;
    long value = strtol(*text, &rest, 10);
    if (rest == *text || *rest != end || errno || value < INT32_MIN || value > INT32_MAX)
        return false;
    *text = rest + 1;
    *bound = (int)value;
    return true;
}

static ws_status parse_range(const char *argument)
{
    const char *text = argument;
    if (!read_bound(&text, ':', &given_range.min) || !read_bound(&text, '\0', &given_range.max) ||
        given_range.min > given_range.max)
        return ws_fail(WS_ERR_ARGUMENT, "'%s' is not MIN:MAX in whole pixels, such as 0:127",
                       argument);
    range = &given_range;
    return WS_OK;
}

static const cli_option OPTIONS[] = {
    {"method", "NAME", "dense semi-global matching, or edge points only", .integer = &method,
     .choices = METHOD_NAMES},
    {"preset", "NAME", "the matcher's trade of speed for accuracy", .integer = &preset,
     .choices = ws_matcher_preset_names},
    {"disparity-range", "MIN:MAX", "disparities to search; found from the images if not given",
     .parse = parse_range},
    {0},
};

static ws_status apply_preset(void)
{
    config = ws_matcher_config_of(preset);
    return WS_OK;
}

void cli_replace_matcher(cli_matcher *other)
{
    replacement = other;
}

static ws_status start(const cli_run *run)
{
    edge_matcher.workers.pool = run->pool;
    return ws_matcher_create(&config, run->cpu, run->pool, &matcher);
}

static ws_status rectify_in_place(const cli_run *run, ws_pair_side side, ws_image *image)
{
    WS_TRY(ws_rectify_image(&rectifier, side, image, run->pool, &spare));
    ws_image_swap(image, &spare);
    return WS_OK;
}

static ws_status rectify(const cli_run *run, cli_frame *frame)
{
    WS_TRY(ws_in_context(ws_rectifier_prepare(&rectifier, &frame->rig, frame->gray.width,
                                              frame->gray.height, run->pool),
                         frame->entry.calibration.items[0]));
    frame->view.camera = rectifier.camera;
    frame->camera_from_rectified = rectifier.camera_from_rectified[WS_LEFT_VIEW];
    WS_TRY(rectify_in_place(run, WS_LEFT_VIEW, &frame->gray));
    return frame->has_right ? rectify_in_place(run, WS_RIGHT_VIEW, &frame->right) : WS_OK;
}

/* Inspects the first pair, and later ones that matched badly. Each warning is given once. */
static ws_status warn_of_bad_pair(const cli_frame *frame)
{
    bool suspect = method == METHOD_SGM && ws_map_looks_wrong(&frame->disparity);
    if (warned_of_swap || warned_of_rows || (inspected && !suspect))
        return WS_OK;
    inspected = true;
    ws_pair_report report;
    WS_TRY(ws_inspect_pair(&frame->gray, &frame->right, &report));
    bool negative_expected = (range && range->min < 0) || frame->view.camera.doffs_px > 0;
    warned_of_swap = report.negative_share >= SWAPPED_SHARE && !negative_expected;
    warned_of_rows = report.row_offset_px > MAX_ROW_OFFSET_PX;
    if (warned_of_swap)
        cli_message("warning: %s: the disparities are negative, so the left and right cameras "
                    "seem to be swapped",
                    frame->entry.name);
    if (warned_of_rows)
        cli_message("warning: %s: the rows of the two images are about %.0f px out of line; %s",
                    frame->entry.name, report.row_offset_px,
                    frame->has_rig && frame->rig.has_right
                        ? "the calibration does not rectify this pair"
                        : "give --calib with both cameras to have the pair rectified");
    return WS_OK;
}

static ws_status match_edges(cli_frame *frame)
{
    ws_disparity_range searched = given_range;
    if (!range)
        WS_TRY(ws_matcher_find_range(matcher, &frame->gray, &frame->right, &searched));
    return ws_match_edges(&edge_matcher, &config.edges, &frame->gray, &frame->right, searched,
                          &frame->disparity);
}

static ws_status match(const cli_run *run, cli_frame *frame)
{
    if (!frame->has_right)
        return ws_fail(WS_ERR_FORMAT, "no right image found; give --right");
    if (replacement)
        return replacement(run, frame, &frame->disparity);
    if (method == METHOD_EDGES)
        return match_edges(frame);
    return ws_matcher_match(matcher, &frame->gray, &frame->right, range, &frame->disparity);
}

static ws_status process(const cli_run *run, cli_frame *frame)
{
    bool unrectified = frame->has_rig && frame->rig.has_right;
    if (unrectified)
        WS_TRY(rectify(run, frame));
    else if (frame->has_rig && frame->rig.baseline_m > 0)
        frame->view.camera = ws_rig_stereo_camera(&frame->rig);

    if (!frame->has_disparity) {
        WS_TRY(match(run, frame));
        WS_TRY(warn_of_bad_pair(frame));
        if (unrectified)
            ws_rectifier_mask(&rectifier, &frame->disparity);
        frame->has_disparity = true;
    } else if (!ws_image_same_size(&frame->disparity, &frame->gray)) {
        return ws_fail(WS_ERR_FORMAT, "%s: is %dx%d, and its image %dx%d", frame->entry.disparity,
                       frame->disparity.width, frame->disparity.height, frame->gray.width,
                       frame->gray.height);
    }
    frame->view.disparity = &frame->disparity;
    frame->view.left = &frame->gray;
    frame->view.right = frame->has_right ? &frame->right : NULL;
    return WS_OK;
}

static void stop(void)
{
    ws_matcher_destroy(matcher);
    ws_edge_matcher_release(&edge_matcher);
    ws_rectifier_release(&rectifier);
    ws_image_release(&spare);
}

const cli_stage cli_disparity_stage = {
    .name = "disparity",
    .reads = CLI_READ_GRAY | CLI_READ_PAIR | CLI_READ_RIG,
    .settings = {OPTIONS, "disparity", ws_matcher_config_fields, &config, apply_preset},
    .start = start,
    .process = process,
    .stop = stop,
};
