#include "synth/chance.h"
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

static ws_stripe random_line(ws_random *random, double across_m)
{
    ws_stripe line = ws_lane_stripe(across_m);
    line.width_m = ws_random_uniform(random, 0.1, 0.2);
    line.color = ws_chance(random, 0.3) ? WS_PAINT_YELLOW : WS_PAINT_WHITE;
    line.wear = ws_random_uniform(random, 0, ws_chance(random, 0.5) ? 0.95 : 0.3);
    if (ws_chance(random, 0.35)) {
        line.dash_m = ws_random_uniform(random, 1.5, 3);
        line.period_m = line.dash_m + ws_random_uniform(random, 1, 4.5);
    }
    return line;
}

/* Tar seams, repairs and gutters lie under the paint. */
static void add_decoys(ws_scene *scene, ws_random *random, double sign, double edge_m)
{
    if (ws_chance(random, 0.3)) {
        double across_m = sign * ws_random_uniform(random, 1, edge_m);
        ws_stripe repair =
            ws_decoy_stripe(across_m, ws_random_uniform(random, 0.5, 1.5), WS_PAINT_OWN);
        repair.tint = ws_tint_vary(random, scene->road_tint, 1.8, 0.1);
        repair.from_m = scene->ego.along_m + ws_random_uniform(random, -6, 1);
        repair.to_m = repair.from_m + ws_random_uniform(random, 2, 10);
        ws_paint_add(&scene->paint, repair);
    }
    if (ws_chance(random, 0.2)) {
        ws_stripe gutter = ws_decoy_stripe(sign * edge_m, 0.5, WS_PAINT_OWN);
        gutter.tint = ws_tint_vary(random, scene->curb_tint, 1.3, 0.1);
        ws_paint_add(&scene->paint, gutter);
    }
    for (int i = 0; i < 2; i++)
        if (ws_chance(random, 0.15))
            ws_paint_add(
                &scene->paint,
                ws_decoy_stripe(sign * ws_random_uniform(random, 1.1, edge_m), 0.04, WS_PAINT_TAR));
}

static void lay_out_roadside(ws_roadside *side, ws_random *random, double edge_m)
{
    side->edge_m = edge_m;
    side->curb_height_m = ws_chance(random, 0.75) ? ws_random_uniform(random, 0.06, 0.16) : 0;
    side->sidewalk_m = side->curb_height_m > 0 ? ws_random_uniform(random, 0, 3) : 0;
    side->leaves_per_m = ws_chance(random, 0.25) ? 60 : 0;
    side->barrier = ws_chance(random, 0.4) ? WS_BARRIER_RAIL + (int)ws_random_index(random, 3) : 0;
    side->barrier_setback_m = side->sidewalk_m + 0.3;
    side->barrier_height_m = ws_random_uniform(random, 0.7, 1.2);
}

static void park_car(ws_scene *scene, ws_random *random, double across_m)
{
    double along_m = scene->ego.along_m + ws_random_uniform(random, -4, 4);
    scene->cars[scene->car_count++] = (ws_scene_car){.body = {along_m, across_m, 4.3, 1.8, 1.45},
                                                     .tint = ws_scene_car_tint(random)};
}

/* No line, one, a double one or two a lane apart; then perhaps a parked car, and the roadside. */
static void lay_out_side(ws_scene *scene, ws_random *random, int index)
{
    double sign = ws_side_sign(index), near_m = HALF_CAR_M + ws_random_uniform(random, 0.35, 1.9);
    int lines = ws_chance(random, 0.15) ? 0 : ws_chance(random, 0.5) ? 1 : 2;
    bool twin = lines == 2 && ws_chance(random, 0.3), parking = ws_chance(random, 0.15);
    double far_m = near_m + (lines < 2 ? 0 : twin ? 0.32 : ws_random_uniform(random, 2.8, 3.6));
    double edge_m = far_m + (parking ? 2.4 : ws_random_uniform(random, 0.3, 2));
    add_decoys(scene, random, sign, edge_m);
    for (int i = 0; i < lines; i++)
        ws_paint_add(&scene->paint, random_line(random, sign * (i ? far_m : near_m)));
    if (parking)
        park_car(scene, random, sign * (far_m + 1.3));
    lay_out_roadside(&scene->sides[index], random, edge_m);
}

/* Beside the camera or ahead of it. The lines stop short of it. */
static void add_crosswalk(ws_scene *scene, ws_random *random)
{
    double along_m = scene->ego.along_m + ws_random_uniform(random, -1.5, 3);
    for (int i = 0; i < scene->paint.count; i++)
        if (scene->paint.stripes[i].lane)
            scene->paint.stripes[i].to_m = along_m - 0.5;
    ws_paint_add_crosswalk(&scene->paint, along_m, -scene->sides[WS_RIGHT_SIDE].edge_m,
                           scene->sides[WS_LEFT_SIDE].edge_m, ws_random_uniform(random, 0, 0.8));
}

ws_scene ws_lane_scene(const ws_scene_request *request)
{
    ws_random random = {request->seed};
    ws_scene scene = ws_scene_plain(request->seed);
    int light = ws_chance(&random, 0.5)   ? WS_LIGHT_SUN
                : ws_chance(&random, 0.5) ? WS_LIGHT_OVERCAST
                                          : WS_LIGHT_NIGHT;
    int drops = ws_chance(&random, 0.2) ? 20 : 0;
    scene.conditions = ws_conditions_choose(&request->conditions, light, drops, &random);
    /* From new asphalt to concrete, on which yellow paint is hardly lighter. */
    scene.road_tint = ws_tint_vary(&random, ws_vec3_scale(scene.road_tint, 1.25), 2.2, 0.1);
    scene.curb_tint = ws_tint_vary(&random, scene.curb_tint, 1.4, 0.1);
    scene.curvature_per_m = ws_chance(&random, 0.4) ? ws_random_uniform(&random, -0.04, 0.04) : 0;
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
    scene.ego.heading_rad =
        ws_radians(ws_random_uniform(&random, -3, 3) * (request->duration_s > 0 ? 1 : 2));
    for (int i = 0; i < WS_SIDES; i++)
        lay_out_side(&scene, &random, i);
    if (ws_chance(&random, 0.12) && request->duration_s == 0)
        add_crosswalk(&scene, &random);
    return scene;
}
