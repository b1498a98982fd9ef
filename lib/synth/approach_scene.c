#include "synth/chance.h"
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

/* Behind the curb is a pavement, grass, or a hedge that comes right up to it. */
static void lay_out_curb(ws_scene *scene, ws_random *random)
{
    ws_roadside *side = &scene->sides[WS_LEFT_SIDE];
    side->edge_m = EDGE_M;
    side->curb_height_m = ws_random_uniform(random, 0.04, 0.18);
    side->curb_depth_m = ws_random_uniform(random, 0.12, 0.26);
    side->sidewalk_m = ws_chance(random, 0.55) ? ws_random_uniform(random, 1.2, 3) : 0;
    side->leaves_per_m = ws_chance(random, 0.35) ? ws_random_uniform(random, 30, 120) : 0;
    side->barrier = (int)ws_random_index(random, 4);
    side->barrier_setback_m = side->sidewalk_m + ws_random_uniform(random, 0.6, 1.5);
    if (side->sidewalk_m == 0 && ws_chance(random, 0.45)) {
        side->barrier = WS_BARRIER_HEDGE;
        side->barrier_setback_m = side->curb_depth_m + ws_random_uniform(random, 0.02, 0.3);
    }
    side->barrier_height_m =
        ws_random_uniform(random, 0.7, side->barrier == WS_BARRIER_WALL ? 2.5 : 1.1);
}

/* Asphalt before concrete, or one stone throughout; true for the second. */
static bool choose_materials(ws_scene *scene, ws_random *random)
{
    bool paved = ws_chance(random, 0.3);
    scene->road_tint = ws_tint_vary(random, ws_vec3_scale(scene->road_tint, paved ? 1.5 : 1.1), 1.6,
                                    paved ? 0.4 : 0.08);
    scene->curb_tint = paved
                           ? ws_tint_vary(random, ws_vec3_scale(scene->road_tint, 1.15), 1.3, 0.05)
                           : ws_tint_vary(random, scene->curb_tint, 1.5, 0.12);
    scene->paving_tint = ws_tint_vary(random, ws_vec3_scale(scene->paving_tint, 0.8), 1.7, 0.2);
    return paved;
}

static ws_stripe decoy_before_curb(ws_random *random, double width_m, ws_paint_color color)
{
    double before_m = width_m / 2 + ws_random_uniform(random, 0.3, 3);
    return ws_decoy_stripe(EDGE_M - before_m, width_m, color);
}

/* Rows of dark holes or setts, up to the curb. */
static void add_pavers(ws_scene *scene, ws_random *random)
{
    const int ROWS = 20;
    double pitch_m = ws_random_uniform(random, 0.1, 0.22);
    ws_stripe row = ws_decoy_stripe(EDGE_M - pitch_m, pitch_m / 2, WS_PAINT_OWN);
    row.tint = ws_vec3_scale(scene->road_tint, ws_random_uniform(random, 0.25, 0.7));
    for (int i = 0; i < ROWS; i++, row.across_m -= pitch_m) {
        row.period_m = pitch_m * ws_random_uniform(random, 1.2, 1.3);
        row.dash_m = row.period_m / 2;
        ws_paint_add(&scene->paint, row);
    }
}

/* Another surface, slabs, and the joints between them. */
static void add_paving(ws_scene *scene, ws_random *random)
{
    if (ws_chance(random, 0.4)) {
        ws_stripe patch =
            decoy_before_curb(random, ws_random_uniform(random, 0.2, 2), WS_PAINT_OWN);
        patch.tint = ws_tint_vary(random, scene->road_tint, 3, 0.2);
        ws_paint_add(&scene->paint, patch);
        if (ws_chance(random, 0.5)) {
            patch.period_m = ws_random_uniform(random, 0.6, 1.6);
            patch.dash_m = patch.period_m / 2;
            patch.across_m -= patch.width_m / 4;
            patch.width_m /= 2;
            patch.tint = ws_tint_vary(random, scene->road_tint, 6, 0.2);
            ws_paint_add(&scene->paint, patch);
        }
    }
    double slab_m = ws_random_uniform(random, 0.3, 1.2);
    ws_stripe joint =
        decoy_before_curb(random, ws_random_uniform(random, 0.01, 0.04), WS_PAINT_TAR);
    for (int joints = ws_chance(random, 0.6) ? 1 + (int)ws_random_index(random, 5) : 0; joints > 0;
         joints--, joint.across_m -= slab_m)
        ws_paint_add(&scene->paint, joint);
}

/* Lines that run with the curb, and those of parking bays. */
static void add_paint(ws_scene *scene, ws_random *random)
{
    for (int i = 0; i < 2; i++) {
        double width_m = ws_random_uniform(random, 0.1, i ? 0.5 : 0.16);
        ws_stripe line = decoy_before_curb(
            random, width_m, ws_chance(random, 0.3) ? WS_PAINT_YELLOW : WS_PAINT_WHITE);
        line.wear = ws_random_uniform(random, 0, 0.7);
        if (ws_chance(random, i ? 0.3 : 0.6))
            ws_paint_add(&scene->paint, line);
    }
    ws_stripe bays = ws_decoy_stripe(EDGE_M - 2.5, 4.8, WS_PAINT_WHITE);
    bays.period_m = 2.5;
    bays.dash_m = 0.12;
    if (ws_chance(random, 0.5))
        ws_paint_add(&scene->paint, bays);
}

ws_scene ws_approach_scene(const ws_scene_request *request)
{
    ws_random random = {request->seed};
    ws_scene scene = ws_scene_plain(request->seed);
    int light = ws_random_index(&random, 3) ? WS_LIGHT_SUN : WS_LIGHT_OVERCAST;
    scene.conditions = ws_conditions_choose(&request->conditions, light, 0, &random);
    lay_out_curb(&scene, &random);
    if (choose_materials(&scene, &random) && ws_chance(&random, 0.6))
        add_pavers(&scene, &random);
    add_paving(&scene, &random);
    add_paint(&scene, &random);

    double heading = ws_radians(90 + ws_random_uniform(&random, -20, 20));
    /* Some frames that stand alone have only the decoys within reach. */
    double alone_m = ws_chance(&random, 0.15) ? ws_random_uniform(&random, 6, 7)
                                              : ws_random_uniform(&random, STOP_M, START_M);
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
