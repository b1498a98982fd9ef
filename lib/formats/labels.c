#include "formats/labels.h"

#include <strings.h>

#include "formats/labels/readers.h"
#include "image/image.h"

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

static ws_vec2 stretched(ws_vec2 point, ws_vec2 scale, ws_vec2 shift)
{
    return (ws_vec2){point.x * scale.x + shift.x, point.y * scale.y + shift.y};
}

static void stretch(ws_labels *labels, ws_vec2 scale, ws_vec2 shift)
{
    for (size_t i = 0; i < labels->count; i++) {
        ws_label *label = &labels->items[i];
        ws_vec2 first = stretched((ws_vec2){label->box2d.x1, label->box2d.y1}, scale, shift);
        ws_vec2 last = stretched((ws_vec2){label->box2d.x2, label->box2d.y2}, scale, shift);
        label->box2d = (ws_box2d){first.x, first.y, last.x, last.y};
        for (size_t s = 0; s < label->shapes.count; s++) {
            ws_polyline *line = &label->shapes.items[s].points;
            for (size_t k = 0; k < line->count; k++)
                line->items[k] = stretched(line->items[k], scale, shift);
        }
    }
}

void ws_label_frame_set_size(ws_label_frame *frame, int width, int height)
{
    if (frame->unit_coordinates) {
        stretch(&frame->labels, (ws_vec2){width, height}, (ws_vec2){0, 0});
    } else if (frame->width && frame->height &&
               (frame->width != width || frame->height != height)) {
        ws_vec2 scale = {(double)width / frame->width, (double)height / frame->height};
        stretch(&frame->labels, scale, (ws_vec2){(scale.x - 1) / 2, (scale.y - 1) / 2});
    }
    frame->width = width;
    frame->height = height;
    frame->unit_coordinates = false;
}

void ws_label_frame_scale(ws_label_frame *frame, double scale)
{
    stretch(&frame->labels, (ws_vec2){scale, scale}, (ws_vec2){0, 0});
    frame->width = (int)fmin(ceil(frame->width * scale), WS_MAX_IMAGE_SIDE);
    frame->height = (int)fmin(ceil(frame->height * scale), WS_MAX_IMAGE_SIDE);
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
    cJSON_Delete(frame->record);
    ws_attributes_release(&frame->attributes);
    ws_labels_release(&frame->labels);
    *frame = (ws_label_frame){0};
}
