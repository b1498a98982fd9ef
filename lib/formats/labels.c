#include "formats/labels.h"

#include <strings.h>

#include "formats/labels/readers.h"

const ws_label_attribute *ws_attribute_find(const ws_label_attributes *attributes, const char *name)
{
    for (size_t i = 0; i < attributes->count; i++)
        if (strcasecmp(attributes->items[i].name, name) == 0)
            return &attributes->items[i];
    return NULL;
}

ws_status ws_attribute_add(ws_label_attributes *attributes, const char *name, const char *text,
                           double number)
{
    WS_TRY(WS_PUSH(attributes, (ws_label_attribute){.number = number}));
    ws_label_attribute *added = &attributes->items[attributes->count - 1];
    WS_TRY(ws_copy_text(name, &added->name));
    return ws_copy_text(text, &added->text);
}

void ws_attributes_release(ws_label_attributes *attributes)
{
    for (size_t i = 0; i < attributes->count; i++) {
        free(attributes->items[i].name);
        free(attributes->items[i].text);
    }
    WS_RELEASE(attributes);
}

const char *ws_label_text(const ws_label *label, const char *name)
{
    const ws_label_attribute *attribute = ws_attribute_find(&label->attributes, name);
    return attribute ? attribute->text : NULL;
}

double ws_label_number(const ws_label *label, const char *name)
{
    const ws_label_attribute *attribute = ws_attribute_find(&label->attributes, name);
    return attribute ? attribute->number : NAN;
}

bool ws_label_flag(const ws_label *label, const char *name)
{
    return ws_label_number(label, name) > 0;
}

bool ws_label_is(const ws_label *label, const char *category)
{
    return strcasecmp(label->category, category) == 0;
}

ws_status ws_labels_add(ws_labels *labels, const char *category, ws_label **added)
{
    WS_TRY(WS_PUSH(labels, (ws_label){.score = NAN, .alpha_rad = NAN}));
    *added = &labels->items[labels->count - 1];
    return ws_copy_text(category, &(*added)->category);
}

static void scale_label(ws_label *label, double width, double height)
{
    ws_box2d box = label->box2d;
    label->box2d = (ws_box2d){box.x1 * width, box.y1 * height, box.x2 * width, box.y2 * height};
    for (size_t i = 0; i < label->shapes.count; i++) {
        ws_polyline *line = &label->shapes.items[i].points;
        for (size_t k = 0; k < line->count; k++)
            line->items[k] = (ws_vec2){line->items[k].x * width, line->items[k].y * height};
    }
}

void ws_label_frame_set_size(ws_label_frame *frame, int width, int height)
{
    frame->width = width;
    frame->height = height;
    for (size_t i = 0; frame->unit_coordinates && i < frame->labels.count; i++)
        scale_label(&frame->labels.items[i], width, height);
    frame->unit_coordinates = false;
}

void ws_label_release(ws_label *label)
{
    free(label->category);
    free(label->id);
    free(label->source);
    free(label->run_lengths);
    ws_attributes_release(&label->attributes);
    for (size_t i = 0; i < label->shapes.count; i++)
        WS_RELEASE(&label->shapes.items[i].points);
    WS_RELEASE(&label->shapes);
    WS_RELEASE(&label->poly3d);
}

void ws_labels_release(ws_labels *labels)
{
    for (size_t i = 0; i < labels->count; i++)
        ws_label_release(&labels->items[i]);
    WS_RELEASE(labels);
}

void ws_label_frame_release(ws_label_frame *frame)
{
    free(frame->name);
    free(frame->video_name);
    free(frame->url);
    free(frame->map);
    free(frame->origin);
    ws_attributes_release(&frame->attributes);
    ws_labels_release(&frame->labels);
    *frame = (ws_label_frame){0};
}
