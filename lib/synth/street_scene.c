#include "synth/layouts.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_street_config, __VA_ARGS__)
#define CHOICE(...) WS_CONFIG_CHOICE(ws_street_config, __VA_ARGS__)
const ws_config_field ws_street_config_fields[] = {
    FIELD(speed_m_s, 10, 0, 50, "the vehicle's speed"),
    FIELD(sway_deg, 0.2, 0, 3, "how far the body pitches and rolls; it heaves 3 cm a degree"),
    FIELD(curvature_per_m, 0, -0.025, 0.025, "one over the bend's radius; positive turns left"),
    FIELD(slope_percent, 0, -15, 15, "the grade 40 m on, where the hill is steepest"),
    FIELD(bank_percent, 0, -50, 50, "how the grass rises away from the road"),
    FIELD(left_edge_m, 4.8, 1.5, 12, "from the vehicle's path to the road's left edge"),
    FIELD(right_edge_m, 2.6, 1.5, 12, "and to its right edge"),
    FIELD(left_curb_m, 0.12, 0, 0.5, "the left curb's height; 0 for none"),
    FIELD(right_curb_m, 0.14, 0, 0.5, "the right curb's height; 0 for none"),
    FIELD(sidewalk_m, 1.8, 0, 8, "the width of the paving behind a curb"),
    CHOICE(left_barrier, WS_BARRIER_NONE, WS_BARRIER_NAMES, "what stands along the left side"),
    CHOICE(right_barrier, WS_BARRIER_RAIL, WS_BARRIER_NAMES, "and along the right side"),
    FIELD(barrier_setback_m, 2.1, 0, 8, "from the road's edge to a barrier"),
    FIELD(barrier_height_m, 0.8, 0.4, 4, "a barrier's height"),
    FIELD(island, false, 0, 1, "a traffic island left of the path, from 14 to 30 m"),
    FIELD(crosswalk, false, 0, 1, "a crosswalk at 10 m"),
    FIELD(lines, true, 0, 1, "a dashed line down the road"),
    FIELD(houses, true, 0, 1, "houses on both sides"),
    FIELD(trees, true, 0, 1, "trees, which cast shadows on the road"),
    FIELD(parked_cars, 0, 0, WS_MAX_SCENE_ITEMS, "cars along the left edge"),
    FIELD(moving_cars, 0, 0, WS_MAX_SCENE_ITEMS, "cars that drive ahead and that come, by turns"),
    FIELD(potholes, 0, 0, WS_MAX_SCENE_ITEMS, "potholes near the path, one every 7 m"),
    FIELD(pothole_at_m, 15, 0, 1000, "where the first is"),
    FIELD(pothole_spread_m, 1, 0, 1, "how far from the path they may lie"),
    FIELD(pothole_width_m, 0.6, 0.05, 2, "their width and length"),
    FIELD(pothole_depth_m, 0.05, 0.005, 0.3, "their depth"),
    FIELD(bumps, 0, 0, WS_MAX_SCENE_ITEMS, "speed bumps across the road, one every 25 m"),
    FIELD(bump_at_m, 13, 0, 1000, "where the first one's crest is"),
    FIELD(bump_length_m, 0.9, 0.2, 6, "their length along the road"),
    FIELD(bump_height_m, 0.07, 0.01, 0.3, "their height"),
    FIELD(groove_depth_m, 0, 0, 0.2, "the depth of a groove under the right wheels; 0 for none"),
    FIELD(groove_width_m, 0.7, 0.1, 1.4, "its width"),
    {0},
};

static const double LANE_EDGE_M = 1.6, WHEEL_TRACK_M = -0.75;

ws_rig ws_street_rig(void)
{
    return (ws_rig){.camera = {.lens = WS_LENS_PINHOLE,
                               .width = 1242,
                               .height = 375,
                               .fx = 720,
                               .fy = 720,
                               .cx = 620.5,
                               .cy = 175},
                    .baseline_m = 0.54,
                    .has_mount = true,
                    .mount = {.z = 1.65, .pitch_deg = 0.5}};
}

static void lay_out_sides(const ws_street_config *config, ws_scene *scene)
{
    for (int i = 0; i < WS_SIDES; i++) {
        ws_roadside *side = &scene->sides[i];
        bool left = i == WS_LEFT_SIDE;
        side->edge_m = left ? config->left_edge_m : config->right_edge_m;
        side->curb_height_m = left ? config->left_curb_m : config->right_curb_m;
        side->sidewalk_m = side->curb_height_m > 0 ? config->sidewalk_m : 0;
        side->bank_slope = config->bank_percent / 100;
        side->barrier = left ? config->left_barrier : config->right_barrier;
        side->barrier_setback_m = config->barrier_setback_m;
        side->barrier_height_m = config->barrier_height_m;
    }
}

static void lay_out_surface(const ws_street_config *config, ws_random *random, ws_scene *scene)
{
    double left = config->left_edge_m, right = -config->right_edge_m;
    ws_stripe dashes = ws_lane_stripe(LANE_EDGE_M);
    dashes.period_m = 7;
    dashes.dash_m = 3;
    dashes.wear = 0.15;
    if (config->lines && left > LANE_EDGE_M + 1 && !config->island)
        ws_paint_add(&scene->paint, dashes);
    if (config->crosswalk)
        ws_paint_add_crosswalk(&scene->paint, 10, right, left, 0.2);
    if (config->island)
        scene->island = (ws_road_patch){22, LANE_EDGE_M + 0.7, 16, 1.6, 0.12};
    scene->groove =
        (ws_road_patch){0, WHEEL_TRACK_M, 0, config->groove_width_m, config->groove_depth_m};
    /* Potholes keep out of the groove. */
    double least =
        config->groove_depth_m > 0 ? 0.65 * config->pothole_width_m : -config->pothole_spread_m;
    for (int i = 0; i < config->potholes; i++)
        scene->potholes[scene->pothole_count++] = (ws_road_patch){
            config->pothole_at_m + 7 * i,
            ws_random_uniform(random, least, fmax(least, config->pothole_spread_m)),
            config->pothole_width_m, config->pothole_width_m, config->pothole_depth_m};
    for (int i = 0; i < config->bumps; i++)
        scene->bumps[scene->bump_count++] =
            (ws_road_patch){config->bump_at_m + 25 * i, (left + right) / 2, config->bump_length_m,
                            left - right, config->bump_height_m};
}

static void add_car(ws_scene *scene, ws_random *random, ws_vec2 at, double heading_rad,
                    double speed_m_s)
{
    ws_scene_car car = {.body = {at.x, at.y}, .heading_rad = heading_rad, .speed_m_s = speed_m_s};
    car.body.along_m += ws_random_uniform(random, -1, 1);
    car.body.length_m = ws_random_uniform(random, 3.7, 4.5);
    car.body.width_m = ws_random_uniform(random, 1.6, 1.8);
    car.body.height_m = ws_random_uniform(random, 1.4, 1.6);
    car.tint = ws_scene_car_tint(random);
    scene->cars[scene->car_count++] = car;
}

static void lay_out_cars(const ws_street_config *config, ws_random *random, ws_scene *scene)
{
    double coming_m = LANE_EDGE_M + (config->parked_cars > 0 ? 0.4 : 1.4);
    for (int i = 0; i < config->parked_cars; i++)
        add_car(scene, random, (ws_vec2){14 + 9 * i, config->left_edge_m - 1},
                M_PI + ws_random_uniform(random, -0.04, 0.04), 0);
    for (int i = 0; i < config->moving_cars; i++) {
        if (i % 2 == 0)
            add_car(scene, random, (ws_vec2){12 + 9 * i, 0}, 0, config->speed_m_s + 2);
        else
            add_car(scene, random, (ws_vec2){12 + 16 * i, coming_m}, M_PI, -8);
    }
}

ws_scene ws_street_scene(const ws_scene_request *request)
{
    const ws_street_config *config = &request->street;
    ws_random random = {request->seed};
    ws_scene scene = ws_scene_plain(request->seed);
    scene.conditions = ws_conditions_choose(&request->conditions, WS_LIGHT_SUN, 0, &random);
    /* Less would only cost precision. */
    const double LEAST_CURVATURE_PER_M = 1e-6;
    if (fabs(config->curvature_per_m) >= LEAST_CURVATURE_PER_M)
        scene.curvature_per_m = config->curvature_per_m;
    scene.slope = config->slope_percent / 100;
    scene.houses = config->houses;
    scene.trees = config->trees;
    scene.ego = (ws_scene_ego){.along_m_s = config->speed_m_s, .sway_deg = config->sway_deg};
    lay_out_sides(config, &scene);
    lay_out_surface(config, &random, &scene);
    lay_out_cars(config, &random, &scene);
    return scene;
}
