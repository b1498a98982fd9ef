#include "synth/truth.h"

#include "synth/world.h"

static const double CURB_RANGE_M = 40, BARRIER_RANGE_M = 80, PATCH_RANGE_M = 40, CAR_RANGE_M = 80;
/* A point on the ground is looked for this far over it, so that the ground does not hide it. */
static const double LIFT_M = 0.006, SLACK_M = 0.03;

/* Ids are the same in every frame. A line's later pieces add multiples of PIECE_IDS. */
enum {
    CURB_IDS = 1,
    ISLAND_ID = 3,
    BARRIER_IDS = 4,
    GROOVE_ID = 6,
    POTHOLE_IDS = 100,
    BUMP_IDS = 200,
    CAR_IDS = 300,
    LANE_IDS = 400,
    HOUSE_IDS = 500,
    HOUSE_ID_COUNT = 500,
    PIECE_IDS = 1000,
};

typedef struct {
    ws_renderer *renderer;
    const ws_camera *camera;
    const ws_scene *scene;
    double time_s;
    cJSON *record;
    ws_pose camera_from_world, vehicle_from_world;
    ws_vec3 eye;       /* the camera in the vehicle frame */
    ws_vec2 ego;       /* the vehicle in road coordinates */
    ws_polyline3 path; /* to be labelled, in road coordinates */
    ws_polyline pixels;
    ws_polyline3 points;
} labeller;

/* Appends a point of the path to the label's lines, if the picture shows it. */
static ws_status add_if_shown(labeller *work, ws_vec3 on_road, bool *shown)
{
    ws_vec3 world = ws_scene_point(work->scene, on_road.x, on_road.y, on_road.z);
    ws_vec3 lifted = {world.x, world.y, world.z + LIFT_M};
    ws_vec2 pixel;
    *shown =
        ws_renderer_shows(work->renderer, ws_pose_apply(&work->camera_from_world, lifted), SLACK_M,
                          &pixel) &&
        ws_camera_project(work->camera, ws_pose_apply(&work->camera_from_world, world), &pixel);
    if (!*shown)
        return WS_OK;
    WS_TRY(WS_PUSH(&work->pixels, pixel));
    return WS_PUSH(&work->points, ws_pose_apply(&work->vehicle_from_world, world));
}

/* Writes the points gathered so far, if they make a label, and starts anew. */
static ws_status flush(labeller *work, ws_label_draft *draft)
{
    const double SHORTEST_PX = 2;
    if (work->pixels.count > (draft->closed ? 2 : 1) &&
        ws_polyline_length(&work->pixels) >= SHORTEST_PX) {
        draft->score = NAN;
        draft->poly2d = &work->pixels;
        draft->poly3d = &work->points;
        WS_TRY(ws_record_add_label(work->record, "synth", draft, NULL));
        draft->id += PIECE_IDS;
    }
    work->pixels.count = work->points.count = 0;
    return WS_OK;
}

/* Labels the path and empties it. An open one gives a label for each visible piece. */
static ws_status label_path(labeller *work, ws_label_draft draft)
{
    for (size_t i = 0; i < work->path.count; i++) {
        bool shown;
        WS_TRY(add_if_shown(work, work->path.items[i], &shown));
        if (!shown && !draft.closed)
            WS_TRY(flush(work, &draft));
    }
    work->path.count = 0;
    return flush(work, &draft);
}

/* Appends a straight piece of path, less its end, with points that are denser near the camera. */
static ws_status trace(labeller *work, ws_vec2 from, ws_vec2 to, double above_m)
{
    const double STEP_PER_RANGE = 0.03, SHORTEST_STEP_M = 0.05;
    ws_vec2 eye = {work->ego.x + work->eye.x * cos(work->scene->ego.heading_rad), work->ego.y};
    double length = ws_vec2_distance(from, to), done = 0;
    while (done < length) {
        ws_vec2 at = ws_vec2_mix(from, to, done / length);
        WS_TRY(WS_PUSH(&work->path, (ws_vec3){at.x, at.y, above_m}));
        done += fmax(STEP_PER_RANGE * ws_vec2_distance(at, eye), SHORTEST_STEP_M);
    }
    return WS_OK;
}

static ws_status trace_along(labeller *work, double across_m, double above_m, double range_m)
{
    return trace(work, (ws_vec2){work->ego.x - fmin(range_m, CURB_RANGE_M), across_m},
                 (ws_vec2){work->ego.x + range_m, across_m}, above_m);
}

static const char *side_name(const labeller *work, double across_m)
{
    return across_m > work->ego.y ? "left" : "right";
}

/* A curb across the vehicle's path also gets its distance straight ahead of the camera, and its
 * angle from the vehicle's y axis. */
static ws_status label_curb(labeller *work, int index)
{
    const ws_roadside *side = &work->scene->sides[index];
    double across = ws_side_sign(index) * side->edge_m, heading = work->scene->ego.heading_rad;
    double ahead = (across - work->ego.y - work->eye.y * cos(heading)) / sin(heading) - work->eye.x;
    bool crossing = fabs(sin(heading)) > 0.5 && ahead > 0;
    double angle_deg = ws_degrees(copysign(M_PI / 2, heading) - heading);
    WS_TRY(trace_along(work, across, 0, CURB_RANGE_M));
    return label_path(
        work,
        (ws_label_draft){.category = "road curb",
                         .id = CURB_IDS + index,
                         .attributes = {WS_NUMBER("height", side->curb_height_m, 3),
                                        WS_NUMBER("depth", side->curb_depth_m, 3),
                                        WS_TEXT("side", crossing ? NULL : side_name(work, across)),
                                        WS_NUMBER("distance", crossing ? ahead : NAN, 3),
                                        WS_NUMBER("angle", crossing ? angle_deg : NAN, 2)}});
}

static ws_status label_barrier(labeller *work, int index)
{
    const ws_roadside *side = &work->scene->sides[index];
    double across = ws_side_sign(index) * (side->edge_m + side->barrier_setback_m);
    WS_TRY(trace_along(work, across, ws_roadside_height(side, side->barrier_setback_m),
                       BARRIER_RANGE_M));
    return label_path(
        work, (ws_label_draft){.category = "barrier",
                               .id = BARRIER_IDS + index,
                               .attributes = {WS_NUMBER("height", side->barrier_height_m, 3),
                                              WS_TEXT("side", side_name(work, across)),
                                              WS_TEXT("kind", WS_BARRIER_NAMES[side->barrier])}});
}

/* A house is no barrier, but nor is a detector wrong to take it for one. */
static ws_status label_house(labeller *work, int index, long number)
{
    /* On a bend its walls are straight and the road is not, so the line keeps a little clear. */
    const double clear_m = 0.05 + 25 * fabs(work->scene->curvature_per_m);
    const ws_roadside *side = &work->scene->sides[index];
    const ws_road_patch house = ws_world_house(work->scene, index, number);
    double near = house.along_m - house.length_m / 2 - clear_m, sign = ws_side_sign(index);
    double front = sign * (side->edge_m + house.across_m - house.width_m / 2 - clear_m);
    double ground = ws_roadside_height(side, house.across_m);
    WS_TRY(
        trace(work, (ws_vec2){near, front + sign * house.width_m}, (ws_vec2){near, front}, ground));
    WS_TRY(trace(work, (ws_vec2){near, front}, (ws_vec2){near + house.length_m, front}, ground));
    return label_path(
        work, (ws_label_draft){.category = "barrier",
                               .id = HOUSE_IDS + (WS_SIDES * number + index) % HOUSE_ID_COUNT,
                               .attributes = {WS_NUMBER("height", house.height_m, 3),
                                              WS_TEXT("side", side_name(work, front)),
                                              WS_TEXT("kind", "house"), WS_FLAG("ignored", true)}});
}

static ws_status label_houses(labeller *work, int index)
{
    long first = lround(work->ego.x / WS_HOUSE_SPACING_M);
    for (long i = WS_MAX(first, 0); i <= first + lround(BARRIER_RANGE_M / WS_HOUSE_SPACING_M); i++)
        WS_TRY(label_house(work, index, i));
    return WS_OK;
}

/* From the far end down one side, round the near nose and up the other. */
static ws_status label_island(labeller *work)
{
    enum { POINTS = 80 };
    const ws_road_patch *island = &work->scene->island;
    for (int i = 0; i <= POINTS; i++) {
        double along = island->along_m + island->length_m / 2 * cos(2 * M_PI * i / POINTS);
        double half = ws_island_half_width(island, along) * (i < POINTS / 2 ? 1 : -1);
        if (along - work->ego.x < CURB_RANGE_M)
            WS_TRY(WS_PUSH(&work->path, (ws_vec3){along, island->across_m + half, 0}));
    }
    return label_path(
        work, (ws_label_draft){.category = "road curb",
                               .id = ISLAND_ID,
                               .attributes = {WS_NUMBER("height", island->height_m, 3),
                                              WS_TEXT("side", side_name(work, island->across_m)),
                                              WS_FLAG("island", true)}});
}

/* The lane line nearest to a camera that looks sideways, on its side; otherwise on either. */
static const ws_stripe *principal_stripe(const labeller *work)
{
    const double OFF_CENTRE_M = 0.4;
    bool centred = fabs(work->eye.y) < OFF_CENTRE_M;
    const ws_paint *paint = &work->scene->paint;
    const ws_stripe *nearest = NULL;
    for (const ws_stripe *line = paint->stripes; line < paint->stripes + paint->count; line++) {
        double offset = line->across_m - work->ego.y;
        if (line->lane && (centred || offset * work->eye.y >= 0) &&
            (!nearest || fabs(offset) < fabs(nearest->across_m - work->ego.y)))
            nearest = line;
    }
    return nearest;
}

static ws_status label_lane(labeller *work, int index)
{
    const ws_stripe *line = &work->scene->paint.stripes[index];
    double heading = work->scene->ego.heading_rad, range = work->scene->lane_range_m;
    double from = fmax(work->ego.x - range, line->from_m),
           to = fmin(work->ego.x + range, line->to_m);
    if (from < to)
        WS_TRY(trace(work, (ws_vec2){from, line->across_m}, (ws_vec2){to, line->across_m}, 0));
    return label_path(
        work,
        (ws_label_draft){
            .category = "lane",
            .id = LANE_IDS + index,
            .attributes = {WS_FLAG("principal", line == principal_stripe(work)),
                           WS_NUMBER("offset", (line->across_m - work->ego.y) / cos(heading), 3),
                           WS_NUMBER("heading", -ws_degrees(heading), 2),
                           WS_TEXT("style", line->period_m > 0 ? "dashed" : "solid"),
                           WS_TEXT("color", line->color == WS_PAINT_YELLOW ? "yellow" : "white"),
                           WS_NUMBER("wear", line->wear, 2)}});
}

static ws_status label_pothole(labeller *work, int index)
{
    enum { RIM_POINTS = 32, RINGS = 50 };
    const ws_road_patch *hole = &work->scene->potholes[index];
    const ws_vec2 centre = {hole->along_m, hole->across_m};
    if (fabs(centre.x - work->ego.x) > PATCH_RANGE_M)
        return WS_OK;
    double area = 0, mean_depth = 0;
    for (int i = 0; i < RIM_POINTS; i++) {
        ws_vec2 rim = ws_pothole_rim(hole, 2 * M_PI * i / RIM_POINTS);
        ws_vec2 next = ws_pothole_rim(hole, 2 * M_PI * (i + 1) / RIM_POINTS);
        area += ws_vec2_cross(ws_vec2_sub(rim, centre), ws_vec2_sub(next, centre)) / 2;
        WS_TRY(WS_PUSH(&work->path, (ws_vec3){rim.x, rim.y, 0}));
    }
    /* Every spoke has the same profile. */
    for (int i = 0; i < RINGS; i++) {
        double share = (i + 0.5) / RINGS;
        ws_vec2 at = ws_vec2_mix(centre, ws_pothole_rim(hole, 0), share);
        mean_depth += 2 * share / RINGS * ws_pothole_depth(hole, at);
    }
    return label_path(work,
                      (ws_label_draft){.category = "pothole",
                                       .id = POTHOLE_IDS + index,
                                       .closed = true,
                                       .attributes = {WS_NUMBER("depth", hole->height_m, 4),
                                                      WS_NUMBER("area", area, 5),
                                                      WS_NUMBER("volume", area * mean_depth, 7)}});
}

/* A bump's or a groove's outline. Their mean height is `fullness` of the greatest. */
static ws_status label_rectangle(labeller *work, const ws_road_patch *patch, ws_label_draft draft,
                                 double fullness)
{
    double near = patch->along_m - patch->length_m / 2, far = near + patch->length_m;
    double right = patch->across_m - patch->width_m / 2, left = right + patch->width_m;
    const ws_vec2 corners[] = {{near, right}, {far, right}, {far, left}, {near, left}};
    for (int i = 0; i < 4 && near - work->ego.x < PATCH_RANGE_M; i++)
        WS_TRY(trace(work, corners[i], corners[(i + 1) % 4], 0));
    double area = patch->length_m * patch->width_m;
    draft.closed = true;
    draft.attributes[1] = (ws_attribute)WS_NUMBER("area", area, 3);
    draft.attributes[2] = (ws_attribute)WS_NUMBER("volume", area * patch->height_m * fullness, 4);
    return label_path(work, draft);
}

static ws_status label_relief(labeller *work)
{
    const ws_scene *scene = work->scene;
    for (int i = 0; i < scene->pothole_count; i++)
        WS_TRY(label_pothole(work, i));
    for (int i = 0; i < scene->bump_count; i++) {
        ws_label_draft bump = {.category = "speed bump",
                               .id = BUMP_IDS + i,
                               .attributes = {WS_NUMBER("height", scene->bumps[i].height_m, 4)}};
        WS_TRY(label_rectangle(work, &scene->bumps[i], bump, 2.0 / 3));
    }
    if (scene->groove.height_m == 0)
        return WS_OK;
    ws_road_patch ahead = scene->groove;
    ahead.length_m = PATCH_RANGE_M;
    ahead.along_m = work->ego.x + PATCH_RANGE_M / 2;
    ws_label_draft groove = {.category = "lane groove",
                             .id = GROOVE_ID,
                             .attributes = {WS_NUMBER("depth", ahead.height_m, 4)}};
    return label_rectangle(work, &ahead, groove, 0.5);
}

/* Bounds a lattice of points in the car that lie in the image, hidden or not, as KITTI does.
 * Returns the share of the lattice that nothing else hides. */
static double bound_car(labeller *work, const ws_road_patch *body, const ws_pose *camera_from_car,
                        ws_box2d *box)
{
    enum { STEPS = 4, POINTS = STEPS * STEPS * STEPS };
    double right = work->camera->width - 1, bottom = work->camera->height - 1;
    int shown = 0;
    *box = (ws_box2d){right, bottom, 0, 0};
    for (int i = 0; i < POINTS; i++) {
        const int along = i % STEPS, across = i / STEPS % STEPS, up = i / (STEPS * STEPS);
        ws_vec3 point = {body->length_m * (along / (STEPS - 1.0) - 0.5),
                         body->width_m * (across / (STEPS - 1.0) - 0.5),
                         body->height_m * up / (STEPS - 1.0)};
        point = ws_pose_apply(camera_from_car, point);
        ws_vec2 pixel;
        if (!ws_camera_project(work->camera, point, &pixel))
            continue;
        *box =
            (ws_box2d){fmin(box->x1, fmax(pixel.x, 0)), fmin(box->y1, fmax(pixel.y, 0)),
                       fmax(box->x2, fmin(pixel.x, right)), fmax(box->y2, fmin(pixel.y, bottom))};
        shown += ws_renderer_shows(work->renderer, point, body->length_m, &pixel);
    }
    return (double)shown / POINTS;
}

static ws_status label_car(labeller *work, int index)
{
    const double LEAST_SHOWN = 0.1;
    const ws_scene_car *car = &work->scene->cars[index];
    const ws_road_patch *body = &car->body;
    ws_pose camera_from_car =
        ws_pose_compose(work->camera_from_world, ws_world_from_car(work->scene, car, work->time_s));
    ws_vec3 centre = ws_pose_apply(&camera_from_car, (ws_vec3){0, 0, body->height_m / 2});
    ws_box2d box;
    double shown = bound_car(work, body, &camera_from_car, &box);
    if (shown < LEAST_SHOWN || ws_vec3_length(centre) > CAR_RANGE_M)
        return WS_OK;
    ws_vec3 forward = ws_mat3_apply(&camera_from_car.rotation, (ws_vec3){1, 0, 0});
    double rotation = atan2(-forward.z, forward.x);
    ws_box3d solid = {centre,        body->height_m,
                      body->width_m, body->length_m,
                      rotation,      remainder(rotation - atan2(centre.x, centre.z), 2 * M_PI)};
    ws_label_draft draft = {
        .category = "car",
        .id = CAR_IDS + index,
        .score = NAN,
        .attributes = {WS_FLAG("moving", car->speed_m_s != 0), WS_NUMBER("visible", shown, 2)},
        .box2d = &box,
        .box3d = &solid};
    return ws_record_add_label(work->record, "synth", &draft, NULL);
}

static ws_status label_scene(labeller *work)
{
    const ws_scene *scene = work->scene;
    WS_TRY(ws_record_drop_labels(work->record, "synth"));
    for (int i = 0; i < WS_SIDES; i++) {
        if (scene->sides[i].curb_height_m > 0)
            WS_TRY(label_curb(work, i));
        if (scene->sides[i].barrier != WS_BARRIER_NONE)
            WS_TRY(label_barrier(work, i));
    }
    for (int i = 0; scene->houses && i < WS_SIDES; i++)
        WS_TRY(label_houses(work, i));
    if (scene->island.height_m > 0)
        WS_TRY(label_island(work));
    for (int i = 0; i < scene->paint.count; i++)
        if (scene->paint.stripes[i].lane)
            WS_TRY(label_lane(work, i));
    for (int i = 0; i < scene->car_count; i++)
        WS_TRY(label_car(work, i));
    return label_relief(work);
}

ws_status ws_truth_add_labels(ws_renderer *renderer, const ws_camera *camera, const ws_shot *shot,
                              cJSON *record)
{
    labeller work = {.renderer = renderer,
                     .camera = camera,
                     .scene = shot->scene,
                     .time_s = shot->time_s,
                     .record = record,
                     .camera_from_world = ws_pose_inverse(shot->world_from_camera),
                     .vehicle_from_world =
                         ws_pose_inverse(ws_scene_world_from_vehicle(shot->scene, shot->time_s)),
                     .ego = ws_scene_ego_position(shot->scene, shot->time_s)};
    work.eye = ws_pose_apply(&work.vehicle_from_world, shot->world_from_camera.translation);
    ws_status status = label_scene(&work);
    WS_RELEASE(&work.path);
    WS_RELEASE(&work.pixels);
    WS_RELEASE(&work.points);
    return status;
}
