#include "eval/scorer.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "eval/rules/rules.h"
#include "image/image.h"

enum { MAX_CLASSES = 1000 };

const ws_score_options WS_SCORE_DEFAULTS = {
    .min_score = -INFINITY,
    .tolerance_px = NAN,
    .min_length_px = NAN,
    .line_width_px = NAN,
    .window = {0, 0, WS_MAX_IMAGE_SIDE, WS_MAX_IMAGE_SIDE},
    .far_m = INFINITY,
    .difficulty = WS_ANY_DIFFICULTY,
    .truth_scale = NAN,
};

/* Each list ends in an empty protocol. */
static const ws_protocol *const PROTOCOL_LISTS[] = {
    WS_LINE_PROTOCOLS,     WS_LIGHT_PROTOCOLS,         WS_POTHOLE_PROTOCOLS, WS_DISPARITY_PROTOCOLS,
    WS_POSITION_PROTOCOLS, WS_CURB_POSITION_PROTOCOLS, WS_KITTI_PROTOCOLS,   WS_BDD_DET_PROTOCOLS,
    WS_BDD_LANE_PROTOCOLS, WS_MASK_PROTOCOLS,
};

static void append_name(char *list, size_t size, const char *name)
{
    size_t length = strlen(list);
    snprintf(list + length, size - length, "%s%s", length ? ", " : "", name);
}

ws_status ws_protocol_find(const char *kind, const char *name, const ws_protocol **protocol)
{
    char kinds[256] = "", names[256] = "";
    const char *last_kind = NULL;
    for (size_t i = 0; i < WS_COUNT_OF(PROTOCOL_LISTS); i++) {
        for (const ws_protocol *p = PROTOCOL_LISTS[i]; p->kind; last_kind = p++->kind) {
            if (!ws_same_text(p->kind, last_kind))
                append_name(kinds, sizeof kinds, p->kind);
            if (strcmp(p->kind, kind) != 0)
                continue;
            *protocol = p;
            if (!name || strcmp(name, p->name) == 0 || ws_same_text(name, p->alias))
                return WS_OK;
            append_name(names, sizeof names, p->name);
        }
    }
    if (*names)
        return ws_fail(WS_ERR_ARGUMENT, "%s has no protocol '%s'; it has %s", kind, name, names);
    return ws_fail(WS_ERR_ARGUMENT, "unknown kind '%s'; there are %s", kind, kinds);
}

static ws_status read_class_ids(const char *list, bool *is_object)
{
    for (char *end;; list = end + 1) {
        long id = strtol(list, &end, 10);
        if (end == list || id < 0 || id > UINT8_MAX || (*end && *end != ','))
            return ws_fail(WS_ERR_ARGUMENT, "class ids run from 0 to 255, parted by commas");
        is_object[id] = true;
        if (!*end)
            return WS_OK;
    }
}

ws_status ws_scorer_start(const ws_protocol *protocol, const ws_score_options *options,
                          ws_scorer *scorer)
{
    *scorer = (ws_scorer){.protocol = protocol, .options = *options};
    if (isnan(options->tolerance_px))
        scorer->options.tolerance_px = protocol->tolerance_px;
    if (isnan(options->min_length_px))
        scorer->options.min_length_px = protocol->min_length_px;
    return options->class_ids ? read_class_ids(options->class_ids, scorer->is_object) : WS_OK;
}

bool ws_scorer_keeps(const ws_scorer *scorer, const ws_label *label)
{
    const char *const *category = scorer->protocol->categories;
    if (!scorer->protocol->keeps(label))
        return false;
    if (scorer->options.category)
        return ws_label_is(label, scorer->options.category);
    while (category && *category && !ws_label_is(label, *category))
        category++;
    return !category || *category;
}

static ws_status describe_limits(ws_scorer *scorer)
{
    const ws_score_options *options = &scorer->options;
    ws_box2d window = options->window, whole = WS_SCORE_DEFAULTS.window;
    char **rule = &scorer->rule;
    if (options->category)
        WS_TRY(ws_format(rule, "%s; category %s", *rule, options->category));
    if (window.x1 != whole.x1 || window.x2 != whole.x2)
        WS_TRY(ws_format(rule, "%s; columns %g to %g", *rule, window.x1, window.x2));
    if (window.y2 != whole.y2)
        WS_TRY(ws_format(rule, "%s; rows %g to %g", *rule, window.y1, window.y2));
    else if (window.y1 != whole.y1)
        WS_TRY(ws_format(rule, "%s; from row %g down", *rule, window.y1));
    if (isfinite(options->far_m))
        WS_TRY(ws_format(rule, "%s; %g to %g m away", *rule, options->near_m, options->far_m));
    return WS_OK;
}

ws_status ws_scorer_prepare(ws_scorer *scorer, const ws_label_set *truth,
                            const ws_label_set *results)
{
    WS_TRY(scorer->protocol->prepare(scorer, truth, results));
    if (isfinite(scorer->options.far_m) && !scorer->protocol->knows_range)
        return ws_fail(WS_ERR_ARGUMENT, "%s knows no distances", scorer->protocol->kind);
    if (scorer->protocol->whole_image &&
        ws_box2d_area(scorer->options.window) < ws_box2d_area(WS_SCORE_DEFAULTS.window))
        return ws_fail(WS_ERR_ARGUMENT,
                       "%s judges whole images, and takes no --min-row or --window",
                       scorer->protocol->kind);
    return describe_limits(scorer);
}

void ws_scorer_release(ws_scorer *scorer)
{
    free(scorer->rule);
    ws_strings_release(&scorer->classes);
    ws_strings_release(&scorer->notes);
    WS_RELEASE(&scorer->overlaps);
}

/* A class's name is in lower case, and has no control characters, which part a score's key. */
static char class_letter(char letter)
{
    return (char)(iscntrl((unsigned char)letter) ? ' ' : tolower((unsigned char)letter));
}

int ws_scorer_class(const ws_scorer *scorer, const char *name)
{
    for (size_t i = 0; i < scorer->classes.count; i++) {
        const char *known = scorer->classes.items[i], *given = name;
        while (*known && *given && *known == class_letter(*given))
            known++, given++;
        if (!*known && !*given)
            return (int)i;
    }
    return -1;
}

ws_status ws_scorer_add_class(ws_scorer *scorer, const char *name)
{
    if (ws_scorer_class(scorer, name) >= 0)
        return WS_OK;
    if (scorer->classes.count == MAX_CLASSES)
        return ws_fail(WS_ERR_LIMIT, "the labels have more than %d classes", MAX_CLASSES);
    WS_TRY(ws_strings_add(&scorer->classes, "%s", name));
    for (char *p = scorer->classes.items[scorer->classes.count - 1]; *p; p++)
        *p = class_letter(*p);
    return WS_OK;
}

ws_status ws_scorer_add_classes(ws_scorer *scorer, const char *list)
{
    char *copy = NULL, *rest;
    ws_status status = ws_format(&copy, "%s", list);
    for (char *from = copy, *name; status == WS_OK && (name = strtok_r(from, ",", &rest));
         from = NULL)
        status = ws_scorer_add_class(scorer, ws_trim(name));
    free(copy);
    return status;
}

ws_status ws_scorer_add_classes_of(ws_scorer *scorer, const ws_label_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        const ws_labels *labels = &set->items[i].labels;
        for (size_t k = 0; k < labels->count; k++)
            if (!labels->items[k].ignored)
                WS_TRY(ws_scorer_add_class(scorer, labels->items[k].category));
    }
    return WS_OK;
}

double ws_label_distance(const ws_label *label)
{
    if (label->has_box3d)
        return hypot(label->box3d.centre.x, label->box3d.centre.z);
    double distance = ws_label_number(label, "distance");
    if (!isnan(distance))
        return distance;
    for (size_t i = 0; i < label->poly3d.count; i++)
        distance = fmin(distance, hypot(label->poly3d.items[i].x, label->poly3d.items[i].y));
    return distance;
}

bool ws_scorer_in_range(const ws_scorer *scorer, const ws_label *label)
{
    if (scorer->options.near_m == 0 && isinf(scorer->options.far_m))
        return true;
    double distance = ws_label_distance(label);
    return !(distance < scorer->options.near_m || distance >= scorer->options.far_m);
}
