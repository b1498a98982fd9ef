#include "detect/networks/boxes.h"

#include "base/numeric.h"
#include "image/bounds.h"

/* Bounds the suppression's time, and a record's length. */
enum { MAX_BOXES = 300 };

/* Sides as shares of the network's input. */
static ws_status offer(const ws_model *model, ws_scored_box found, ws_scored_boxes *boxes)
{
    const ws_strings *classes = &model->output.classes;
    if (!(found.score >= model->output.min_score) || (size_t)found.class_index >= classes->count ||
        !*classes->items[found.class_index])
        return WS_OK;
    ws_vec2 first = ws_model_image_point(model, found.box.x1, found.box.y1);
    ws_vec2 last = ws_model_image_point(model, found.box.x2, found.box.y2);
    found.box = ws_bounds_clip((ws_box2d){first.x, first.y, last.x, last.y}, model->image_width,
                               model->image_height);
    found.score = WS_MIN(found.score, 1);
    return found.box.x2 > found.box.x1 && found.box.y2 > found.box.y1 ? WS_PUSH(boxes, found)
                                                                      : WS_OK;
}

static ws_box2d box_about(double x, double y, double width, double height)
{
    return (ws_box2d){x - width / 2, y - height / 2, x + width / 2, y + height / 2};
}

static ws_status wrong_shape(const ws_tensor *output, const char *wanted)
{
    return ws_fail(WS_ERR_FORMAT, "an output has the shape %s, not %s",
                   ws_extents_text(&output->shape).text, wanted);
}

/* A cell holds objectness, four box terms and the classes' probabilities. */
static ws_status decode_fastestdet(const ws_model *model, ws_scored_boxes *boxes)
{
    enum { OBJECTNESS, X, Y, WIDTH, HEIGHT, CLASSES };
    const double OBJECTNESS_POWER = 0.6;
    const ws_tensor *output = ws_network_output(model->network, model->output.index);
    const int *sizes = output->shape.sizes;
    if (output->shape.rank != 4 || sizes[0] != 1 || sizes[1] <= CLASSES)
        return wrong_shape(output, "1x(5+CLASSES)xROWSxCOLUMNS");
    int rows = sizes[2], columns = sizes[3], area = rows * columns;
    for (int i = 0; i < area; i++) {
        const float *cell = output->values + i;
        int best = ws_index_of_greatest(cell + CLASSES * area, sizes[1] - CLASSES, area);
        int row = i / columns, column = i % columns;
        ws_box2d box = box_about(
            (column + tanhf(cell[X * area])) / columns, (row + tanhf(cell[Y * area])) / rows,
            ws_logisticf(cell[WIDTH * area]), ws_logisticf(cell[HEIGHT * area]));
        double score = pow(cell[OBJECTNESS], OBJECTNESS_POWER) *
                       pow(cell[(CLASSES + best) * area], 1 - OBJECTNESS_POWER);
        WS_TRY(offer(model, (ws_scored_box){box, best, score, NAN}, boxes));
    }
    return WS_OK;
}

/* A candidate holds its centre and size in input pixels, objectness (version 5 only) and the
 * classes' probabilities. Version 5 has one in each row, and version 8 one in each column. */
static ws_status decode_yolo(const ws_model *model, ws_scored_boxes *boxes)
{
    const ws_tensor *output = ws_network_output(model->network, model->output.index);
    bool in_rows = model->output.kind == WS_OUTPUT_YOLOV5;
    int count = output->shape.sizes[in_rows ? 1 : 2], fields = output->shape.sizes[in_rows ? 2 : 1];
    int first_class = in_rows ? 5 : 4, stride = in_rows ? 1 : count;
    if (output->shape.rank != 3 || output->shape.sizes[0] != 1 || fields <= first_class)
        return wrong_shape(output, in_rows ? "1xNx(5+CLASSES)" : "1x(4+CLASSES)xN");
    for (int i = 0; i < count; i++) {
        const float *field = output->values + (in_rows ? i * fields : i);
        int best = ws_index_of_greatest(field + first_class * stride, fields - first_class, stride);
        ws_box2d box =
            box_about(field[0] / model->fed_width, field[stride] / model->fed_height,
                      field[2 * stride] / model->fed_width, field[3 * stride] / model->fed_height);
        double score = field[(first_class + best) * stride] * (in_rows ? field[4] : 1);
        WS_TRY(offer(model, (ws_scored_box){box, best, score, NAN}, boxes));
    }
    return WS_OK;
}

/* Bin 0 is centred on 0. The best bin's centre is moved by its two neighbours' probabilities. */
static double viewpoint(const float *bins, int count)
{
    int best = ws_index_of_greatest(bins, count, 1);
    double before = bins[(best + count - 1) % count], after = bins[(best + 1) % count];
    double place = best + (after - before) / (before + bins[best] + after);
    return remainder(2 * M_PI * place / count, 2 * M_PI);
}

static ws_status decode_regions(const ws_model *model, ws_scored_boxes *boxes)
{
    int box_index, score_index, view_index;
    WS_TRY(ws_network_find_output(model->network, "boxes", &box_index));
    WS_TRY(ws_network_find_output(model->network, "scores", &score_index));
    const ws_tensor *corners = ws_network_output(model->network, box_index), *views = NULL;
    const ws_tensor *scores = ws_network_output(model->network, score_index);
    if (scores->shape.rank != 2 || scores->shape.sizes[1] == 0)
        return wrong_shape(scores, "NxCLASSES");
    int count = scores->shape.sizes[0], classes = scores->shape.sizes[1];
    if (!ws_extents_equal(&corners->shape, &(ws_extents){2, {count, 4}}))
        return wrong_shape(corners, "Nx4");
    if (ws_network_find_output(model->network, "viewpoints", &view_index) == WS_OK)
        views = ws_network_output(model->network, view_index);
    int bins = views ? WS_MAX(views->shape.sizes[2], 1) : 0;
    if (views && !ws_extents_equal(&views->shape, &(ws_extents){3, {count, classes, bins}}))
        return wrong_shape(views, "NxCLASSESxBINS");

    for (int i = 0; i < count; i++) {
        const float *side = corners->values + 4 * i;
        int best = ws_index_of_greatest(scores->values + i * classes, classes, 1);
        ws_box2d box = {side[0] / model->fed_width, side[1] / model->fed_height,
                        side[2] / model->fed_width, side[3] / model->fed_height};
        double alpha = views ? viewpoint(views->values + (i * classes + best) * bins, bins) : NAN;
        WS_TRY(offer(model, (ws_scored_box){box, best, scores->values[i * classes + best], alpha},
                     boxes));
    }
    return WS_OK;
}

static int by_falling_score(const void *first, const void *second)
{
    const ws_scored_box *a = first, *b = second;
    return a->score != b->score ? ws_order(b->score, a->score) : ws_order(a->box.x1, b->box.x1);
}

static void suppress(const ws_model_output *output, ws_scored_boxes *boxes)
{
    WS_SORT(boxes, by_falling_score);
    const int *groups = output->groups.items;
    size_t kept = 0;
    for (size_t i = 0; i < boxes->count && kept < MAX_BOXES; i++) {
        const ws_scored_box *box = &boxes->items[i], *better = boxes->items;
        while (better < boxes->items + kept &&
               (groups[better->class_index] != groups[box->class_index] ||
                ws_box2d_overlap(better->box, box->box) <= output->max_overlap))
            better++;
        if (better == boxes->items + kept)
            boxes->items[kept++] = *box;
    }
    boxes->count = kept;
}

ws_status ws_model_boxes(const ws_model *model, ws_scored_boxes *boxes)
{
    int kind = model->output.kind;
    boxes->count = 0;
    WS_TRY(ws_in_context(kind == WS_OUTPUT_REGIONS      ? decode_regions(model, boxes)
                         : kind == WS_OUTPUT_FASTESTDET ? decode_fastestdet(model, boxes)
                                                        : decode_yolo(model, boxes),
                         model->name));
    suppress(&model->output, boxes);
    return WS_OK;
}
