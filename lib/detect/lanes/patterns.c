/* Crosswalks and banded paving: wide stripes side by side. Where such a stripe has worn down to a
 * line's width, it is still known by the stripes beside it and in line with it. */
#include "base/numeric.h"
#include "detect/lanes/steps.h"

static const double BAR_FROM_M = 0.26, MIN_BAR_LENGTH_M = 0.6, MIN_BAR_CLARITY = 0.15;
static const double MIN_PITCH_M = 0.5, MAX_PITCH_M = 2, MAX_SLOPE_DIFFERENCE = 0.2;
static const double IN_LINE_M = 0.25, MAX_STRIPE_GAP_M = 2;
/* A piece this long is a line, whatever lies beside it: crosswalks are shorter. */
static const double LONGEST_STRIPE_M = 6;

static double sharp_width(const ws_lane_piece *piece)
{
    const double BLUR_PX = 2;
    return sqrt(fmax(ws_square(piece->width_m) - ws_square(BLUR_PX * piece->blur_m), 0));
}

static bool is_bar(const ws_lane_piece *piece)
{
    return sharp_width(piece) >= BAR_FROM_M && piece->clarity >= MIN_BAR_CLARITY &&
           ws_lane_piece_length(piece) >= MIN_BAR_LENGTH_M;
}

/* Where `other` lies from `piece`: square to it, and the gap between their ends (negative if they
 * overlap). False unless they are parallel. */
static bool relate(const ws_lane_piece *piece, const ws_lane_piece *other, double *aside_m,
                   double *gap_m)
{
    double x = (piece->from_x_m + piece->to_x_m) / 2, other_x = (other->from_x_m + other->to_x_m) / 2;
    double slope = ws_curve_slope(&piece->curve, x);
    double other_slope = ws_curve_slope(&other->curve, other_x);
    double length = ws_lane_piece_length(piece), other_length = ws_lane_piece_length(other);
    ws_vec2 along = {1, (slope * length + other_slope * other_length) / (length + other_length)};
    ws_vec2 between = {other_x - x, ws_polynomial_at(&other->curve, other_x) -
                                        ws_polynomial_at(&piece->curve, x)};
    *aside_m = fabs(ws_vec2_cross(along, between)) / ws_vec2_length(along);
    *gap_m = fabs(ws_vec2_dot(along, between)) / ws_vec2_length(along) - (length + other_length) / 2;
    return fabs(slope - other_slope) < MAX_SLOPE_DIFFERENCE;
}

static bool is_in_pattern(const ws_lane_pieces *pieces, const ws_lane_piece *piece)
{
    bool wide = sharp_width(piece) >= BAR_FROM_M;
    if (!wide && ws_lane_piece_length(piece) > LONGEST_STRIPE_M)
        return false;
    bool beside = false, in_line = wide;
    double alongside_m = 0;
    for (size_t i = 0; i < pieces->count; i++) {
        const ws_lane_piece *other = &pieces->items[i];
        double aside, gap;
        if (other == piece || !is_bar(other) || !relate(piece, other, &aside, &gap) ||
            gap > MAX_STRIPE_GAP_M)
            continue;
        in_line |= aside < IN_LINE_M;
        if (aside > MIN_PITCH_M && aside < MAX_PITCH_M) {
            beside = true;
            alongside_m += WS_CLAMP(-gap, 0, ws_lane_piece_length(other));
        }
    }
    return beside && (in_line || alongside_m > ws_lane_piece_length(piece) * 2 / 3);
}

void ws_lane_pieces_reject_patterns(const ws_lane_config *config, ws_lane_pieces *pieces)
{
    /* Judged against the bars as they were found, so the verdicts wait in `line`. */
    for (size_t i = 0; i < pieces->count; i++) {
        ws_lane_piece *piece = &pieces->items[i];
        piece->line = piece->clarity > 0 &&
                      (sharp_width(piece) > config->max_width_m || is_in_pattern(pieces, piece));
    }
    for (size_t i = 0; i < pieces->count; i++) {
        ws_lane_piece *piece = &pieces->items[i];
        piece->clarity = piece->line ? 0 : piece->clarity;
        piece->line = -1;
    }
}
