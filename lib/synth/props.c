/* What stands on the ground: cars, posts, trees, houses and fallen leaves. */
#include "synth/world.h"

static const ws_finish RUBBER = {WS_MATERIAL_METAL, {0.02, 0.02, 0.02}};
static const ws_finish GLASS = {WS_MATERIAL_METAL, {0.04, 0.06, 0.08}};

/* A place in a row of things along the road. Its random numbers depend on the place alone. */
typedef struct {
    const ws_scene *scene;
    const ws_roadside *side;
    double sign, along_m;
    ws_random random;
    ws_mesh *mesh;
} plot;

static double draw(plot *place, double low, double high)
{
    return ws_random_uniform(&place->random, low, high);
}

/* Upright on the ground, with x along the road. */
static ws_pose stand_beside(const plot *place, double setback_m)
{
    ws_vec3 at = ws_scene_point(place->scene, place->along_m,
                                place->sign * (place->side->edge_m + setback_m),
                                setback_m < 0 ? 0 : ws_roadside_height(place->side, setback_m));
    double yaw_deg = ws_degrees(place->scene->curvature_per_m * place->along_m);
    return ws_pose_from_placement((ws_placement){at.x, at.y, at.z, 0, 0, yaw_deg});
}

static ws_box2d centred(double length_m, double width_m)
{
    return (ws_box2d){-length_m / 2, -width_m / 2, length_m / 2, width_m / 2};
}

static ws_status add_box(ws_mesh *mesh, const ws_pose *pose, ws_box2d plan, double low, double high,
                         ws_finish finish)
{
    return ws_mesh_add_block(mesh, pose, plan, low, plan, high, finish);
}

static ws_status add_post(plot *place)
{
    ws_pose pose = stand_beside(place, place->side->barrier_setback_m + 0.1);
    return add_box(place->mesh, &pose, centred(0.07, 0.1), 0, place->side->barrier_height_m,
                   (ws_finish){WS_MATERIAL_METAL, {0.3, 0.31, 0.32}});
}

/* Where the sidewalk and the barrier end. */
static double garden_setback(const ws_roadside *side)
{
    return fmax(side->curb_depth_m + side->sidewalk_m,
                side->barrier == WS_BARRIER_NONE ? 0 : side->barrier_setback_m);
}

static ws_status add_tree(plot *place)
{
    place->along_m += draw(place, -4, 4);
    ws_pose pose = stand_beside(place, garden_setback(place->side) + draw(place, 1.5, 3));
    double radius = draw(place, 1.5, 2.4), trunk = draw(place, 2.4, 3.2);
    ws_finish foliage = {WS_MATERIAL_FOLIAGE, {draw(place, 0.06, 0.13), 0.17, 0.04}};
    WS_TRY(ws_mesh_add_block(place->mesh, &pose, centred(0.34, 0.34), -0.3, centred(0.22, 0.22),
                             trunk + radius, (ws_finish){WS_MATERIAL_GRASS, {0.1, 0.07, 0.05}}));
    pose.translation.z += trunk + radius;
    return ws_mesh_add_ball(place->mesh, &pose, (ws_vec3){radius, radius, 1.15 * radius}, foliage);
}

/* Draws a plot's first numbers. Its `across_m` is a setback. */
static ws_road_patch draw_house(plot *place)
{
    const double DEPTH_M = 8, STOREY_M = 2.9;
    ws_road_patch house = {.along_m = place->along_m, .width_m = DEPTH_M};
    house.length_m = draw(place, 0, 1) < 0.5 ? 10.4 : 13;
    house.height_m = STOREY_M * (draw(place, 0, 1) < 0.6 ? 2 : 3);
    house.across_m = garden_setback(place->side) + DEPTH_M / 2 + draw(place, 6, 8);
    return house;
}

static ws_status add_house(plot *place)
{
    static const ws_tint WALLS[] = {
        {0.62, 0.56, 0.44}, {0.6, 0.6, 0.58}, {0.52, 0.36, 0.27}, {0.44, 0.5, 0.54}};
    const double EAVES_M = 0.7, ROOF_M = 2.8;
    const ws_road_patch house = draw_house(place);
    const double length = house.length_m, depth = house.width_m, height = house.height_m;
    ws_pose pose = stand_beside(place, house.across_m);
    ws_tint wall = WALLS[ws_random_index(&place->random, WS_COUNT_OF(WALLS))];
    WS_TRY(add_box(place->mesh, &pose, centred(length, depth), -1, height,
                   (ws_finish){WS_MATERIAL_FACADE, wall}));
    return ws_mesh_add_block(place->mesh, &pose, centred(length + EAVES_M, depth + EAVES_M), height,
                             centred(length - depth / 2, 0.1), height + ROOF_M,
                             (ws_finish){WS_MATERIAL_BRICK, {draw(place, 0.1, 0.3), 0.09, 0.07}});
}

/* Leaves gather in drifts against the curb. */
static ws_status add_leaf(plot *place)
{
    double drift = 0.55 + 0.45 * sin(1.7 * place->along_m + (double)(place->scene->seed % 7));
    double away = 0.02 - 0.12 * drift * log(1 - draw(place, 0, 1)), size = draw(place, 0.025, 0.05);
    if (draw(place, 0, 1) > drift)
        return WS_OK;
    ws_placement lie = {.z = 0.012 + draw(place, 0, 0.05) * exp(-away / 0.08)};
    lie.roll_deg = draw(place, -30, 30);
    lie.yaw_deg = draw(place, 0, 360);
    ws_pose pose = ws_pose_compose(stand_beside(place, -away), ws_pose_from_placement(lie));
    ws_vec3 corners[] = {{size, 0, 0}, {0, 0.7 * size, 0}, {-size, 0, 0}, {0, -0.7 * size, 0}};
    for (int i = 0; i < 4; i++)
        corners[i] = ws_pose_apply(&pose, corners[i]);
    ws_tint tint = ws_tint_mix((ws_tint){0.1, 0.05, 0.02}, (ws_tint){0.5, 0.3, 0.05},
                               ws_square(draw(place, 0, 1)));
    return ws_mesh_add_face(place->mesh, corners, (ws_vec2){place->along_m, 0},
                            (ws_finish){WS_MATERIAL_LEAF, tint});
}

static void move_to(plot *row, long index, double spacing_m)
{
    uint64_t seed = ws_hash(row->scene->seed + (uint64_t)lround(1000 * spacing_m * row->sign));
    row->along_m = (double)index * spacing_m;
    row->random = (ws_random){ws_hash(seed + (uint64_t)index)};
}

ws_road_patch ws_world_house(const ws_scene *scene, int side, long index)
{
    plot place = {.scene = scene, .side = &scene->sides[side], .sign = ws_side_sign(side)};
    move_to(&place, index, WS_HOUSE_SPACING_M);
    return draw_house(&place);
}

static ws_status add_row(plot row, double from_m, double to_m, double spacing_m,
                         ws_status (*add)(plot *place))
{
    for (long i = lround(ceil(from_m / spacing_m)); (double)i * spacing_m < to_m; i++) {
        move_to(&row, i, spacing_m);
        WS_TRY(add(&row));
    }
    return WS_OK;
}

static ws_status add_wheels_and_lamps(ws_mesh *mesh, const ws_pose *pose, ws_box2d plan)
{
    const double WHEEL_M = 0.32;
    for (int i = 0; i < 4; i++) {
        double x = i & 1 ? plan.x2 : plan.x1, y = i & 2 ? plan.y2 : plan.y1;
        ws_placement hub = {x - copysign(0.8, x), y - copysign(0.06, y), WHEEL_M, 90, 0, 0};
        ws_pose wheel = ws_pose_compose(*pose, ws_pose_from_placement(hub));
        WS_TRY(ws_mesh_add_ball(mesh, &wheel, (ws_vec3){WHEEL_M + 0.02, WHEEL_M + 0.02, 0.14},
                                RUBBER));
        double middle = y - copysign(0.3, y);
        ws_tint lamp = i & 1 ? (ws_tint){0.8, 0.8, 0.7} : (ws_tint){0.5, 0.02, 0.02};
        WS_TRY(add_box(mesh, pose, (ws_box2d){x - 0.05, middle - 0.2, x + 0.01, middle + 0.2}, 0.62,
                       0.76, (ws_finish){WS_MATERIAL_METAL, lamp}));
    }
    return WS_OK;
}

static ws_status add_car(ws_mesh *mesh, const ws_pose *pose, const ws_scene_car *car)
{
    const double SILL_M = 0.22, WAIST_M = 0.88, ROOF_M = 0.05;
    double length = car->body.length_m, half = car->body.width_m / 2, top = car->body.height_m;
    ws_box2d plan = centred(length, 2 * half);
    ws_box2d cabin = {-0.46 * length, 0.04 - half, 0.24 * length, half - 0.04};
    ws_box2d roof = {-0.34 * length, 0.2 - half, 0.06 * length, half - 0.2};
    ws_finish lacquer = {WS_MATERIAL_METAL, car->tint};
    WS_TRY(add_box(mesh, pose, plan, SILL_M, WAIST_M, lacquer));
    WS_TRY(ws_mesh_add_block(mesh, pose, cabin, WAIST_M, roof, top - ROOF_M, GLASS));
    WS_TRY(add_box(mesh, pose, roof, top - ROOF_M, top, lacquer));
    return add_wheels_and_lamps(mesh, pose, plan);
}

/* With a bright strip of trim, which a lane detector could take for paint. */
static ws_status add_own_body(const ws_scene *scene, double time_s, ws_mesh *mesh)
{
    const double SILL_M = 0.2, TRIM_M = 0.012;
    const ws_scene_ego *ego = &scene->ego;
    ws_pose pose = ws_scene_world_from_vehicle(scene, time_s);
    ws_box2d body = ego->body;
    ws_box2d trim = {body.x1 - TRIM_M, body.y1 - TRIM_M, body.x2 + TRIM_M, body.y2 + TRIM_M};
    WS_TRY(add_box(mesh, &pose, body, SILL_M, ego->body_height_m,
                   (ws_finish){WS_MATERIAL_METAL, ego->tint}));
    return add_box(mesh, &pose, trim, SILL_M, SILL_M + 0.04,
                   (ws_finish){WS_MATERIAL_METAL, {0.6, 0.6, 0.6}});
}

ws_pose ws_world_from_car(const ws_scene *scene, const ws_scene_car *car, double time_s)
{
    double along_m = car->body.along_m + car->speed_m_s * time_s;
    return ws_scene_stand(scene, along_m, car->body.across_m, car->heading_rad);
}

ws_status ws_world_add_props(const ws_scene *scene, double time_s, double from_m, double to_m,
                             ws_mesh *mesh)
{
    const double POSTS_M = 2, TREES_M = 17, LEAF_RANGE_M = 8;
    double here = ws_scene_ego_position(scene, time_s).x;
    for (int i = 0; i < WS_SIDES; i++) {
        plot row = {
            .scene = scene, .side = &scene->sides[i], .sign = ws_side_sign(i), .mesh = mesh};
        if (row.side->barrier == WS_BARRIER_RAIL)
            WS_TRY(add_row(row, from_m, to_m, POSTS_M, add_post));
        if (scene->trees)
            WS_TRY(add_row(row, from_m, to_m, TREES_M, add_tree));
        if (scene->houses)
            WS_TRY(add_row(row, from_m, to_m, WS_HOUSE_SPACING_M, add_house));
        if (row.side->leaves_per_m > 0)
            WS_TRY(add_row(row, here - LEAF_RANGE_M, here + LEAF_RANGE_M,
                           1 / row.side->leaves_per_m, add_leaf));
    }
    for (const ws_scene_car *car = scene->cars; car < scene->cars + scene->car_count; car++) {
        ws_pose pose = ws_world_from_car(scene, car, time_s);
        WS_TRY(add_car(mesh, &pose, car));
    }
    return scene->ego.has_body ? add_own_body(scene, time_s, mesh) : WS_OK;
}
