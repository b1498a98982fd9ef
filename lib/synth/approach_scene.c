#include "synth/layouts.h"

static const double START_M = 5, STOP_M = 0.6, EDGE_M = 12;

ws_rig ws_approach_rig(void)
{
    return (ws_rig){.camera = {.lens = WS_LENS_FISHEYE,
                               .width = 1920,
                               .height = 1080,
                               .fx = 600,
                               .fy = 600,
                               .cx = 959.5,
                               .cy = 539.5,
                               .distortion = {-0.02, 0.003}},
                    .has_mount = true,
                    .mount = {.z = 0.65, .pitch_deg = 15}};
}

static void lay_out_curb(ws_scene *scene, ws_random *random)
{
    ws_roadside *side = &scene->sides[WS_LEFT_SIDE];
    side->edge_m = EDGE_M;
    side->curb_height_m = ws_random_uniform(random, 0.08, 0.18);
    side->curb_depth_m = ws_random_uniform(random, 0.14, 0.26);
    side->sidewalk_m = ws_random_index(random, 3) ? ws_random_uniform(random, 1.2, 3) : 0;
    side->leaves_per_m = ws_random_index(random, 3) ? 0 : 90;
    side->barrier = (int)ws_random_index(random, 4);
    side->barrier_setback_m = side->sidewalk_m + ws_random_uniform(random, 0.6, 1.5);
    side->barrier_height_m =
        ws_random_uniform(random, 0.7, 2.5 - 1.6 * (side->barrier == WS_BARRIER_RAIL));
    scene->road_tint = ws_vec3_scale(scene->road_tint, ws_random_uniform(random, 0.7, 1.7));
    scene->curb_tint = ws_vec3_scale(scene->curb_tint, ws_random_uniform(random, 0.7, 1.3));
}

/* A painted line and a joint that run with the curb, and the lines of parking bays. */
static void lay_out_decoys(ws_scene *scene, ws_random *random)
{
    for (int i = 0; i < 3; i++) {
        ws_stripe decoy = ws_lane_stripe(EDGE_M - ws_random_uniform(random, 0.4, 3));
        decoy.lane = false;
        decoy.wear = ws_random_uniform(random, 0, 0.5);
        if (i == 0) {
            decoy.color = ws_random_index(random, 3) ? WS_PAINT_WHITE : WS_PAINT_YELLOW;
        } else if (i == 1) {
            decoy.color = WS_PAINT_TAR;
            decoy.width_m = 0.025;
        } else {
            decoy.width_m = 4.8;
            decoy.across_m = EDGE_M - 2.5;
            decoy.period_m = 2.5;
            decoy.dash_m = 0.12;
        }
        if (ws_random_index(random, 2))
            ws_paint_add(&scene->paint, decoy);
    }
}

ws_scene ws_approach_scene(const ws_scene_request *request)
{
    ws_random random = {request->seed};
    ws_scene scene = ws_scene_plain(request->seed);
    int light = ws_random_index(&random, 3) ? WS_LIGHT_SUN : WS_LIGHT_OVERCAST;
    scene.conditions = ws_conditions_choose(&request->conditions, light, 0, &random);
    lay_out_curb(&scene, &random);
    lay_out_decoys(&scene, &random);

    double heading = ws_radians(90 + ws_random_uniform(&random, -15, 15));
    double alone_m = ws_random_uniform(&random, STOP_M, START_M);
    bool drives = request->duration_s > 0;
    double speed = drives ? (START_M - STOP_M) / request->duration_s : 0;
    double ahead_m = (drives ? START_M : alone_m) + request->mount.x;
    scene.ego = (ws_scene_ego){.along_m = ws_random_uniform(&random, 0, 50),
                               .across_m = EDGE_M - ahead_m * sin(heading),
                               .heading_rad = heading,
                               .along_m_s = speed * cos(heading),
                               .across_m_s = speed * sin(heading)};
    return scene;
}
