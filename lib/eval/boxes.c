#include "eval/boxes.h"

#include <string.h>

#include "base/numeric.h"

/* A quadrilateral cut by four lines has eight corners; rounding may add more. */
enum { MAX_CORNERS = 64 };

typedef struct {
    ws_vec2 corners[MAX_CORNERS];
    int count;
} polygon;

/* Keeps the part where x is at most `limit`, and turns it by a quarter for the next cut. */
static void cut_and_turn(const polygon *shape, double limit, polygon *kept)
{
    kept->count = 0;
    for (int i = 0; i < shape->count; i++) {
        ws_vec2 from = shape->corners[i], to = shape->corners[(i + 1) % shape->count];
        if (from.x <= limit)
            kept->corners[kept->count++] = (ws_vec2){from.y, -from.x};
        if ((from.x <= limit) != (to.x <= limit)) {
            double y = ws_vec2_mix(from, to, (limit - from.x) / (to.x - from.x)).y;
            kept->corners[kept->count++] = (ws_vec2){y, -limit};
        }
    }
}

/* `b` is clipped in the frame of `a`, where the cuts are exact and coinciding edges harmless. */
double ws_footprint_shared_area(const ws_box3d *a, const ws_box3d *b)
{
    double dx = b->centre.x - a->centre.x, dz = b->centre.z - a->centre.z;
    if (4 * (dx * dx + dz * dz) > ws_square(a->length + a->width + b->length + b->width))
        return 0;
    double cosine = cos(a->rotation_y_rad), sine = sin(a->rotation_y_rad);
    ws_box3d moved = *b;
    moved.centre = (ws_vec3){dx * cosine - dz * sine, 0, dx * sine + dz * cosine};
    moved.rotation_y_rad -= a->rotation_y_rad;
    ws_vec3 corners[8];
    ws_box3d_corners(&moved, corners);

    polygon shape, halfway;
    shape.count = 4;
    for (int i = 0; i < 4; i++)
        shape.corners[i] = (ws_vec2){corners[i].x, corners[i].z};
    for (int half_turn = 0; half_turn < 2; half_turn++) {
        cut_and_turn(&shape, a->length / 2, &halfway);
        cut_and_turn(&halfway, a->width / 2, &shape);
    }
    double twice_area = 0;
    for (int i = 0; i < shape.count; i++)
        twice_area += ws_vec2_cross(shape.corners[i], shape.corners[(i + 1) % shape.count]);
    return fabs(twice_area) / 2;
}

static double over_union(double shared, double a, double b)
{
    return shared > 0 ? shared / (a + b - shared) : 0;
}

double ws_footprint_overlap(const ws_box3d *a, const ws_box3d *b)
{
    return over_union(ws_footprint_shared_area(a, b), a->length * a->width, b->length * b->width);
}

double ws_box3d_overlap(const ws_box3d *a, const ws_box3d *b)
{
    if (isnan(a->centre.y) || isnan(b->centre.y))
        return 0;
    double top = WS_MAX(a->centre.y - a->height / 2, b->centre.y - b->height / 2);
    double bottom = WS_MIN(a->centre.y + a->height / 2, b->centre.y + b->height / 2);
    return over_union(ws_footprint_shared_area(a, b) * (bottom - top),
                      a->length * a->width * a->height, b->length * b->width * b->height);
}

static const struct {
    double height_px, occluded, truncated;
} KITTI_LIMITS[] = {
    [WS_EASY] = {40, 0, 0.15},
    [WS_MODERATE] = {25, 1, 0.30},
    [WS_HARD] = {25, 2, 0.50},
};

double ws_kitti_min_height(ws_difficulty difficulty)
{
    return KITTI_LIMITS[difficulty].height_px;
}

bool ws_kitti_counts(const ws_label *label, ws_difficulty difficulty)
{
    return difficulty == WS_ANY_DIFFICULTY ||
           (label->box2d.y2 - label->box2d.y1 > KITTI_LIMITS[difficulty].height_px &&
            !(ws_label_number(label, "occluded") > KITTI_LIMITS[difficulty].occluded) &&
            !(ws_label_number(label, "truncated") > KITTI_LIMITS[difficulty].truncated));
}

static ws_status apply_overlap(ws_scorer *scorer, char *item)
{
    char *equals = strchr(item, '=');
    double limit;
    if (!ws_parse_number(equals ? equals + 1 : item, &limit) || limit < 0 || limit >= 1)
        return ws_fail(WS_ERR_ARGUMENT, "overlap '%s': a limit is from 0 to under 1", item);
    if (equals)
        *equals = '\0';
    int only = equals ? ws_scorer_class(scorer, ws_trim(item)) : -1;
    if (equals && only < 0)
        return ws_fail(WS_ERR_ARGUMENT, "overlap: the class '%s' is not being scored", item);
    for (size_t i = 0; i < scorer->overlaps.count; i++)
        if (!equals || (size_t)only == i)
            scorer->overlaps.items[i] = limit;
    return WS_OK;
}

ws_status ws_scorer_set_overlaps(ws_scorer *scorer, double (*usual)(const char *class_name))
{
    for (size_t i = 0; i < scorer->classes.count; i++)
        WS_TRY(WS_PUSH(&scorer->overlaps, usual(scorer->classes.items[i])));
    char *copy = NULL, *rest;
    ws_status status =
        ws_format(&copy, "%s", scorer->options.overlaps ? scorer->options.overlaps : "");
    for (char *from = copy, *item; status == WS_OK && (item = strtok_r(from, ",", &rest));
         from = NULL)
        status = apply_overlap(scorer, item);
    free(copy);
    return status;
}

double ws_fit_of_boxes(const ws_scorer *scorer, const ws_label *label, const ws_label *detection)
{
    (void)scorer;
    double overlap = ws_box2d_overlap(label->box2d, detection->box2d);
    return overlap >= 0.5 ? overlap : 0;
}

/* It excuses any number of detections, and is no miss. */
static bool is_region(const ws_label *label)
{
    return label->ignored || ws_label_flag(label, "crowd");
}

ws_status ws_trial_confuse_objects(const ws_scorer *scorer, ws_trial *trial, ws_fit *fit,
                                   ws_class_of *class_of)
{
    const ws_label_list *labels = &trial->labels;
    bool *taken;
    WS_TRY(WS_NEW(taken, labels->count));
    ws_trial_rank(trial);
    for (size_t d = 0; d < trial->detections.count; d++) {
        const ws_label *detection = trial->detections.items[d];
        int given = class_of(scorer, detection);
        size_t best = labels->count;
        double best_fit = 0;
        for (size_t i = 0; given >= 0 && i < labels->count; i++) {
            double fitness = taken[i] ? 0 : fit(scorer, labels->items[i], detection);
            if (fitness > best_fit)
                best = i, best_fit = fitness;
        }
        if (best == labels->count && given >= 0)
            ws_trial_confuse(trial, -1, given, 1);
        if (best == labels->count || is_region(labels->items[best]))
            continue;
        taken[best] = true;
        ws_trial_confuse(trial, class_of(scorer, labels->items[best]), given, 1);
    }
    for (size_t i = 0; i < labels->count; i++)
        if (!taken[i] && !is_region(labels->items[i]) && class_of(scorer, labels->items[i]) >= 0)
            ws_trial_confuse(trial, class_of(scorer, labels->items[i]), -1, 1);
    free(taken);
    return WS_OK;
}
