/* Crosswalks and banded paving: wide stripes side by side. Where such a stripe has worn down to a
 * line's width, it is still known by the stripes beside it and in line with it. */
#include "base/numeric.h"
#include "detect/lanes/steps.h"

static const double MIN_BAR_LENGTH_M = 0.6, MIN_BAR_SALIENCE = 0.15, CLEAR_BAR = 0.4;
static const double MAX_WIDTH_RATIO = 1.35, MIN_PITCH_WIDTHS = 1.5;
static const double MIN_PITCH_M = 0.5, MAX_PITCH_M = 2, MAX_SLOPE_DIFFERENCE = 0.2;
static const double WORN_WIDTH_SHARE = 0.6, IN_LINE_M = 0.25, MAX_STRIPE_GAP_M = 2,
                    END_ERROR_M = 0.15;
/* A piece this long is a line, whatever lies beside it: crosswalks are shorter. */
static const double LONGEST_STRIPE_M = 6;

static double sharp_width(const ws_lane_piece *piece)
{
    const double BLUR_PX = 2;
    return sqrt(fmax(ws_square(piece->width_m) - ws_square(BLUR_PX * piece->blur_m), 0));
}

static bool is_bar(const ws_lane_piece *piece)
{
    return sharp_width(piece) >= WS_LANE_BAR_M && piece->salience >= MIN_BAR_SALIENCE &&
           ws_lane_piece_length(piece) >= MIN_BAR_LENGTH_M;
}

/* Where `other` lies from `piece`: square to it, and the gap between their ends (negative if they
 * overlap). False unless they are parallel. */
static bool relate(const ws_lane_piece *piece, const ws_lane_piece *other, double *aside_m,
                   double *gap_m)
{
    double x = (piece->from_x_m + piece->to_x_m) / 2,
           other_x = (other->from_x_m + other->to_x_m) / 2;
    double slope = ws_curve_slope(&piece->curve, x);
    double other_slope = ws_curve_slope(&other->curve, other_x);
    double length = ws_lane_piece_length(piece), other_length = ws_lane_piece_length(other);
    ws_vec2 along = {1, (slope * length + other_slope * other_length) / (length + other_length)};
    ws_vec2 between = {other_x - x, ws_polynomial_at(&other->curve, other_x) -
                                        ws_polynomial_at(&piece->curve, x)};
    *aside_m = fabs(ws_vec2_cross(along, between)) / ws_vec2_length(along);
    *gap_m =
        fabs(ws_vec2_dot(along, between)) / ws_vec2_length(along) - (length + other_length) / 2;
    return fabs(slope - other_slope) <
           MAX_SLOPE_DIFFERENCE + END_ERROR_M / fmin(length, other_length);
}

/* The stripes of one pattern are of a kind, unlike a patch of light beside a repair. */
static bool are_alike(const ws_lane_piece *a, const ws_lane_piece *b)
{
    return fmax(a->width_m, b->width_m) < MAX_WIDTH_RATIO * fmin(a->width_m, b->width_m) &&
           fmax(a->salience, b->salience) >= CLEAR_BAR;
}

/* How far aside the nearest bar of its kind lies; 0 if there is none. */
static double pitch_of(const ws_lane_pieces *pieces, const ws_lane_piece *bar)
{
    double pitch_m = MAX_PITCH_M;
    for (size_t i = 0; i < pieces->count; i++) {
        const ws_lane_piece *other = &pieces->items[i];
        double aside, gap;
        if (is_bar(other) && are_alike(bar, other) && relate(bar, other, &aside, &gap) && gap < 0 &&
            aside > fmax(MIN_PITCH_M, MIN_PITCH_WIDTHS * bar->width_m))
            pitch_m = fmin(pitch_m, aside);
    }
    return pitch_m < MAX_PITCH_M ? pitch_m : 0;
}

static bool is_worn_stripe(const ws_lane_pieces *pieces, const ws_lane_piece *piece)
{
    double alongside_m = 0;
    for (size_t i = 0; i < pieces->count; i++) {
        const ws_lane_piece *bar = &pieces->items[i];
        double aside, gap;
        if (bar->pitch_m == 0 || !relate(piece, bar, &aside, &gap))
            continue;
        bool nearly_as_wide = piece->width_m > WORN_WIDTH_SHARE * bar->width_m;
        if (aside < IN_LINE_M && gap < (nearly_as_wide ? MAX_STRIPE_GAP_M : IN_LINE_M))
            return true;
        if (aside < bar->pitch_m + 1.5 * IN_LINE_M)
            alongside_m += WS_CLAMP(-gap, 0, ws_lane_piece_length(bar));
    }
    return alongside_m > ws_lane_piece_length(piece) / 2;
}

void ws_lane_pieces_reject_patterns(const ws_lane_config *config, ws_lane_pieces *pieces)
{
    for (size_t i = 0; i < pieces->count; i++) {
        ws_lane_piece *piece = &pieces->items[i];
        piece->pitch_m = is_bar(piece) ? pitch_of(pieces, piece) : 0;
    }
    for (size_t i = 0; i < pieces->count; i++) {
        ws_lane_piece *piece = &pieces->items[i];
        if (piece->clarity > 0 &&
            (piece->pitch_m > 0 || sharp_width(piece) > config->max_width_m ||
             (ws_lane_piece_length(piece) < LONGEST_STRIPE_M && is_worn_stripe(pieces, piece))))
            piece->clarity = 0;
    }
}
