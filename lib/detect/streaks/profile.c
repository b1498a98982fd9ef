/* A trail's mean cross-section, fitted by a Gaussian on a sloping background. */
#include "detect/streaks/steps.h"
#include "image/interpolate.h"

enum { HALF = 24, POINTS = 2 * HALF + 1, MAX_STEPS = 600, MAX_SHIFT = 3 };

/* What bilinear sampling adds to a profile's variance, in pixels squared. */
static const double SAMPLING_VARIANCE = 1.0 / 6;

/* NaN where every sample is a star or outside the image. */
static double mean_along(const ws_arc *arc, double aside, const ws_image *pixels,
                         const ws_sky_layer *finest, float most)
{
    int steps = WS_MIN(ws_arc_steps(arc), MAX_STEPS), count = 0;
    double sum = 0;
    ws_arc_walk walk = ws_arc_walk_start(arc, steps, 0, aside);
    for (int i = 0; i <= steps; i++, ws_arc_walk_on(&walk)) {
        int x = (int)(walk.x + 1.5f) - 1, y = (int)(walk.y + 1.5f) - 1;
        if (!ws_image_contains(pixels, x, y) || ws_row_u8(&finest->kinds, y)[x] == WS_PIXEL_STAR ||
            ws_row_f32(&finest->significance, y)[x] > most)
            continue;
        float value = ws_interpolate_f32(pixels, walk.x, walk.y);
        if (isfinite(value)) {
            sum += value;
            count++;
        }
    }
    return count ? sum / count : NAN;
}

/* Takes off the least-squares line through the points that are `known`, and zeroes the others. */
static void remove_slope(double values[POINTS], const bool known[POINTS])
{
    double count = 0, sum_x = 0, sum_xx = 0, sum = 0, moment = 0;
    for (int k = 0; k < POINTS; k++)
        if (known[k]) {
            count++;
            sum_x += k;
            sum_xx += k * k;
            sum += values[k];
            moment += k * values[k];
        }
    double slope =
        count < 2 ? 0 : (count * moment - sum_x * sum) / (count * sum_xx - sum_x * sum_x);
    for (int k = 0; k < POINTS; k++)
        values[k] = known[k] ? values[k] - (sum - slope * sum_x) / count - slope * k : 0;
}

/* In points. */
typedef struct {
    double centre, sigma, height, merit;
} bell;

static bell fit_height(const double profile[POINTS], const bool known[POINTS], double centre,
                       double sigma)
{
    double shape[POINTS], product = 0, squares = 0;
    for (int k = 0; k < POINTS; k++) {
        double out = (k - HALF - centre) / sigma;
        shape[k] = fabs(out) < 4 ? expf((float)(-out * out / 2)) : 0;
    }
    remove_slope(shape, known);
    for (int k = 0; k < POINTS; k++) {
        product += shape[k] * profile[k];
        squares += shape[k] * shape[k];
    }
    if (squares == 0)
        return (bell){centre, sigma, NAN, NAN};
    return (bell){centre, sigma, product / squares, product / sqrt(squares)};
}

static bell fit_bell(const double profile[POINTS], const bool known[POINTS])
{
    const double MIN_SIGMA = 0.7, MAX_SIGMA = HALF / 2.0;
    bell best = fit_height(profile, known, 0, 2);
    for (int halvings = 0; halvings < 5; halvings++) {
        double step = 1.0 / (1 << halvings);
        for (int k = 0; k < 4; k++) {
            double centre = best.centre + (k == 0 ? step : k == 1 ? -step : 0);
            double sigma = best.sigma * exp(k == 2 ? step / 2 : k == 3 ? -step / 2 : 0);
            if (fabs(centre) > MAX_SHIFT || sigma < MIN_SIGMA || sigma > MAX_SIGMA)
                continue;
            bell trial = fit_height(profile, known, centre, sigma);
            if (trial.merit > best.merit) {
                best = trial;
                k = -1;
            }
        }
    }
    return best;
}

void ws_streak_measure(ws_streak *streak, const ws_image *pixels, const ws_sky_layer *finest,
                       double reach_px)
{
    /* Whatever is far brighter than the trail is a star, masked or not; on a bright one that tapers
     * it may be a flare. */
    const float FAINT = 4, FLARING_CONTRAST = 15, FLARING_TAPER = 0.6f;
    float contrast = streak->features[WS_STREAK_CONTRAST];
    bool flares = contrast > FLARING_CONTRAST && streak->features[WS_STREAK_TAPER] > FLARING_TAPER;
    float most = flares ? INFINITY : FAINT + 2 * contrast;
    double spacing = reach_px / HALF, profile[POINTS];
    bool known[POINTS];
    for (int k = 0; k < POINTS; k++) {
        profile[k] = mean_along(&streak->arc, (k - HALF) * spacing, pixels, finest, most);
        known[k] = !isnan(profile[k]);
    }
    remove_slope(profile, known);
    bell fit = fit_bell(profile, known);
    double sigma_px = fit.sigma * spacing;
    streak->arc = ws_arc_shifted(&streak->arc, fit.centre * spacing, fit.centre * spacing);
    streak->width_px = WS_FWHM_PER_SIGMA * sqrt(fmax(sigma_px * sigma_px - SAMPLING_VARIANCE, 0));
    streak->flux = fit.height * sigma_px * sqrt(2 * M_PI) * ws_arc_length(&streak->arc);
}
