/* BDD100K's lane benchmark: a boundary F score for each frame and class, at three radii. */
#include <string.h>

#include "eval/pairing.h"
#include "eval/raster.h"
#include "eval/rules/rules.h"
#include "formats/image_file.h"

/* Each side becomes a 16-bit image with a bit for each class. */
static const char *const CLASSES[] = {"parallel",  "vertical",     "solid",        "dashed",
                                      "crosswalk", "double other", "double white", "double yellow",
                                      "road curb", "single other", "single white", "single yellow"};
enum { PARALLEL = 0, SOLID = 2, CROSSWALK = 4, CLASS_COUNT = WS_COUNT_OF(CLASSES) };

static const struct {
    const char *name;
    int first, end;
} GROUPS[] = {{"DIRECTION", PARALLEL, SOLID},
              {"STYLE", SOLID, CROSSWALK},
              {"CATEGORY", CROSSWALK, CLASS_COUNT}};

static const int RADII_PX[] = {1, 2, 5};
enum { RADII = WS_COUNT_OF(RADII_PX), FRAMES = WS_VERDICT_COUNT, FIRST_LOSS };
static const double LINE_WIDTH_PX = 2;

/* Frames tally how far they fall short of 1, which most classes do not. */
static int loss_slot(int class_index, int radius)
{
    return FIRST_LOSS + class_index * RADII + radius;
}

static unsigned bits_of_byte(uint8_t byte)
{
    enum { CATEGORY = 7, BACKGROUND = 8, DASHED_AT = 4, VERTICAL_AT = 5 };
    return byte & BACKGROUND ? 0
                             : 1u << (PARALLEL + (byte >> VERTICAL_AT & 1)) |
                                   1u << (SOLID + (byte >> DASHED_AT & 1)) |
                                   1u << (CROSSWALK + (byte & CATEGORY));
}

static unsigned bit_of(const char *name)
{
    for (int i = 0; name && i < CLASS_COUNT; i++)
        if (strcmp(name, CLASSES[i]) == 0)
            return 1u << i;
    return 0;
}

static bool has_value(const ws_label *label, const char *name, const char *other_name,
                      const char *value)
{
    return ws_same_text(ws_label_text(label, name), value) ||
           ws_same_text(ws_label_text(label, other_name), value);
}

/* A run-length mask is of one class. A line has one of each group, by BDD100K's attributes or ours.
 */
static unsigned bits_of_label(const ws_label *label)
{
    if (label->run_lengths)
        return bit_of(label->category);
    unsigned type =
        bit_of(ws_label_is(label, "lane") ? ws_label_text(label, "laneType") : label->category);
    const char *colour = ws_label_text(label, "color");
    if (!type)
        type = bit_of(ws_same_text(colour, "white")    ? "single white"
                      : ws_same_text(colour, "yellow") ? "single yellow"
                                                       : "single other");
    return type | 1u << (PARALLEL + has_value(label, "laneDirection", "direction", "vertical")) |
           1u << (SOLID + has_value(label, "laneStyle", "style", "dashed"));
}

static ws_status start_bits(const ws_trial *trial, ws_image *bits)
{
    WS_TRY(ws_image_reshape(bits, trial->width, trial->height, 1, WS_U16));
    memset(bits->data, 0, ws_image_bytes(bits));
    return WS_OK;
}

static ws_status read_bits(ws_trial *trial, const char *path, ws_image *bits)
{
    ws_image *stored = &trial->scratch->spare;
    WS_TRY(ws_image_read(path, stored));
    if (stored->type != WS_U8 || stored->channels != 1)
        return ws_fail(WS_ERR_FORMAT, "%s: a lane mask has one channel of 8 bits", path);
    if (!trial->width) {
        trial->width = stored->width;
        trial->height = stored->height;
    }
    WS_TRY(ws_trial_check_fit(trial, stored, path));
    WS_TRY(start_bits(trial, bits));
    const uint8_t *bytes = stored->data;
    uint16_t *out = bits->data;
    for (size_t i = 0, count = ws_image_pixels(bits); i < count; i++)
        out[i] = (uint16_t)bits_of_byte(bytes[i]);
    return WS_OK;
}

static ws_status paint_bits(const ws_scorer *scorer, const ws_trial *trial,
                            const ws_label_list *labels, ws_image *bits)
{
    ws_image *mask = &trial->scratch->spare;
    WS_TRY(start_bits(trial, bits));
    for (size_t k = 0; k < labels->count; k++) {
        WS_TRY(ws_trial_blank(trial, mask));
        WS_TRY(
            ws_in_context(ws_label_paint(labels->items[k], scorer->options.line_width_px, 1, mask),
                          ws_frame_title_of(trial->truth).text));
        const uint8_t *painted = mask->data;
        uint16_t *out = bits->data, own = (uint16_t)bits_of_label(labels->items[k]);
        for (size_t i = 0, count = ws_image_pixels(bits); i < count; i++)
            out[i] |= painted[i] * own;
    }
    return WS_OK;
}

static ws_status make_bits(const ws_scorer *scorer, ws_trial *trial)
{
    enum { BDD_WIDTH = 1280, BDD_HEIGHT = 720 };
    ws_trial_scratch *images = trial->scratch;
    const char *result_path = trial->result ? trial->result->map : NULL;
    if (trial->truth->map)
        WS_TRY(read_bits(trial, trial->truth->map, &images->truth));
    if (result_path)
        WS_TRY(read_bits(trial, result_path, &images->result));
    if (!trial->width) {
        trial->width = BDD_WIDTH;
        trial->height = BDD_HEIGHT;
    }
    if (!trial->truth->map)
        WS_TRY(paint_bits(scorer, trial, &trial->labels, &images->truth));
    return result_path ? WS_OK : paint_bits(scorer, trial, &trial->detections, &images->result);
}

static unsigned bits_within(const ws_image *bits, int x, int y, int radius)
{
    ws_pixel_box box =
        ws_pixels_within((ws_box2d){x - radius, y - radius, x + radius, y + radius}, bits);
    unsigned found = 0;
    for (int v = box.y1; v <= box.y2; v++)
        for (int u = box.x1; u <= box.x2; u++)
            found |= (u - x) * (u - x) + (v - y) * (v - y) <= radius * radius
                         ? ws_row_u16(bits, v)[u]
                         : 0;
    return found;
}

typedef struct {
    double pixels[CLASS_COUNT], matched[CLASS_COUNT][RADII];
} side_counts;

/* Returns true if every class of the pixel is matched at the widest radius. */
static bool count_pixel(unsigned own, const ws_image *other, int x, int y, side_counts *sum)
{
    unsigned near = 0;
    for (int r = 0; r < RADII; r++) {
        if (own & ~near)
            near = bits_within(other, x, y, RADII_PX[r]);
        for (int c = 0; c < CLASS_COUNT; c++)
            sum->matched[c][r] += (own & near) >> c & 1;
    }
    for (int c = 0; c < CLASS_COUNT; c++)
        sum->pixels[c] += own >> c & 1;
    return !(own & ~near);
}

static side_counts count_side(const ws_image *own, const ws_image *other, ws_verdict mistake,
                              ws_image *mistakes)
{
    side_counts sum = {0};
    for (int y = 0; y < own->height; y++) {
        const uint16_t *row = ws_row_u16(own, y);
        for (int x = 0; x < own->width; x++)
            if (row[x])
                ws_row_u8(mistakes, y)[x] =
                    1 + (count_pixel(row[x], other, x, y, &sum) ? WS_RIGHT : mistake);
    }
    return sum;
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    ws_trial_scratch *images = trial->scratch;
    WS_TRY(make_bits(scorer, trial));
    WS_TRY(ws_trial_blank(trial, &images->mistakes));
    side_counts truth = count_side(&images->truth, &images->result, WS_MISSED, &images->mistakes);
    side_counts given = count_side(&images->result, &images->truth, WS_FALSE, &images->mistakes);
    ws_trial_tally(trial, FRAMES, 1);
    for (int c = 0; c < CLASS_COUNT; c++) {
        for (int r = 0; r < RADII && truth.pixels[c] + given.pixels[c] > 0; r++) {
            double f = ws_harmonic_mean(ws_ratio(truth.matched[c][r], truth.pixels[c]),
                                        ws_ratio(given.matched[c][r], given.pixels[c]));
            ws_trial_tally(trial, loss_slot(c, r), 1 - f);
            trial->loss += 100 * (1 - f) / (CLASS_COUNT * RADII);
        }
    }
    return WS_OK;
}

static double mean_f(const ws_weighing *weighing, int first, int end, int radius)
{
    double loss = 0;
    for (int c = first; c < end; c++)
        loss += ws_total(weighing, loss_slot(c, radius));
    return 100 - ws_percent(loss, (end - first) * ws_total(weighing, FRAMES));
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    (void)scorer;
    ws_mean overall[RADII] = {0};
    for (int c = 0; c < CLASS_COUNT; c++)
        for (int r = 0; r < RADII; r++)
            ws_put_score(scores, WS_MERIT, mean_f(weighing, c, c + 1, r), "%s\tF1_pix%d",
                         CLASSES[c], RADII_PX[r]);
    for (size_t g = 0; g < WS_COUNT_OF(GROUPS); g++) {
        for (int r = 0; r < RADII; r++) {
            double f = mean_f(weighing, GROUPS[g].first, GROUPS[g].end, r);
            ws_mean_add(&overall[r], f);
            ws_put_score(scores, WS_MERIT, f, "%s\tF1_pix%d", GROUPS[g].name, RADII_PX[r]);
        }
    }
    for (int r = 0; r < RADII; r++)
        ws_put_score(scores, WS_MERIT, ws_mean_value(overall[r]), "F1_pix%d", RADII_PX[r]);
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)truth, (void)results;
    if (isnan(scorer->options.line_width_px))
        scorer->options.line_width_px = LINE_WIDTH_PX;
    return ws_format(&scorer->rule,
                     "boundary F within 1, 2 and 5 px, averaged over frames, classes "
                     "and groups; polylines are drawn %g px thick",
                     scorer->options.line_width_px);
}

static bool is_lane(const ws_label *label)
{
    return label->run_lengths ? bit_of(label->category) != 0
                              : label->shapes.count &&
                                    (ws_label_is(label, "lane") || ws_label_is(label, "road curb"));
}

const ws_protocol WS_BDD_LANE_PROTOCOLS[] = {
    {.kind = "bdd-lane",
     .name = "bdd100k",
     .files = WS_FILES_OF_MASKS,
     .attributes =
         WS_NAMES("laneType", "laneDirection", "direction", "laneStyle", "style", "color"),
     .loss = "100 - F",
     .slashed_keys = true,
     .whole_image = true,
     .keeps = is_lane,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
