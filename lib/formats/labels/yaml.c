/* Traffic lights in YAML: a list of images, each with its boxes. */
#include <strings.h>
#include <yaml.h>

#include "formats/labels/readers.h"

enum { MAX_FILE_BYTES = 64 << 20 };

static yaml_node_t *member(yaml_document_t *document, const yaml_node_t *map, const char *key)
{
    if (!map || map->type != YAML_MAPPING_NODE)
        return NULL;
    for (yaml_node_pair_t *p = map->data.mapping.pairs.start; p < map->data.mapping.pairs.top;
         p++) {
        const yaml_node_t *name = yaml_document_get_node(document, p->key);
        if (name->type == YAML_SCALAR_NODE && strcmp((char *)name->data.scalar.value, key) == 0)
            return yaml_document_get_node(document, p->value);
    }
    return NULL;
}

static const char *text_of(const yaml_node_t *node)
{
    return node && node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

static double number_of(const yaml_node_t *node)
{
    double value;
    return text_of(node) && ws_parse_number(text_of(node), &value) ? value : NAN;
}

/* Udacity's key, or else Bosch's. */
static yaml_node_t *either(yaml_document_t *document, const yaml_node_t *map, const char *key,
                           const char *other_key)
{
    yaml_node_t *node = member(document, map, key);
    return node ? node : member(document, map, other_key);
}

/* Bosch's classes add a direction, as in "RedLeft". */
static const char *colour_of(const char *class_name)
{
    static const char *const COLOURS[] = {"red", "yellow", "green"};
    for (size_t i = 0; i < WS_COUNT_OF(COLOURS); i++)
        if (strncasecmp(class_name, COLOURS[i], strlen(COLOURS[i])) == 0)
            return COLOURS[i];
    return "none";
}

static ws_status add_light(yaml_document_t *document, const yaml_node_t *node, ws_labels *labels)
{
    const char *class_name = text_of(either(document, node, "class", "label"));
    ws_box2d box = {number_of(either(document, node, "xmin", "x_min")),
                    number_of(either(document, node, "ymin", "y_min")),
                    number_of(either(document, node, "x_width", "x_max")),
                    number_of(either(document, node, "y_height", "y_max"))};
    if (!class_name || isnan(box.x1 + box.y1 + box.x2 + box.y2))
        return ws_fail(WS_ERR_FORMAT, "line %zu: a light needs a class and four numbers",
                       node->start_mark.line + 1);
    if (member(document, node, "x_width")) {
        box.x2 += box.x1;
        box.y2 += box.y1;
    }
    ws_label *label;
    WS_TRY(ws_labels_add(labels, "traffic light", &label));
    label->has_box2d = true;
    label->box2d = box;
    return ws_attribute_add(&label->attributes, "trafficLightColor", colour_of(class_name), NAN);
}

static ws_status read_frame(yaml_document_t *document, const yaml_node_t *node,
                            ws_label_frame *frame)
{
    const char *name = text_of(either(document, node, "filename", "path"));
    const yaml_node_t *lights = either(document, node, "annotations", "boxes");
    if (!name || !lights || lights->type != YAML_SEQUENCE_NODE)
        return ws_fail(WS_ERR_FORMAT, "line %zu: an image needs a filename and annotations",
                       node->start_mark.line + 1);
    WS_TRY(ws_copy_text(name, &frame->name));
    for (yaml_node_item_t *item = lights->data.sequence.items.start;
         item < lights->data.sequence.items.top; item++)
        WS_TRY(add_light(document, yaml_document_get_node(document, *item), &frame->labels));
    return WS_OK;
}

/* Udacity's files list some images twice, with the same light drawn again. The first stands. */
static bool is_listed(const ws_label_set *set, size_t first, const char *name)
{
    for (size_t i = first; i < set->count; i++)
        if (strcmp(set->items[i].name, name) == 0)
            return true;
    return false;
}

static ws_status read_frames(yaml_document_t *document, const ws_label_intake *intake)
{
    const yaml_node_t *root = yaml_document_get_root_node(document);
    if (!root || root->type != YAML_SEQUENCE_NODE)
        return ws_fail(WS_ERR_FORMAT, "not a list of images with traffic lights");
    size_t first = intake->set->count;
    for (yaml_node_item_t *item = root->data.sequence.items.start;
         item < root->data.sequence.items.top; item++) {
        ws_label_frame frame = {0};
        ws_status status = read_frame(document, yaml_document_get_node(document, *item), &frame);
        if (status == WS_OK && !is_listed(intake->set, first, frame.name))
            status = ws_label_intake_add(intake, &frame);
        ws_label_frame_release(&frame);
        WS_TRY(status);
    }
    return WS_OK;
}

static ws_status parse(const ws_text *text, const ws_label_intake *intake)
{
    yaml_parser_t parser;
    yaml_document_t document;
    if (!yaml_parser_initialize(&parser))
        return ws_fail_memory();
    yaml_parser_set_input_string(&parser, (const unsigned char *)text->items, text->count);
    ws_status status;
    if (yaml_parser_load(&parser, &document)) {
        status = read_frames(&document, intake);
        yaml_document_delete(&document);
    } else {
        status = ws_fail(WS_ERR_FORMAT, "not valid YAML on line %zu: %s",
                         parser.problem_mark.line + 1, parser.problem ? parser.problem : "");
    }
    yaml_parser_delete(&parser);
    return status;
}

ws_status ws_yaml_labels_read(const char *path, const ws_label_intake *intake)
{
    ws_text text = {0};
    ws_status status = ws_text_read(path, MAX_FILE_BYTES, &text);
    if (status == WS_OK)
        status = ws_in_context(parse(&text, intake), path);
    WS_RELEASE(&text);
    return status;
}
