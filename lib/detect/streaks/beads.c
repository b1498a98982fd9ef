/* A strobe, or a tumbling satellite, may leave nothing but dots. Each passes for a star, but stars
 * are not equally bright and equally spaced along a line many times over. */
#include "detect/streaks/steps.h"
#include "image/bounds.h"

enum { MIN_BEADS = 6, MAX_BEADS = 1024 };
/* Only so many of the brightest are searched. */
enum { MAX_DOTS = 3000, PIXELS_PER_DOT = 1000 };

static const double MIN_SPACING_PX = 8, MAX_SPACING_PX = 120;
/* How far a bead may be from where the two before it point, and how unlike the last one. */
static const double SLACK_PX = 0.8, SLACK_ALONG = 0.06, SLACK_ASIDE = 0.04, MAX_PEAK_RATIO = 2;
/* Rows that the frame's stars may be expected to form by chance. */
static const double MAX_CHANCE = 1e-3;

static int brightest_first(const void *a, const void *b)
{
    return ws_order(((const ws_sky_dot *)b)->peak, ((const ws_sky_dot *)a)->peak);
}

static int leftmost_first(const void *a, const void *b)
{
    return ws_order(((const ws_sky_dot *)a)->at.x, ((const ws_sky_dot *)b)->at.x);
}

static bool are_alike(const ws_sky_dot *a, const ws_sky_dot *b)
{
    return a != b && a->peak < MAX_PEAK_RATIO * b->peak && b->peak < MAX_PEAK_RATIO * a->peak;
}

static ws_vec2 slack_of(double spacing)
{
    return (ws_vec2){SLACK_PX + SLACK_ALONG * spacing, SLACK_PX + SLACK_ASIDE * spacing};
}

static ws_sky_dot *first_from(const ws_sky_dots *dots, double x)
{
    size_t low = 0, high = dots->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (dots->items[middle].at.x < x)
            low = middle + 1;
        else
            high = middle;
    }
    return dots->items + low;
}

/* The bead so many steps on from `last`, or NULL. */
static ws_sky_dot *bead_after(const ws_sky_dots *dots, const ws_sky_dot *last, ws_vec2 step,
                              int steps)
{
    double spacing = ws_vec2_length(step);
    ws_vec2 expected = ws_vec2_add(last->at, ws_vec2_scale(step, steps)),
            slack = ws_vec2_scale(slack_of(spacing), steps);
    double reach = slack.x + slack.y;
    for (ws_sky_dot *dot = first_from(dots, expected.x - reach);
         dot < dots->items + dots->count && dot->at.x <= expected.x + reach; dot++) {
        ws_vec2 off = ws_vec2_sub(dot->at, expected);
        if (fabs(ws_vec2_dot(off, step)) <= slack.x * spacing &&
            fabs(ws_vec2_cross(off, step)) <= slack.y * spacing && are_alike(dot, last))
            return dot;
    }
    return NULL;
}

typedef struct {
    ws_sky_dot *beads[MAX_BEADS];
    int count;
    double spacing;
    double leeway; /* the product of the areas searched for each bead, in those of one step */
} bead_row;

/* The longer the row, the more beads in turn may be hidden by stars or clouds. */
static void extend(const ws_sky_dots *dots, bead_row *row, ws_vec2 step)
{
    enum { MAX_STEPS = 3 };
    double searched = 0;
    for (int steps = 1; row->count < MAX_BEADS && steps <= WS_MIN(row->count - 1, MAX_STEPS);
         steps++) {
        ws_sky_dot *last = row->beads[row->count - 1], *next = bead_after(dots, last, step, steps);
        searched += steps * steps;
        if (!next)
            continue;
        ws_vec2 taken = ws_vec2_scale(ws_vec2_sub(next->at, last->at), 1.0 / steps);
        step = ws_vec2_scale(ws_vec2_add(step, taken), 0.5);
        row->beads[row->count++] = next;
        row->leeway *= searched;
        searched = steps = 0;
    }
}

static void thread_beads(const ws_sky_dots *dots, ws_sky_dot *first, ws_sky_dot *second,
                         bead_row *row)
{
    row->beads[0] = first;
    row->beads[1] = second;
    row->count = 2;
    row->spacing = ws_vec2_distance(first->at, second->at);
    row->leeway = 1;
    extend(dots, row, ws_vec2_sub(second->at, first->at));
    if (row->count == 2)
        return;
    for (int i = 0, j = row->count - 1; i < j; i++, j--) {
        ws_sky_dot *kept = row->beads[i];
        row->beads[i] = row->beads[j];
        row->beads[j] = kept;
    }
    extend(dots, row, ws_vec2_sub(first->at, second->at));
}

/* Stars cluster, so those about the row are counted. */
static double chance_of(const ws_sky_dots *dots, const bead_row *row)
{
    const double REACH_SPACINGS = 4;
    const ws_sky_dot *middle = row->beads[row->count / 2];
    double reach = REACH_SPACINGS * row->spacing, alike = 0, near = 0;
    for (size_t i = 0; i < dots->count; i++) {
        if (!are_alike(&dots->items[i], middle))
            continue;
        alike++;
        near += ws_vec2_distance(dots->items[i].at, middle->at) < reach;
    }
    ws_vec2 slack = slack_of(row->spacing);
    double density = near / (M_PI * reach * reach);
    return alike * near * row->leeway * pow(density * 4 * slack.x * slack.y, row->count - 2);
}

/* False for a row that no parabola fits, and for text, hot pixels and the sensor's rim. */
static bool describe_row(const ws_sky_layer *layer, const bead_row *row, ws_streak *streak)
{
    const double MAX_OFF_SPACINGS = 0.25, MIN_WIDTH_STARS = 0.7, MARGIN_PX = 12;
    *streak = (ws_streak){.arc = {row->beads[row->count - 1]->at, row->beads[0]->at, 0}};
    ws_arc_bend_through(&streak->arc, row->beads[row->count / 2]->at);
    for (int i = 0; i < row->count; i++) {
        const ws_sky_dot *bead = row->beads[i];
        if (fabs(ws_arc_locate(&streak->arc, bead->at).y) > MAX_OFF_SPACINGS * row->spacing)
            return false;
        streak->snr = hypot(streak->snr, bead->peak);
        streak->width_px += bead->width_px / row->count;
        streak->features[WS_STREAK_CONTRAST] += (float)(bead->peak / row->count);
    }
    streak->features[WS_STREAK_BEADING] = 1;
    ws_box2d inside = {MARGIN_PX, MARGIN_PX, layer->kinds.width - 1 - MARGIN_PX,
                       layer->kinds.height - 1 - MARGIN_PX};
    return ws_bounds_contain(inside, ws_arc_point(&streak->arc, 0.5)) &&
           !ws_arc_follows_row_or_column(&streak->arc) &&
           !(streak->width_px < MIN_WIDTH_STARS * layer->star_width);
}

/* The light in a disc, over the median of its rim. */
static double flux_of(const ws_image *pixels, const ws_sky_dot *dot)
{
    enum { MAX_RADIUS = 12, MAX_RIM = 128 };
    double radius = WS_CLAMP(1.5 * dot->width_px, 3, MAX_RADIUS), sum = 0, area = 0;
    float rim[MAX_RIM];
    size_t count = 0;
    for (int y = (int)(dot->at.y - radius - 1); y <= dot->at.y + radius + 1; y++)
        for (int x = (int)(dot->at.x - radius - 1); x <= dot->at.x + radius + 1; x++) {
            double out = ws_vec2_distance(dot->at, (ws_vec2){x, y}) - radius;
            float value = ws_image_contains(pixels, x, y) ? ws_row_f32(pixels, y)[x] : NAN;
            if (isfinite(value) && out <= 0) {
                sum += value;
                area++;
            } else if (isfinite(value) && out <= 1 && count < MAX_RIM) {
                rim[count++] = value;
            }
        }
    return count ? sum - area * ws_median(rim, count) : 0;
}

static bool lies_along(const ws_streak *part, const ws_streak *whole, double overhang_px)
{
    for (int end = 0; end < 2; end++) {
        ws_vec2 at = ws_arc_locate(&whole->arc, end ? part->arc.to : part->arc.from);
        if (at.x < -overhang_px || at.x > ws_arc_length(&whole->arc) + overhang_px ||
            fabs(at.y) > MIN_SPACING_PX + whole->width_px)
            return false;
    }
    return true;
}

/* The matched filter may have traced some of the row, with vague ends; or a longer trail. */
static ws_status add_row(const ws_streak *row, double spacing, ws_streaks *streaks)
{
    size_t kept = 0;
    bool is_part = false;
    for (size_t i = 0; i < streaks->count; i++) {
        const ws_streak *traced = &streaks->items[i];
        if (lies_along(traced, row, 1.5 * spacing))
            continue;
        is_part |= !traced->flaw && lies_along(row, traced, spacing);
        streaks->items[kept++] = *traced;
    }
    streaks->count = kept;
    return is_part ? WS_OK : WS_PUSH(streaks, *row);
}

static ws_status try_pair(const ws_sky_layer *layer, const ws_image *pixels, ws_sky_dot *first,
                          ws_sky_dot *second, ws_streaks *streaks)
{
    bead_row row;
    thread_beads(&layer->dots, first, second, &row);
    if (row.count < MIN_BEADS || chance_of(&layer->dots, &row) > MAX_CHANCE)
        return WS_OK;
    ws_streak streak;
    bool is_trail = describe_row(layer, &row, &streak);
    for (int i = 0; i < row.count; i++) {
        streak.flux += flux_of(pixels, row.beads[i]);
        row.beads[i]->peak = 0; /* like no other, so that it serves no second row */
    }
    return is_trail ? add_row(&streak, row.spacing, streaks) : WS_OK;
}

ws_status ws_streaks_add_beaded(ws_sky_layer *layer, const ws_image *pixels, ws_streaks *streaks)
{
    ws_sky_dots *dots = &layer->dots;
    WS_SORT(dots, brightest_first);
    dots->count = WS_MIN(dots->count, WS_MIN(ws_image_pixels(pixels) / PIXELS_PER_DOT, MAX_DOTS));
    WS_SORT(dots, leftmost_first);
    /* Close pairs first, or every other bead would make a row. */
    for (int octave = 0; MIN_SPACING_PX * (1 << octave) < MAX_SPACING_PX; octave++) {
        double least = MIN_SPACING_PX * (1 << octave), most = fmin(2 * least, MAX_SPACING_PX);
        for (size_t i = 0; i < dots->count; i++)
            for (size_t j = i + 1;
                 j < dots->count && dots->items[j].at.x < dots->items[i].at.x + most; j++) {
                ws_sky_dot *first = &dots->items[i], *second = &dots->items[j];
                ws_vec2 step = ws_vec2_sub(second->at, first->at);
                double squared = ws_vec2_dot(step, step);
                if (squared >= least * least && squared < most * most && are_alike(first, second))
                    WS_TRY(try_pair(layer, pixels, first, second, streaks));
            }
    }
    return WS_OK;
}
