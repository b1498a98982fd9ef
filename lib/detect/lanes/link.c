/* Linking of pieces into lines, in two steps (Valente 4.2.7), in metres on the ground. */
#include "base/numeric.h"
#include "detect/lanes/steps.h"

enum { MAX_PIECES = 48, POINTS_A_PIECE = 5, MAX_POINTS = MAX_PIECES * POINTS_A_PIECE };

static const double SHORT_GAP_M = 1;
static const double MAX_MISFIT_M = 0.05, CURVED_FROM_M = 3, TWISTED_FROM_M = 9;
/* Between dashes nothing shows where the line runs, so it may not bend more than a road does. */
static const double MIN_RADIUS_M = 12;
/* Where a pixel is wider than this, paint looks more and more like any other light thing. */
static const double SHARP_BLUR_M = 0.035;

/* A line as it grows. Each piece stands in it as a few points of its own curve. */
typedef struct {
    ws_fit_point points[MAX_POINTS];
    size_t count;
    ws_lane lane;
    double yellow_evidence;
} chain;

static double evidence_of(const ws_lane_piece *piece)
{
    return piece->clarity * fmin(SHARP_BLUR_M / piece->blur_m, 1) *
           ws_lane_piece_seen_length(piece);
}

static int compare_evidence(const void *a, const void *b)
{
    const ws_lane_piece *first = a, *second = b;
    int order = ws_order(evidence_of(second), evidence_of(first));
    return order ? order : ws_order(first->curve.c[0], second->curve.c[0]);
}

/* Fits the line with the piece's points put after its own. Returns the largest error, in units of
 * what is allowed. */
static double try_piece(chain *line, const ws_lane_piece *piece, ws_polynomial *curve)
{
    double allowed_m = MAX_MISFIT_M + piece->blur_m / 2;
    for (int i = 0; i < POINTS_A_PIECE; i++) {
        double x = piece->from_x_m + (piece->to_x_m - piece->from_x_m) * i / (POINTS_A_PIECE - 1);
        line->points[line->count + i] =
            (ws_fit_point){x, ws_polynomial_at(&piece->curve, x), 1 / ws_square(allowed_m)};
    }
    size_t count = line->count + POINTS_A_PIECE;
    double span =
        fmax(line->lane.to_x_m, piece->to_x_m) - fmin(line->lane.from_x_m, piece->from_x_m);
    int degree = span < CURVED_FROM_M ? 1 : span < TWISTED_FROM_M || line->count < 10 ? 2 : 3;
    if (!ws_polynomial_fit(line->points, count, degree, curve))
        return INFINITY;
    double old_squares = 0, worst_square = 0;
    for (size_t i = 0; i < count; i++) {
        const ws_fit_point *point = &line->points[i];
        double square = ws_square(point->y - ws_polynomial_at(curve, point->x)) * point->weight;
        old_squares += i < line->count ? square / (double)line->count : 0;
        worst_square = i < line->count ? 0 : fmax(worst_square, square);
    }
    return sqrt(fmax(worst_square, 2 * old_squares));
}

static void add_piece(chain *line, ws_lane_piece *piece)
{
    ws_lane *lane = &line->lane;
    try_piece(line, piece, &lane->curve);
    line->count += POINTS_A_PIECE;
    double evidence = evidence_of(piece);
    lane->evidence += evidence;
    lane->width_m += (piece->width_m - lane->width_m) * evidence / lane->evidence;
    line->yellow_evidence += piece->yellow ? evidence : 0;
    lane->yellow = 2 * line->yellow_evidence > lane->evidence;
    lane->from_x_m = fmin(lane->from_x_m, piece->from_x_m);
    lane->to_x_m = fmax(lane->to_x_m, piece->to_x_m);
    piece->linked = true;
}

static bool could_be_dash(const ws_lane *lane, const ws_lane_piece *piece)
{
    const double CLEAR = 0.3, LONG_M = 1.2, WIDTH_SLACK_M = 0.06;
    return piece->clarity >= CLEAR || (ws_lane_piece_seen_length(piece) >= LONG_M &&
                                       fabs(piece->width_m - lane->width_m) < WIDTH_SLACK_M);
}

/* Lower is better; infinite for a piece that cannot continue the line. */
static double link_cost(chain *line, const ws_lane_piece *piece, double max_gap_m)
{
    const double MAX_ASIDE_M = 0.15, ASIDE_PER_M = 0.3;
    const ws_lane *lane = &line->lane;
    double gap = fmax(piece->from_x_m - lane->to_x_m, lane->from_x_m - piece->to_x_m);
    double x = piece->from_x_m > lane->from_x_m ? piece->from_x_m : piece->to_x_m;
    double aside = fabs(ws_polynomial_at(&piece->curve, x) - ws_polynomial_at(&lane->curve, x));
    if (gap > max_gap_m || aside > MAX_ASIDE_M + ASIDE_PER_M * fmax(gap, 0))
        return INFINITY;
    ws_polynomial curve;
    double misfit = try_piece(line, piece, &curve);
    if (misfit > 1)
        return INFINITY;
    if (gap > SHORT_GAP_M) {
        double bend = (ws_curve_slope(&curve, x + 0.5) - ws_curve_slope(&curve, x - 0.5));
        if (fabs(bend) > 1 / MIN_RADIUS_M || !could_be_dash(lane, piece))
            return INFINITY;
    }
    return misfit + fmax(gap, 0) / max_gap_m;
}

static bool is_free(const ws_lane_piece *piece)
{
    return piece->clarity >= WS_LANE_LEAST_CLARITY && !piece->linked;
}

/* Lines stop at a crosswalk. */
static bool is_crosswalk_between(const ws_lane_pieces *pieces, const ws_lane *lane,
                                 const ws_lane_piece *piece)
{
    const double NEAR_M = 0.8;
    bool ahead = piece->from_x_m > lane->from_x_m;
    ws_vec2 from = {ahead ? lane->to_x_m : lane->from_x_m, 0};
    ws_vec2 to = {ahead ? piece->from_x_m : piece->to_x_m, 0};
    from.y = ws_polynomial_at(&lane->curve, from.x);
    to.y = ws_polynomial_at(&piece->curve, to.x);
    for (size_t i = 0; i < pieces->count && fabs(to.x - from.x) > SHORT_GAP_M; i++) {
        const ws_lane_piece *bar = &pieces->items[i];
        double x = (bar->from_x_m + bar->to_x_m) / 2;
        if (bar->pitch_m > 0 &&
            ws_segment_distance((ws_vec2){x, ws_polynomial_at(&bar->curve, x)}, from, to) < NEAR_M)
            return true;
    }
    return false;
}

static void grow(chain *line, ws_lane_pieces *pieces, double max_gap_m)
{
    for (;;) {
        ws_lane_piece *best = NULL;
        double least = INFINITY;
        for (size_t i = 0; i < pieces->count; i++) {
            ws_lane_piece *piece = &pieces->items[i];
            double cost = is_free(piece) ? link_cost(line, piece, max_gap_m) : INFINITY;
            if (cost < least && !is_crosswalk_between(pieces, &line->lane, piece)) {
                least = cost;
                best = piece;
            }
        }
        if (!best)
            return;
        add_piece(line, best);
    }
}

/* Puts the clearest pieces first, and takes the clarity from those too many. */
static void keep_clearest(ws_lane_pieces *pieces)
{
    size_t kept = 0;
    for (size_t i = 0; i < pieces->count; i++)
        if (is_free(&pieces->items[i]) || pieces->items[i].pitch_m > 0)
            pieces->items[kept++] = pieces->items[i];
    pieces->count = kept;
    WS_SORT(pieces, compare_evidence);
    for (size_t i = MAX_PIECES; i < kept; i++)
        pieces->items[i].clarity = 0;
}

ws_status ws_lane_pieces_link(const ws_top_view *top, ws_lane_pieces *pieces, ws_lanes *lanes)
{
    keep_clearest(pieces);
    lanes->count = 0;
    for (size_t i = 0; i < pieces->count; i++) {
        ws_lane_piece *seed = &pieces->items[i];
        if (!is_free(seed) || seed->clarity < WS_LANE_SEED_CLARITY || !(evidence_of(seed) > 0))
            continue;
        chain line = {.lane = {.from_x_m = seed->from_x_m, .to_x_m = seed->to_x_m}};
        ws_lane *lane = &line.lane;
        add_piece(&line, seed);
        grow(&line, pieces, fmin(SHORT_GAP_M, top->config->max_gap_m));
        grow(&line, pieces, top->config->max_gap_m);

        ws_lane_locate(lane, top->view->position.x);
        lane->score = lane->evidence / (lane->evidence + top->config->min_length_m);
        lane->dashed = ws_lane_is_dashed(top, lane, seed);
        WS_TRY(WS_PUSH(lanes, *lane));
    }
    return WS_OK;
}
