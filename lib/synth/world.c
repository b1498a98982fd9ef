#include "synth/world.h"

static const double BEHIND_M = 48, AHEAD_M = 160, LAND_WIDTH_M = 26;
static const ws_finish GRASS = {WS_MATERIAL_GRASS, {0.09, 0.15, 0.04}};

/* A stretch of road, along which cross-sections of (across, above) are drawn out. */
typedef struct {
    const ws_scene *scene;
    ws_mesh *mesh;
    double from_m, to_m;
} stretch;

/* The strip faces up when `b` is to the left of `a`. A `sign` of -1 mirrors it across the road. */
static ws_status add_strip(const stretch *part, double sign, ws_vec2 a, ws_vec2 b, ws_finish finish)
{
    ws_vec2 first = sign > 0 ? a : (ws_vec2){-b.x, b.y};
    ws_vec2 second = sign > 0 ? b : (ws_vec2){-a.x, a.y};
    const ws_vec3 corners[] = {ws_scene_point(part->scene, part->from_m, first.x, first.y),
                               ws_scene_point(part->scene, part->to_m, first.x, first.y),
                               ws_scene_point(part->scene, part->to_m, second.x, second.y),
                               ws_scene_point(part->scene, part->from_m, second.x, second.y)};
    return ws_mesh_add_face(part->mesh, corners, (ws_vec2){part->from_m, first.x}, finish);
}

static ws_status add_section(const stretch *part, double sign, const ws_vec2 *points, size_t count,
                             ws_finish finish)
{
    for (size_t i = 1; i < count; i++)
        WS_TRY(add_strip(part, sign, points[i - 1], points[i], finish));
    return WS_OK;
}

static ws_status add_roadway(const stretch *part)
{
    enum { GROOVE_STRIPS = 8 };
    const ws_scene *scene = part->scene;
    const ws_road_patch *groove = &scene->groove;
    ws_vec2 points[GROOVE_STRIPS + 3] = {{-scene->sides[WS_RIGHT_SIDE].edge_m, 0}};
    size_t count = 1;
    for (int i = 0; groove->height_m > 0 && i <= GROOVE_STRIPS; i++) {
        double share = (double)i / GROOVE_STRIPS;
        points[count++] = (ws_vec2){groove->across_m + (share - 0.5) * groove->width_m,
                                    -groove->height_m * ws_square(sin(M_PI * share))};
    }
    points[count++] = (ws_vec2){scene->sides[WS_LEFT_SIDE].edge_m, 0};
    return add_section(part, 1, points, count, (ws_finish){WS_MATERIAL_ROAD, scene->road_tint});
}

static ws_vec2 ground_at(const ws_roadside *side, double setback_m)
{
    return (ws_vec2){side->edge_m + setback_m, ws_roadside_height(side, setback_m)};
}

static ws_status add_roadside(const stretch *part, const ws_roadside *side, double sign)
{
    const ws_scene *scene = part->scene;
    double grass_m = side->curb_depth_m + side->sidewalk_m;
    const ws_vec2 curb[] = {
        {side->edge_m, 0}, ground_at(side, 0), ground_at(side, side->curb_depth_m)};
    const ws_vec2 land[] = {ground_at(side, grass_m), ground_at(side, grass_m + WS_BANK_WIDTH_M),
                            ground_at(side, LAND_WIDTH_M)};
    ws_finish stone = {WS_MATERIAL_CURBSTONE, scene->curb_tint};
    WS_TRY(
        add_section(part, sign, curb, WS_COUNT_OF(curb), side->curb_height_m > 0 ? stone : GRASS));
    WS_TRY(add_strip(part, sign, curb[2], land[0],
                     (ws_finish){WS_MATERIAL_PAVING, scene->paving_tint}));
    return add_section(part, sign, land, WS_COUNT_OF(land), GRASS);
}

/* A guard rail's posts are props. */
static ws_status add_barrier(const stretch *part, const ws_roadside *side, double sign)
{
    const double BEAM_M = 0.32, FOLD_M = 0.05, WALL_M = 0.3, HEDGE_M = 0.9;
    ws_vec2 foot = ground_at(side, side->barrier_setback_m);
    double x = foot.x, top = foot.y + side->barrier_height_m;
    if (side->barrier == WS_BARRIER_RAIL) {
        const ws_vec2 beam[] = {
            {x + FOLD_M, top - BEAM_M}, {x, top - 0.75 * BEAM_M}, {x + FOLD_M, top - BEAM_M / 2},
            {x, top - 0.25 * BEAM_M},   {x + FOLD_M, top},        {x + FOLD_M, top - BEAM_M}};
        return add_section(part, sign, beam, WS_COUNT_OF(beam),
                           (ws_finish){WS_MATERIAL_METAL, {0.42, 0.44, 0.46}});
    }
    bool wall = side->barrier == WS_BARRIER_WALL;
    ws_vec2 back = ground_at(side, side->barrier_setback_m + (wall ? WALL_M : HEDGE_M));
    const ws_vec2 block[] = {foot, {x, top}, {back.x, top}, back};
    return add_section(part, sign, block, WS_COUNT_OF(block),
                       wall ? (ws_finish){WS_MATERIAL_BRICK, {0.36, 0.2, 0.14}}
                            : (ws_finish){WS_MATERIAL_FOLIAGE, {0.06, 0.12, 0.035}});
}

static ws_status add_stretch(const stretch *part)
{
    WS_TRY(add_roadway(part));
    for (int i = 0; i < WS_SIDES; i++) {
        const ws_roadside *side = &part->scene->sides[i];
        WS_TRY(add_roadside(part, side, ws_side_sign(i)));
        if (side->barrier != WS_BARRIER_NONE)
            WS_TRY(add_barrier(part, side, ws_side_sign(i)));
    }
    return WS_OK;
}

static ws_status add_island_slice(const ws_scene *scene, double from_m, double to_m, ws_mesh *mesh)
{
    const ws_road_patch *island = &scene->island;
    const double along[] = {from_m, to_m, to_m, from_m}, sign[] = {-1, -1, 1, 1};
    ws_vec3 foot[4], top[4];
    for (int i = 0; i < 4; i++) {
        double across = island->across_m + sign[i] * ws_island_half_width(island, along[i]);
        foot[i] = ws_scene_point(scene, along[i], across, 0);
        top[i] = ws_scene_point(scene, along[i], across, island->height_m);
    }
    for (int i = 0; i < 4; i += 2)
        WS_TRY(ws_mesh_add_face(mesh, (ws_vec3[]){foot[i], foot[i + 1], top[i + 1], top[i]},
                                (ws_vec2){from_m, 0},
                                (ws_finish){WS_MATERIAL_CURBSTONE, scene->curb_tint}));
    return ws_mesh_add_face(mesh, top, (ws_vec2){from_m, -ws_island_half_width(island, from_m)},
                            (ws_finish){WS_MATERIAL_PAVING, scene->paving_tint});
}

/* Slices are shortest at the ends, where the outline turns. */
static ws_status add_island(const ws_scene *scene, ws_mesh *mesh)
{
    enum { SLICES = 40 };
    double middle = scene->island.along_m, half = scene->island.length_m / 2;
    for (int i = 0; i < SLICES; i++)
        WS_TRY(add_island_slice(scene, middle - half * cos(M_PI * i / SLICES),
                                middle - half * cos(M_PI * (i + 1) / SLICES), mesh));
    return WS_OK;
}

/* A strip across the patch, between two points of (along, above). */
static ws_status add_cross_strip(const ws_scene *scene, const ws_road_patch *patch, ws_vec2 from,
                                 ws_vec2 to, ws_mesh *mesh)
{
    double right = patch->across_m - patch->width_m / 2, left = right + patch->width_m;
    const ws_vec3 corners[] = {
        ws_scene_point(scene, from.x, right, from.y), ws_scene_point(scene, to.x, right, to.y),
        ws_scene_point(scene, to.x, left, to.y), ws_scene_point(scene, from.x, left, from.y)};
    return ws_mesh_add_face(mesh, corners, (ws_vec2){from.x, right},
                            (ws_finish){WS_MATERIAL_ROAD, scene->road_tint});
}

static ws_status add_bump(const ws_scene *scene, const ws_road_patch *bump, ws_mesh *mesh)
{
    enum { STRIPS = 10 };
    ws_vec2 from = {bump->along_m - bump->length_m / 2, 0};
    for (int i = 1; i <= STRIPS; i++) {
        double place = 2.0 * i / STRIPS - 1;
        ws_vec2 to = {bump->along_m + place * bump->length_m / 2,
                      bump->height_m * (1 - place * place)};
        WS_TRY(add_cross_strip(scene, bump, from, to, mesh));
        from = to;
    }
    return WS_OK;
}

static ws_status add_pothole_lid(const ws_scene *scene, int index, ws_mesh *mesh)
{
    const double MARGIN = 1.3;
    ws_road_patch lid = scene->potholes[index];
    double reach = MARGIN * lid.length_m / 2;
    lid.width_m *= MARGIN;
    size_t face = mesh->count;
    WS_TRY(add_cross_strip(scene, &lid, (ws_vec2){lid.along_m - reach, WS_POTHOLE_LID_M},
                           (ws_vec2){lid.along_m + reach, WS_POTHOLE_LID_M}, mesh));
    if (face < mesh->count)
        mesh->items[face].pothole = index + 1;
    return WS_OK;
}

ws_status ws_world_build(const ws_scene *scene, double time_s, ws_mesh *mesh)
{
    double here = ws_scene_ego_position(scene, time_s).x, spacing = ws_scene_station_spacing(scene);
    /* A tight bend stops short of meeting itself. */
    double ahead = fmin(AHEAD_M, M_PI / fmax(fabs(scene->curvature_per_m), 1e-9));
    long first = lround((here - BEHIND_M) / spacing), end = lround((here + ahead) / spacing);
    mesh->count = 0;
    for (long i = first; i < end; i++)
        WS_TRY(
            add_stretch(&(stretch){scene, mesh, (double)i * spacing, (double)(i + 1) * spacing}));
    if (scene->island.height_m > 0)
        WS_TRY(add_island(scene, mesh));
    for (int i = 0; i < scene->bump_count; i++)
        WS_TRY(add_bump(scene, &scene->bumps[i], mesh));
    for (int i = 0; i < scene->pothole_count; i++)
        WS_TRY(add_pothole_lid(scene, i, mesh));
    return ws_world_add_props(scene, time_s, (double)first * spacing, (double)end * spacing, mesh);
}
