#include "nn/model.h"

#include <string.h>

#include "base/numeric.h"
#include "image/resize.h"

enum { MAX_IMAGES = 2, MAX_ASPECT = 16, LEVELS = 256 };

static int round_up(int size, int multiple)
{
    return (size + multiple - 1) / multiple * multiple;
}

static void choose_sizes(ws_model *model, const ws_image *image)
{
    const ws_model_input *input = &model->input;
    double across = (double)input->width / image->width,
           down = (double)input->height / image->height;
    if (input->fit == WS_FIT_INSIDE)
        across = down = WS_MIN(across, down);
    else if (input->fit == WS_FIT_HEIGHT)
        across = WS_MIN(down, (double)MAX_ASPECT * input->height / image->width);
    else if (input->fit == WS_FIT_NONE)
        across = down = 1;
    model->image_width = image->width;
    model->image_height = image->height;
    model->scaled_width = WS_MAX((int)lround(image->width * across), 1);
    model->scaled_height = WS_MAX((int)lround(image->height * down), 1);
    bool fixed = input->fit == WS_FIT_STRETCH || input->fit == WS_FIT_INSIDE;
    model->fed_width = fixed ? input->width : round_up(model->scaled_width, input->multiple);
    model->fed_height = fixed ? input->height : round_up(model->scaled_height, input->multiple);
}

static uint8_t gray_of(const uint8_t *rgb)
{
    return (uint8_t)((77 * rgb[0] + 150 * rgb[1] + 29 * rgb[2] + 128) >> 8);
}

/* The padding repeats the last column and row. */
static void fill_plane(const ws_model *model, int plane, float *values)
{
    const ws_model_input *input = &model->input;
    const ws_image *image = &model->scaled;
    float table[LEVELS];
    for (int level = 0; level < LEVELS; level++)
        table[level] = (float)((level * input->range / (LEVELS - 1) - input->mean[plane]) /
                               input->deviation[plane]);
    int step = image->channels;
    int channel = step == 1 ? 0 : input->channels == WS_CHANNELS_BGR ? 2 - plane : plane;
    bool mixes = step == 3 && input->channels == WS_CHANNELS_GRAY;
    for (int y = 0; y < model->fed_height; y++, values += model->fed_width) {
        const uint8_t *pixel = ws_row_u8(image, WS_MIN(y, image->height - 1));
        for (int x = 0; x < image->width; x++, pixel += step)
            values[x] = table[mixes ? gray_of(pixel) : pixel[channel]];
        for (int x = image->width; x < model->fed_width; x++)
            values[x] = values[x - 1];
    }
}

/* A pair goes in as two tensors, or as one with twice the channels. */
static ws_status run(ws_model *model, const ws_image *const *images, int count)
{
    int tensors = ws_network_input_count(model->network);
    int planes = model->input.channels == WS_CHANNELS_GRAY ? 1 : 3;
    if (count > MAX_IMAGES || (tensors != count && tensors != 1))
        return ws_fail(WS_ERR_FORMAT, "takes %d inputs, and there are %d images", tensors, count);
    choose_sizes(model, images[0]);
    ws_extents shape = {2, {1, planes * count / tensors}};
    WS_TRY(ws_extents_append(&shape, model->fed_height));
    WS_TRY(ws_extents_append(&shape, model->fed_width));
    size_t area = (size_t)model->fed_width * model->fed_height;
    WS_TRY(WS_RESIZE(&model->fed, area * planes * count));

    ws_tensor inputs[MAX_IMAGES];
    for (int i = 0; i < count; i++) {
        inputs[i] = (ws_tensor){.shape = shape, .values = model->fed.items + i * area * planes};
        WS_TRY(ws_image_resize(images[i], model->scaled_width, model->scaled_height,
                               (ws_resize_method)model->input.resize, &model->scaled));
        for (int plane = 0; plane < planes; plane++)
            fill_plane(model, plane, inputs[i].values + plane * area);
    }
    return ws_network_run(model->network, inputs);
}

ws_status ws_model_run(ws_model *model, const ws_image *const *images, int count)
{
    return ws_in_context(run(model, images, count), model->name);
}

void ws_model_release(ws_model *model)
{
    free(model->name);
    ws_network_destroy(model->network);
    ws_strings_release(&model->output.classes);
    WS_RELEASE(&model->output.groups);
    ws_image_release(&model->scaled);
    WS_RELEASE(&model->fed);
    *model = (ws_model){0};
}

ws_vec2 ws_model_image_point(const ws_model *model, double across, double down)
{
    return (ws_vec2){ws_resized_position(across * model->fed_width - 0.5, model->scaled_width,
                                         model->image_width),
                     ws_resized_position(down * model->fed_height - 0.5, model->scaled_height,
                                         model->image_height)};
}

static float activated(const ws_model_output *output, const float *values, int channels, int area)
{
    float own = values[output->channel * area], sum = 0;
    if (output->activation == WS_ACTIVATION_NONE)
        return own;
    if (output->activation == WS_ACTIVATION_SIGMOID)
        return ws_logisticf(own);
    for (int c = 0; c < channels; c++)
        sum += expf(values[c * area] - own);
    return 1 / sum;
}

/* The output's channel, activated, at the output's own resolution. */
static ws_status read_channel(const ws_model *model, float factor, ws_image *map)
{
    const ws_tensor *tensor = ws_network_output(model->network, model->output.index);
    const ws_extents *shape = &tensor->shape;
    int channels = shape->rank < 2 ? 0 : ws_extents_span(shape, 0, shape->rank - 2);
    if (model->output.channel >= channels || ws_tensor_count(tensor) == 0)
        return ws_fail(WS_ERR_FORMAT, "%s: an output of shape %s has no map in channel %d",
                       model->name, ws_extents_text(shape).text, model->output.channel);
    WS_TRY(ws_image_reshape(map, shape->sizes[shape->rank - 1], shape->sizes[shape->rank - 2], 1,
                            WS_F32));
    int area = (int)ws_image_pixels(map);
    float *values = map->data;
    for (int i = 0; i < area; i++) {
        float value = factor * activated(&model->output, tensor->values + i, channels, area);
        values[i] = isfinite(value) ? value : NAN;
    }
    return WS_OK;
}

static void cut_padding(const ws_model *model, ws_image *map)
{
    size_t width = (size_t)model->scaled_width;
    for (int y = 1; y < model->scaled_height; y++)
        memmove((float *)map->data + y * width, ws_row_f32(map, y), width * sizeof(float));
    map->width = model->scaled_width;
    map->height = model->scaled_height;
}

ws_status ws_model_map(ws_model *model, ws_image *map)
{
    bool is_disparity = model->output.kind == WS_OUTPUT_DISPARITY;
    double stretch = is_disparity ? (double)model->image_width / model->scaled_width : 1;
    ws_image *spare = &model->scaled;
    WS_TRY(read_channel(model, (float)(model->output.factor * stretch), spare));
    WS_TRY(ws_image_resize(spare, model->fed_width, model->fed_height, WS_RESIZE_LINEAR, map));
    cut_padding(model, map);
    if (!is_disparity)
        return WS_OK;
    ws_image_swap(map, spare);
    return ws_image_resize(spare, model->image_width, model->image_height, WS_RESIZE_LINEAR, map);
}
