#include "synth/scene.h"

const char *const WS_BARRIER_NAMES[] = {"none", "rail", "wall", "hedge", NULL};

static const double HILL_LENGTH_M = 160;

ws_scene ws_scene_plain(uint64_t seed)
{
    const ws_roadside side = {
        .edge_m = 3.5, .curb_height_m = 0.12, .curb_depth_m = 0.18, .sidewalk_m = 2};
    return (ws_scene){.seed = seed,
                      .road_tint = {0.135, 0.135, 0.14},
                      .curb_tint = {0.36, 0.35, 0.33},
                      .paving_tint = {0.27, 0.245, 0.22},
                      .sides = {side, side},
                      .houses = true,
                      .trees = true,
                      .lane_range_m = 40};
}

ws_tint ws_scene_car_tint(ws_random *random)
{
    static const ws_tint TINTS[] = {{0.62, 0.62, 0.62}, {0.3, 0.32, 0.35},  {0.05, 0.05, 0.06},
                                    {0.42, 0.04, 0.03}, {0.05, 0.12, 0.35}, {0.1, 0.18, 0.14}};
    return TINTS[ws_random_index(random, WS_COUNT_OF(TINTS))];
}

double ws_scene_station_spacing(const ws_scene *scene)
{
    return scene->curvature_per_m == 0 && scene->slope == 0 ? 16 : 2;
}

static ws_vec3 smooth_point(const ws_scene *scene, double along_m, double across_m)
{
    double bend = scene->curvature_per_m, turn = bend * along_m, wave = 2 * M_PI / HILL_LENGTH_M;
    double z = scene->slope / wave * (1 - cos(wave * along_m));
    if (bend == 0)
        return (ws_vec3){along_m, across_m, z};
    return (ws_vec3){sin(turn) / bend - across_m * sin(turn),
                     2 * ws_square(sin(turn / 2)) / bend + across_m * cos(turn), z};
}

ws_vec3 ws_scene_point(const ws_scene *scene, double along_m, double across_m, double above_m)
{
    double spacing = ws_scene_station_spacing(scene), station = floor(along_m / spacing) * spacing;
    ws_vec3 from = smooth_point(scene, station, across_m);
    ws_vec3 step = ws_vec3_sub(smooth_point(scene, station + spacing, across_m), from);
    from.z += above_m;
    return ws_vec3_add(from, ws_vec3_scale(step, (along_m - station) / spacing));
}

ws_pose ws_scene_stand(const ws_scene *scene, double along_m, double across_m, double heading_rad)
{
    ws_vec3 at = ws_scene_point(scene, along_m, across_m, 0);
    double grade = scene->slope * sin(2 * M_PI * along_m / HILL_LENGTH_M);
    ws_placement on_road = {.x = at.x,
                            .y = at.y,
                            .z = at.z,
                            .pitch_deg = -ws_degrees(atan(grade)),
                            .yaw_deg = ws_degrees(scene->curvature_per_m * along_m)};
    ws_placement turned = {.yaw_deg = ws_degrees(heading_rad)};
    return ws_pose_compose(ws_pose_from_placement(on_road), ws_pose_from_placement(turned));
}

ws_vec2 ws_scene_ego_position(const ws_scene *scene, double time_s)
{
    const ws_scene_ego *ego = &scene->ego;
    return (ws_vec2){ego->along_m + ego->along_m_s * time_s,
                     ego->across_m + ego->across_m_s * time_s};
}

ws_pose ws_scene_world_from_vehicle(const ws_scene *scene, double time_s)
{
    ws_vec2 at = ws_scene_ego_position(scene, time_s);
    return ws_scene_stand(scene, at.x, at.y, scene->ego.heading_rad);
}

ws_placement ws_scene_swayed_mount(const ws_scene *scene, ws_placement mount, double time_s)
{
    const double PITCH_HZ = 1.3, ROLL_HZ = 0.8, HEAVE_HZ = 1.1, HEAVE_M_PER_DEG = 0.03;
    double sway_deg = scene->ego.sway_deg, phase = 2 * M_PI * time_s;
    mount.pitch_deg += sway_deg * sin(PITCH_HZ * phase);
    mount.roll_deg += sway_deg * sin(ROLL_HZ * phase);
    mount.z += sway_deg * HEAVE_M_PER_DEG * sin(HEAVE_HZ * phase);
    return mount;
}

double ws_roadside_height(const ws_roadside *side, double setback_m)
{
    double on_grass = setback_m - side->curb_depth_m - side->sidewalk_m;
    return side->curb_height_m + side->bank_slope * WS_CLAMP(on_grass, 0.0, WS_BANK_WIDTH_M);
}

double ws_island_half_width(const ws_road_patch *island, double along_m)
{
    double radius = island->width_m / 2;
    double into_nose = fabs(along_m - island->along_m) - (island->length_m / 2 - radius);
    return into_nose > 0 ? sqrt(fmax(radius * radius - into_nose * into_nose, 0)) : radius;
}

/* The rim's distance from the centre, in half widths. */
static double rim_radius(const ws_road_patch *pothole, double angle_rad)
{
    double phase = 7 * pothole->along_m;
    return 1 + 0.08 * sin(3 * angle_rad + phase) + 0.04 * sin(5 * angle_rad - 2 * phase);
}

ws_vec2 ws_pothole_rim(const ws_road_patch *pothole, double angle_rad)
{
    double half = rim_radius(pothole, angle_rad) / 2;
    return (ws_vec2){pothole->along_m + half * pothole->length_m * cos(angle_rad),
                     pothole->across_m + half * pothole->width_m * sin(angle_rad)};
}

double ws_pothole_depth(const ws_road_patch *pothole, ws_vec2 at)
{
    const double WALL_SHARE = 0.35;
    ws_vec2 unit = {2 * (at.x - pothole->along_m) / pothole->length_m,
                    2 * (at.y - pothole->across_m) / pothole->width_m};
    double inside = 1 - ws_vec2_length(unit) / rim_radius(pothole, atan2(unit.y, unit.x));
    double down = WS_CLAMP(inside / WALL_SHARE, 0.0, 1.0);
    return pothole->height_m * down * (2 - down);
}
