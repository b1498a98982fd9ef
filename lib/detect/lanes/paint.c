/* Tells paint from what else is long and light: curbstones, rails, sills, poles and sunlight. */
#include "base/numeric.h"
#include "detect/lanes/section.h"

static const double MIN_LENGTH_PX = 6, GRASS_PENALTY = 0.7, SEAM_PENALTY = 0.8;

/* A piece this long and light may continue a line, whatever else speaks against it. */
static const double FAINT_LENGTH_M = 1, FAINT_CONTRAST = 1.4;

/* A test that is failed at `none`, passed at `full`, and partly passed between them. */
typedef struct {
    double none, full;
} soft_limit;

static const soft_limit CONTRAST = {0.5, 2.5};   /* over the config's least */
static const soft_limit OVER_GRAIN = {1.2, 3.5}; /* contrast over grain */
static const soft_limit BALANCE = {0.2, 0.6};    /* the lesser contrast over the greater */
static const soft_limit SEAM = {0.4, 1.2};       /* a dark joint or face beside it, over contrast */
static const soft_limit STEP = {0.7, 0.3};       /* a curb's foot before it, over contrast */
static const soft_limit OUTSHINES_STONE = {0.3, 0.5}; /* the contrast of its best marks */
static const soft_limit GRASS = {0.04, 0.1};          /* a side's yellowness less its redness */
static const soft_limit YELLOW_LIGHTNESS = {-0.3, 0}; /* lightness over yellowness */
static const soft_limit TOO_RED = {1, 0.6}, TOO_GREEN = {-0.2, 0}; /* redness over yellowness */

/* Sets the piece's size in the image. False if it is not in view. */
static bool measure_pixels(const ws_mono_view *view, ws_lane_piece *piece)
{
    const double STEP_M = 0.02;
    double middle = (piece->from_x_m + piece->to_x_m) / 2;
    const ws_vec2 places[] = {
        {piece->from_x_m, 0}, {piece->to_x_m, 0}, {middle, 0}, {middle, STEP_M}};
    ws_vec2 pixels[WS_COUNT_OF(places)];
    for (size_t i = 0; i < WS_COUNT_OF(places); i++) {
        ws_vec3 point = {places[i].x, ws_polynomial_at(&piece->curve, places[i].x) + places[i].y,
                         0};
        if (!ws_camera_project(&view->camera, ws_pose_apply(&view->camera_from_vehicle, point),
                               &pixels[i]))
            return false;
    }
    ws_vec2 along = ws_vec2_sub(pixels[1], pixels[0]), across = ws_vec2_sub(pixels[3], pixels[2]);
    piece->length_px = ws_vec2_length(along);
    piece->blur_m = STEP_M * piece->length_px / fabs(ws_vec2_cross(along, across));
    return true;
}

static double ramp(double value, soft_limit limit)
{
    return ws_ramp(value, limit.none, limit.full);
}

/* Seen from above, anything upright points at the camera's foot, and starts some way from it. */
static bool is_upright(const ws_mono_view *view, const ws_lane_piece *piece)
{
    const double MAX_MISS_RAD = 0.05, NEAREST_M = 1.5;
    double x = WS_CLAMP(view->position.x, piece->from_x_m, piece->to_x_m);
    ws_vec2 start = {x - view->position.x, ws_polynomial_at(&piece->curve, x) - view->position.y};
    ws_vec2 direction = {1, ws_curve_slope(&piece->curve, (piece->from_x_m + piece->to_x_m) / 2)};
    double range = ws_vec2_length(start);
    return range > NEAREST_M &&
           fabs(ws_vec2_cross(start, direction)) < MAX_MISS_RAD * range * ws_vec2_length(direction);
}

/* Looking along the vehicle, a camera sees its body bulge over more and more of the road. */
static bool is_on_body(const ws_top_view *top, const ws_lane_piece *piece)
{
    const double BULGE_PER_M = 0.04;
    const ws_mono_view *view = top->view;
    double margin_m = top->config->body_margin_m, middle = (piece->from_x_m + piece->to_x_m) / 2;
    double away_m =
        fabs(WS_CLAMP(view->position.x, piece->from_x_m, piece->to_x_m) - view->position.x);
    if (view->facing.y == 0 || margin_m <= 0)
        return false;
    if (!view->body && ws_lane_piece_length(piece) < away_m)
        margin_m += BULGE_PER_M * away_m;
    const double places[] = {piece->from_x_m, middle, piece->to_x_m};
    for (size_t i = 0; i < WS_COUNT_OF(places); i++)
        if ((ws_polynomial_at(&piece->curve, places[i]) - view->position.y) * view->facing.y >=
            margin_m)
            return false;
    return true;
}

/* Strong enough, clear of the road's grain, and with the same road on both sides, unlike the top of
 * a curb, which lies between a face and a pavement. */
static double clarity_of(ws_lane_relief seen, double min_contrast)
{
    return ramp(seen.least / min_contrast, CONTRAST) * ramp(seen.least / seen.grain, OVER_GRAIN) *
           ramp(seen.least / seen.most, BALANCE);
}

/* A curbstone has a joint beside it, or the foot of its face before it. Paint may have a seam or a
 * shadow there by chance, so that does not count against what is too light for stone. */
static double stoneless_share(const ws_lane_piece *piece, ws_lane_relief light)
{
    double seamless = 1 - SEAM_PENALTY * ramp(light.seam / light.least, SEAM);
    return fmax(seamless * ramp(light.step / light.least, STEP),
                ramp(fmin(piece->peak_contrast, light.most), OUTSHINES_STONE));
}

/* Beside grass, grey stone is the lighter and the bluer, but hardly the less red. A yellow
 * twin looks the same, but is narrow. */
static double grassless_share(ws_lane_relief yellow, ws_lane_relief red)
{
    double share = 1;
    for (int side = 0; side < 2; side++) {
        float green =
            fminf(red.sides[side] - yellow.sides[side], red.outer[side] - yellow.outer[side]);
        share *= 1 - GRASS_PENALTY * ramp(green, GRASS);
    }
    return share;
}

/* Yellow paint is about as light as any road, and neither red nor green, unlike soil and leaves. */
static double paint_hue_share(ws_lane_relief light, ws_lane_relief yellow, ws_lane_relief red)
{
    double redder = (red.least + red.most) / (yellow.least + yellow.most);
    return ramp(light.least / yellow.least, YELLOW_LIGHTNESS) * ramp(redder, TOO_RED) *
           ramp(redder, TOO_GREEN);
}

void ws_lane_piece_examine(const ws_top_view *top, ws_lane_piece *piece)
{
    const ws_lane_config *config = top->config;
    piece->clarity = 0;
    if (!measure_pixels(top->view, piece) || piece->length_px < MIN_LENGTH_PX ||
        is_upright(top->view, piece) || is_on_body(top, piece))
        return;
    ws_lane_relief light = ws_lane_piece_relief(top, piece, WS_LIGHTNESS);
    ws_lane_relief yellow = ws_lane_piece_relief(top, piece, WS_YELLOWNESS);
    double as_white = clarity_of(light, config->min_contrast);
    double as_yellow = clarity_of(yellow, config->min_yellowness);
    piece->salience = fmax(as_white, as_yellow);
    bool may_continue = ws_lane_piece_length(piece) >= FAINT_LENGTH_M &&
                        light.least >= FAINT_CONTRAST * config->min_contrast;
    if (as_white + as_yellow == 0 && !may_continue)
        return;
    ws_lane_relief red = ws_lane_piece_relief(top, piece, WS_REDNESS);
    as_white *= grassless_share(yellow, red) * stoneless_share(piece, light);
    as_yellow *= paint_hue_share(light, yellow, red);
    piece->plane = as_yellow > as_white ? WS_YELLOWNESS : WS_LIGHTNESS;
    piece->contrast = as_yellow > as_white ? yellow.least : light.least;
    piece->yellow =
        (yellow.least + yellow.most) / 2 > WS_MAX(config->min_yellowness, light.least / 3);
    piece->clarity = fmax(fmax(as_white, as_yellow), may_continue ? WS_LANE_LEAST_CLARITY : 0);
}
