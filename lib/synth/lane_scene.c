#include "synth/layouts.h"

static const double HALF_CAR_M = 0.9;

ws_rig ws_lane_rig(void)
{
    return (ws_rig){.camera = {.lens = WS_LENS_RADIAL_POLY,
                               .width = 1280,
                               .height = 966,
                               .fx = 1,
                               .fy = 1,
                               .cx = 639.5,
                               .cy = 482.5,
                               .distortion = {335, -25, 45, -7}},
                    .has_mount = true,
                    .mount = {.y = -1.02, .z = 0.95, .pitch_deg = 55, .yaw_deg = -90}};
}

static bool chance(ws_random *random, double probability)
{
    return ws_random_uniform(random, 0, 1) < probability;
}

static ws_stripe random_line(ws_random *random, double across_m)
{
    ws_stripe line = ws_lane_stripe(across_m);
    line.width_m = ws_random_uniform(random, 0.1, 0.2);
    line.color = chance(random, 0.3) ? WS_PAINT_YELLOW : WS_PAINT_WHITE;
    line.wear = ws_random_uniform(random, 0, chance(random, 0.4) ? 0.8 : 0.3);
    if (chance(random, 0.35)) {
        line.dash_m = ws_random_uniform(random, 1.5, 3);
        line.period_m = line.dash_m + ws_random_uniform(random, 1, 3);
    }
    return line;
}

/* Up to two lines on the camera's side, then the roadside; one frame in ten has no line. */
static void lay_out_side(ws_scene *scene, ws_random *random, int index)
{
    double sign = ws_side_sign(index), out = HALF_CAR_M + ws_random_uniform(random, 0.35, 1.6);
    int lines = chance(random, 0.1) ? 0 : chance(random, 0.5) ? 1 : 2;
    for (int i = 0; i < lines; i++) {
        out += i > 0 ? ws_random_uniform(random, 2.8, 3.6) : 0;
        ws_paint_add(&scene->paint, random_line(random, sign * out));
    }
    ws_roadside *side = &scene->sides[index];
    side->edge_m = out + ws_random_uniform(random, 0.3, 2);
    side->curb_height_m = chance(random, 0.75) ? ws_random_uniform(random, 0.08, 0.16) : 0;
    side->sidewalk_m = side->curb_height_m > 0 ? ws_random_uniform(random, 0, 3) : 0;
    side->leaves_per_m = chance(random, 0.25) ? 60 : 0;
    side->barrier = chance(random, 0.4) ? WS_BARRIER_RAIL + (int)ws_random_index(random, 3) : 0;
    side->barrier_setback_m = side->sidewalk_m + 0.3;
    side->barrier_height_m = ws_random_uniform(random, 0.7, 1.2);
    if (chance(random, 0.15)) {
        ws_stripe seam = ws_lane_stripe(sign * ws_random_uniform(random, 1.1, side->edge_m));
        seam.width_m = 0.04;
        seam.color = WS_PAINT_TAR;
        seam.lane = false;
        ws_paint_add(&scene->paint, seam);
    }
}

/* The lines stop short of it. */
static void add_crosswalk(ws_scene *scene, ws_random *random)
{
    double along_m = scene->ego.along_m + ws_random_uniform(random, 2, 4);
    for (int i = 0; i < scene->paint.count; i++)
        scene->paint.stripes[i].to_m = along_m - 0.5;
    ws_paint_add_crosswalk(&scene->paint, along_m, -scene->sides[WS_RIGHT_SIDE].edge_m,
                           scene->sides[WS_LEFT_SIDE].edge_m, ws_random_uniform(random, 0, 0.5));
}

ws_scene ws_lane_scene(const ws_scene_request *request)
{
    ws_random random = {request->seed};
    ws_scene scene = ws_scene_plain(request->seed);
    int light = chance(&random, 0.5)   ? WS_LIGHT_SUN
                : chance(&random, 0.5) ? WS_LIGHT_OVERCAST
                                       : WS_LIGHT_NIGHT;
    int drops = chance(&random, 0.2) ? 12 : 0;
    scene.conditions = ws_conditions_choose(&request->conditions, light, drops, &random);
    scene.road_tint = ws_vec3_scale(scene.road_tint, ws_random_uniform(&random, 0.6, 1.8));
    scene.curvature_per_m = chance(&random, 0.4) ? ws_random_uniform(&random, -0.025, 0.025) : 0;
    scene.lane_range_m = 8;

    scene.ego = (ws_scene_ego){
        .along_m_s = 8,
        .has_body = true,
        .body = {request->mount.x - 2.8, -HALF_CAR_M, request->mount.x + 1.6, HALF_CAR_M},
        .body_height_m = 1.4};
    /* A camera that is not under a mirror keeps its view. */
    scene.ego.has_body = fabs(request->mount.y) > HALF_CAR_M + 0.02;
    scene.ego.tint = ws_scene_car_tint(&random);
    scene.ego.along_m = ws_random_uniform(&random, 0, 50);
    scene.ego.heading_rad = ws_radians(ws_random_uniform(&random, -3, 3));
    for (int i = 0; i < WS_SIDES; i++)
        lay_out_side(&scene, &random, i);
    if (chance(&random, 0.12) && request->duration_s == 0)
        add_crosswalk(&scene, &random);
    return scene;
}
