/* A trail is a point source that moved: as wide as the stars, long for its width, and with plain
 * sky on both sides. Each test allows for what noise does to a faint trail's measurements. */
#include "detect/streaks/steps.h"
#include "image/interpolate.h"

/* For images with more hot pixels than stars. */
static const double USUAL_STAR_WIDTH_PX = 2;
/* A width is uncertain by about this share, divided by the signal-to-noise. */
static const double WIDTH_DOUBT = 3.5;
static const double MAX_TROUGH = 0.3, TROUGH_DOUBT = 2;
/* A line of fewer widths is a dash, which many things resemble. */
static const double DASH_WIDTHS = 5;
/* Contrast, in sigmas, at which a trail blooms, and which no cloud reaches. */
static const double GLARING = 30, BLOOM_ELONGATION = 8;
/* Clouds fade out. A trail that tapers less than this may be wider by this factor. */
static const double EVEN_TAPER = 0.3, EVEN_WIDTH_FACTOR = 1.7;

static double border_distance(ws_vec2 point, const ws_image *image)
{
    return fmin(fmin(point.x, image->width - 1 - point.x),
                fmin(point.y, image->height - 1 - point.y));
}

/* The length over which its light is spread, in its widths after smoothing. A star has 1.5. */
static double lit_widths(const ws_streak *streak, const ws_trace *trace)
{
    return trace->lit_length / hypot(streak->width_px / trace->layer->binning, WS_FWHM_PER_SIGMA);
}

/* Beyond some length, no few stars on a line can make it pass. */
static bool is_short(const ws_streak *streak, const ws_trace *trace)
{
    const double LONG_WIDTHS = 20;
    return ws_arc_length(&trace->arc) <
           LONG_WIDTHS * hypot(streak->width_px / trace->layer->binning, WS_FWHM_PER_SIGMA);
}

static bool is_stubby(const ws_streak *streak, const ws_trace *trace,
                      const ws_streak_config *config)
{
    double length = ws_arc_length(&streak->arc);
    return length < config->min_length_px || length < config->min_elongation * streak->width_px ||
           (is_short(streak, trace) && lit_widths(streak, trace) < config->min_elongation);
}

/* How many rows of stars, as long and as bright as this line, the frame should have by chance. */
static double chance_rows(const ws_streak *streak, const ws_trace *trace)
{
    /* A row grows by a star that falls within this area, and then by so many widths. */
    const double NEXT_AREA_PX = 40, WIDTHS_PER_STAR = 1.3;
    double stars = ws_sky_layer_count_stars(trace->layer, trace->contrast);
    double next = fmin(stars * NEXT_AREA_PX / (double)trace->layer->evidence.count, 0.5);
    return stars * pow(next, lit_widths(streak, trace) / WIDTHS_PER_STAR - 1);
}

/* Strobes and video frames bead a real trail too, but many times over. */
static bool is_ragged(const ws_trace *trace, double widths)
{
    const double MAX_BEADING = 0.55, MAX_TAPERED_BEADING = 0.4, TAPERED = 0.7, STROBE_WIDTHS = 15;
    bool tapered = trace->taper > TAPERED && widths > DASH_WIDTHS;
    return widths < STROBE_WIDTHS && trace->beading > (tapered ? MAX_TAPERED_BEADING : MAX_BEADING);
}

/* Stars line up far more often than noise does, so a short line must be even, and the stronger the
 * shorter it is. */
static bool is_row_of_stars(const ws_streak *streak, const ws_trace *trace, double min_snr)
{
    const double SAFE_WIDTHS = 10, MIN_COVERAGE = 0.4, MAX_CHANCE = 0.02;
    double widths = lit_widths(streak, trace);
    if (trace->coverage < MIN_COVERAGE || is_ragged(trace, widths))
        return true;
    return is_short(streak, trace) && widths < SAFE_WIDTHS &&
           (trace->snr < min_snr * SAFE_WIDTHS / widths || chance_rows(streak, trace) > MAX_CHANCE);
}

/* The shortest lines are cosmic rays more often than not, and must be as wide as the stars. */
static bool is_sharp(const ws_streak *streak, const ws_trace *trace, double star_width_px,
                     double min_width_stars)
{
    double least = lit_widths(streak, trace) < DASH_WIDTHS ? 1 : min_width_stars;
    return streak->width_px < least * star_width_px;
}

/* Letters and lit things on the ground have more of their like round them. */
static bool is_cluttered(const ws_streak *streak, const ws_trace *trace, double min_snr)
{
    const double MAX_BESIDE = 0.12, MAX_BESIDE_LONG = 0.4, MAX_BEYOND = 0.2, MIN_TEXT_CONTRAST = 8,
                 TEXT_BEADING = 0.4;
    bool brief = is_short(streak, trace);
    bool like_text = trace->contrast > GLARING &&
                     (trace->beading > TEXT_BEADING || ws_arc_follows_row_or_column(&streak->arc));
    return trace->snr / trace->clutter < min_snr ||
           (trace->bright_beside > MAX_BESIDE_LONG && trace->contrast < GLARING) ||
           (trace->bright_beside > MAX_BESIDE && (brief || like_text)) ||
           (trace->bright_beyond > MAX_BEYOND && brief && trace->contrast > MIN_TEXT_CONTRAST);
}

/* Overscan, captions and the sensor's rim. */
static bool lines_the_frame(const ws_streak *streak, const ws_image *image)
{
    const double MIN_SPAN = 0.12, MARGIN_PX = 12, SURE_SNR = 20, MAX_SIDE_PX = 1000;
    double side = WS_MIN(image->width, image->height);
    double inside = border_distance(ws_arc_point(&streak->arc, 0.5), image);
    bool is_long = ws_arc_length(&streak->arc) > MIN_SPAN * fmin(side, MAX_SIDE_PX);
    return inside < 1 ||
           (inside < MARGIN_PX + streak->width_px && (is_long || streak->snr < SURE_SNR));
}

/* A low satellite is out of a large telescope's focus, but then crosses its whole small field. */
static bool may_be_out_of_focus(const ws_streak *streak, const ws_trace *trace,
                                const ws_image *image)
{
    const double MAX_BEND = 0.01, MIN_SPAN = 0.4, MIN_SNR = 15, MIN_ELONGATION = 20;
    const ws_arc *arc = &streak->arc;
    double length = ws_arc_length(arc);
    return trace->snr / trace->clutter > MIN_SNR && trace->trough < MAX_TROUGH / 2 &&
           fabs(arc->bend) < MAX_BEND * length && length > MIN_ELONGATION * streak->width_px &&
           length > MIN_SPAN * WS_MIN(image->width, image->height) &&
           !ws_arc_follows_row_or_column(arc) &&
           fmin(border_distance(arc->from, image), border_distance(arc->to, image)) <
               3 * streak->width_px;
}

static bool is_diffuse(const ws_streak *streak, const ws_trace *trace, const ws_image *image,
                       double widest_px)
{
    if (trace->taper < EVEN_TAPER)
        widest_px *= EVEN_WIDTH_FACTOR;

    bool blooms = trace->contrast > GLARING &&
                  ws_arc_length(&streak->arc) > BLOOM_ELONGATION * (streak->width_px - widest_px);
    return streak->width_px > widest_px && !blooms && !may_be_out_of_focus(streak, trace, image);
}

static float value_beside(const ws_image *pixels, ws_arc_walk walk, ws_vec2 normal, double aside)
{
    return ws_interpolate_f32(pixels, walk.x + (float)(aside * normal.x),
                              walk.y + (float)(aside * normal.y));
}

/* Whether the line, or as much again past its ends, meets a source that is much wider than it, at
 * least `height` times as bright, and `size` times as long. */
static bool meets_star(const ws_streak *streak, const ws_trace *trace, const ws_image *pixels,
                       double height, double size)
{
    enum { STEPS = 100 };
    /* A fainter line's height would be within the noise. */
    const double MIN_CONTRAST = 6;
    double length = ws_arc_length(&streak->arc), near = 1.5 * streak->width_px + 1;
    double far = fmax(length / 3, 4 * near);
    double least = height * streak->flux / length / fmax(streak->width_px, 1) *
                   fmax(1, MIN_CONTRAST / fmax(trace->contrast, 0.1));
    ws_vec2 normal = ws_arc_normal(&streak->arc);
    ws_arc_walk walk = ws_arc_walk_start(&streak->arc, STEPS, -STEPS, 0);
    long run = 0, needed = lround(size * STEPS);
    for (int i = -STEPS; i <= 2 * STEPS && run < needed; i++, ws_arc_walk_on(&walk)) {
        float rise = fminf(value_beside(pixels, walk, normal, near),
                           value_beside(pixels, walk, normal, -near)) -
                     fmaxf(value_beside(pixels, walk, normal, far),
                           value_beside(pixels, walk, normal, -far));
        run = rise > least ? run + 1 : 0;
    }
    return run == needed;
}

/* Bleed follows a row or a column, and may be as bright as its star. A diffraction spike is much
 * fainter, and fades with distance. */
static bool runs_out_of_star(const ws_streak *streak, const ws_trace *trace, const ws_image *pixels)
{
    const double FULL_WELL_CONTRAST = 400, SPIKE_TAPER = 0.4;
    const double BLEED_HEIGHT = 0.5, SATURATED_HEIGHT = 0.05, BLEED_SIZE = 0.04;
    const double SPIKE_HEIGHT = 3, SPIKE_SIZE = 0.08;
    bool saturated = trace->contrast > FULL_WELL_CONTRAST;
    if (ws_arc_follows_row_or_column(&streak->arc))
        return (trace->peak > FULL_WELL_CONTRAST && is_short(streak, trace)) ||
               meets_star(streak, trace, pixels, saturated ? SATURATED_HEIGHT : BLEED_HEIGHT,
                          BLEED_SIZE);
    return (saturated && lit_widths(streak, trace) < DASH_WIDTHS) ||
           (trace->taper >= SPIKE_TAPER &&
            meets_star(streak, trace, pixels, SPIKE_HEIGHT, SPIKE_SIZE));
}

ws_streak_flaw ws_streak_find_flaw(const ws_streak *streak, const ws_trace *trace,
                                   const ws_image *pixels, const ws_sky_layer *finest,
                                   const ws_streak_config *config)
{
    double doubt = 1 + WIDTH_DOUBT / trace->snr;
    if (is_stubby(streak, trace, config))
        return WS_FLAW_STUBBY;
    if (trace->trough > MAX_TROUGH + TROUGH_DOUBT / trace->snr || !(streak->flux > 0) ||
        lines_the_frame(streak, pixels))
        return WS_FLAW_EDGE;
    if (is_cluttered(streak, trace, config->min_snr))
        return WS_FLAW_CLUTTERED;
    if (is_row_of_stars(streak, trace, config->min_snr))
        return WS_FLAW_BROKEN;
    if (is_sharp(streak, trace, finest->star_width / doubt, config->min_width_stars))
        return WS_FLAW_SHARP;
    if (is_diffuse(streak, trace, pixels,
                   doubt * config->max_width_stars *
                       fmax(finest->widest_star_width, USUAL_STAR_WIDTH_PX)))
        return WS_FLAW_DIFFUSE;
    return runs_out_of_star(streak, trace, pixels) ? WS_FLAW_SPIKE : WS_FLAW_NONE;
}

void ws_streaks_reject_strays(ws_streaks *streaks)
{
    /* Any fainter trail in a crowded field has such neighbours. */
    const double MIN_SNR = 30, MAX_LENGTH_PX = 120, MIN_SNR_SHARE = 0.5;
    for (size_t i = 0; i < streaks->count; i++) {
        ws_streak *streak = &streaks->items[i];
        double length = ws_arc_length(&streak->arc);
        if (streak->flaw || !(length < MAX_LENGTH_PX && streak->snr > MIN_SNR))
            continue;
        int neighbours = 0;
        for (size_t j = 0; j < streaks->count; j++) {
            const ws_streak *other = &streaks->items[j];
            neighbours += other->flaw == WS_FLAW_CLUTTERED &&
                          other->snr > MIN_SNR_SHARE * streak->snr &&
                          ws_vec2_distance(ws_arc_point(&other->arc, 0.5),
                                           ws_arc_point(&streak->arc, 0.5)) < length;
        }
        if (neighbours >= 2)
            streak->flaw = WS_FLAW_CLUTTERED;
    }
}

ws_status ws_streaks_reject_crowd(ws_streaks *streaks, const ws_image *image, int most)
{
    const double SHORT_SHARE = 0.1, OUTSTANDING = 5;
    double short_px = SHORT_SHARE * hypot(image->width, image->height);
    float *lengths;
    WS_TRY(WS_NEW(lengths, streaks->count));
    size_t count = 0;
    for (size_t i = 0; i < streaks->count; i++) {
        lengths[count] = (float)ws_arc_length(&streaks->items[i].arc);
        count += !streaks->items[i].flaw && lengths[count] < short_px;
    }
    double least = count > (size_t)most ? OUTSTANDING * ws_quantile(lengths, count, 0.9) : 0;
    free(lengths);
    for (size_t i = 0; i < streaks->count; i++)
        if (!streaks->items[i].flaw &&
            ws_arc_length(&streaks->items[i].arc) < fmin(least, short_px))
            streaks->items[i].flaw = WS_FLAW_COMMON;
    return WS_OK;
}
