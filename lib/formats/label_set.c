#include "formats/label_set.h"

#include <fnmatch.h>
#include <strings.h>

#include "formats/files.h"
#include "formats/image_file.h"
#include "formats/labels/readers.h"

/* Where data sets keep their truth. In a folder, the pattern that fits the most files picks them;
 * if none fits, every file of the right type counts. */
static const char *const SHAPE_PLACES[] = {"?(*/)label_?(0)2/*", "?(*/)labels/*",
                                           "?(*/)@(labels|*labelled|*annotations).@(json|yaml)",
                                           NULL};
static const char *const MASK_PLACES[] = {"?(*/)label?(s)/*",
                                          "?(*/)gt_image_2/*",
                                          "?(*/)semantic/*",
                                          "?(*/)masks/*",
                                          "?(*/)colormaps/*",
                                          "*_gtFine_labelIds.png",
                                          NULL};
static const char *const DISPARITY_PLACES[] = {
    "?(*/)disp_occ?(_0)/*", "?(*/)disp_noc?(_0)/*",
    "?(*/)disp?(arity)/*",  "?(*/)@(disp0GT.pfm|disp0.pfm|groundtruth.png)",
    "*[-_]disparity.png",   NULL};

static bool is_wanted(const char *const *names, const char *name)
{
    while (*names && strcasecmp(*names, name) != 0)
        names++;
    return *names;
}

/* Arrays grow in steps, which over a million labels would take more room than their items. */
static void *shrunk(void *items, size_t *capacity, size_t count, size_t item_size)
{
    void *exact = count ? malloc(count * item_size) : NULL;
    if (count && !exact)
        return items;
    if (count)
        memcpy(exact, items, count * item_size);
    free(items);
    *capacity = count;
    return exact;
}

#define SHRINK(array)                                                                              \
    ((array)->items =                                                                              \
         shrunk((array)->items, &(array)->capacity, (array)->count, sizeof *(array)->items))

static void strip_label(ws_label *label, const char *const *wanted)
{
    free(label->id);
    label->id = NULL;
    ws_label_attributes *attributes = &label->attributes;
    size_t kept = 0;
    for (size_t i = 0; i < attributes->count; i++) {
        ws_label_attribute attribute = attributes->items[i];
        if (is_wanted(wanted, attribute.name)) {
            attributes->items[kept++] = attribute;
        } else {
            free(attribute.name);
            free(attribute.text);
        }
    }
    attributes->count = kept;
    SHRINK(attributes);
    SHRINK(&label->shapes);
}

ws_status ws_label_intake_add(const ws_label_intake *intake, ws_label_frame *frame)
{
    const ws_label_request *request = intake->request;
    ws_labels *labels = &frame->labels;
    size_t kept = 0;
    for (size_t i = 0; i < labels->count; i++) {
        ws_label *label = &labels->items[i];
        if (request->keep && !request->keep(label, request->context)) {
            ws_label_release(label);
            continue;
        }
        if (request->attributes)
            strip_label(label, request->attributes);
        labels->items[kept++] = *label;
    }
    labels->count = kept;
    SHRINK(labels);
    SHRINK(&frame->attributes);
    WS_TRY(ws_copy_text(intake->origin, &frame->origin));
    WS_TRY(WS_PUSH(intake->set, *frame));
    *frame = (ws_label_frame){0};
    return WS_OK;
}

static bool is_yaml_name(const char *name)
{
    return ws_ends_with(name, ".yaml") || ws_ends_with(name, ".yml");
}

static bool is_shape_name(const char *name)
{
    if (ws_ends_with(name, ".txt"))
        return strcmp(ws_path_name(name), "classes.txt") != 0;
    return ws_ends_with(name, ".json") || ws_ends_with(name, ".jsonl") ||
           ws_ends_with(name, "annotations.yaml");
}

static bool is_map_name(const char *name)
{
    return ws_is_image_name(name) && !ws_ends_with(name, ".jpg") && !ws_ends_with(name, ".jpeg");
}

static ws_status add_map(const char *path, const ws_label_intake *intake)
{
    if (intake->request->files == WS_FILES_OF_SHAPES)
        return ws_fail(WS_ERR_FORMAT, "%s: an image, where boxes or lines are expected", path);
    ws_label_frame frame = {0};
    ws_status status = ws_copy_text(intake->name, &frame.name);
    if (status == WS_OK)
        status = ws_copy_text(path, &frame.map);
    if (status == WS_OK)
        status = ws_label_intake_add(intake, &frame);
    ws_label_frame_release(&frame);
    return status;
}

/* Records are often saved under any name, so a .txt file is looked into. */
static bool is_plain_text(const char *path)
{
    ws_text_reader reader;
    if (!ws_ends_with(path, ".txt") || ws_text_reader_open(path, &reader) != WS_OK)
        return false;
    int first = ws_text_reader_byte(&reader);
    ws_text_reader_close(&reader);
    return first != '{' && first != '[';
}

static ws_status read_file(const char *path, bool in_folder, const ws_label_intake *intake)
{
    if (ws_is_image_name(path))
        return add_map(path, intake);
    if (is_yaml_name(path))
        return ws_yaml_labels_read(path, intake);
    bool text = in_folder ? ws_ends_with(path, ".txt") : is_plain_text(path);
    ws_text_reader reader;
    WS_TRY(ws_text_reader_open(path, &reader));
    ws_status status =
        text ? ws_text_labels_read(&reader, intake) : ws_json_labels_read(&reader, intake);
    ws_text_reader_close(&reader);
    return status;
}

static bool fits(const char *pattern, const char *name)
{
    return fnmatch(pattern, name, FNM_EXTMATCH) == 0;
}

static const char *usual_place(const char *const *patterns, const ws_strings *names)
{
    const char *best = NULL;
    for (size_t most = 0; *patterns; patterns++) {
        size_t count = 0;
        for (size_t i = 0; i < names->count; i++)
            count += fits(*patterns, names->items[i]);
        if (count > most)
            best = *patterns, most = count;
    }
    return best;
}

static void keep_fitting(const char *pattern, ws_strings *names)
{
    size_t kept = 0;
    for (size_t i = 0; i < names->count; i++) {
        if (fits(pattern, names->items[i]))
            names->items[kept++] = names->items[i];
        else
            free(names->items[i]);
    }
    names->count = kept;
}

static ws_status list_folder(const char *folder, ws_label_files files, ws_strings *names)
{
    static const char *const ROAD_MASKS[] = {"*_road_+([0-9]).png", NULL};
    const char *const *places = files == WS_FILES_OF_MASKS ? MASK_PLACES : DISPARITY_PLACES;
    if (files != WS_FILES_OF_SHAPES)
        WS_TRY(ws_folder_search(folder, is_map_name, names));
    if (!names->count && files != WS_FILES_OF_DISPARITY) {
        places = SHAPE_PLACES;
        WS_TRY(ws_folder_search(folder, is_shape_name, names));
    }
    if (!names->count)
        return ws_fail(WS_ERR_FORMAT, "%s: no %s in this folder", folder,
                       files == WS_FILES_OF_DISPARITY ? "disparity maps" : "label or result files");
    size_t all = names->count;
    const char *place = usual_place(places, names);
    if (place)
        keep_fitting(place, names);
    if (files == WS_FILES_OF_MASKS && usual_place(ROAD_MASKS, names))
        keep_fitting(ROAD_MASKS[0], names); /* KITTI keeps its ego lanes among them */
    if (names->count < all)
        ws_notice("%s: reading %zu of its files, such as %s", folder, names->count,
                  names->items[0]);
    return WS_OK;
}

static ws_status add_class_name(void *names, char *line)
{
    return ws_strings_add(names, "%s", line);
}

static ws_status read_class_names(const char *given, const char *folder, ws_strings *names)
{
    static const char *const PLACES[] = {"classes.txt", "../classes.txt", "labels/classes.txt"};
    if (given)
        return ws_text_for_each_line(given, add_class_name, names);
    char *path = NULL;
    ws_status status = WS_OK;
    for (size_t i = 0; i < WS_COUNT_OF(PLACES) && status == WS_OK && !names->count; i++) {
        status = ws_format(&path, "%s/%s", folder, PLACES[i]);
        if (status == WS_OK && ws_is_file(path))
            status = ws_text_for_each_line(path, add_class_name, names);
    }
    free(path);
    return status;
}

typedef struct {
    ws_strings names, class_names;
    char *absolute, *path, *origin;
} set_reader;

static ws_status read_path(const char *path, set_reader *reader, ws_label_intake *intake)
{
    reader->absolute = realpath(path, NULL); /* NULL for a pipe */
    intake->class_names = &reader->class_names;
    if (strcmp(path, "-") == 0 || !ws_is_folder(path)) {
        intake->name = ws_path_name(path);
        intake->origin = reader->absolute;
        WS_TRY(ws_path_parent(path, &reader->path));
        if (ws_ends_with(path, ".txt"))
            WS_TRY(
                read_class_names(intake->request->names_path, reader->path, &reader->class_names));
        return read_file(path, false, intake);
    }
    WS_TRY(read_class_names(intake->request->names_path, path, &reader->class_names));
    WS_TRY(list_folder(path, intake->request->files, &reader->names));
    for (size_t i = 0; i < reader->names.count; i++) {
        intake->name = reader->names.items[i];
        WS_TRY(ws_format(&reader->path, "%s/%s", path, intake->name));
        WS_TRY(ws_format(&reader->origin, "%s/%s", reader->absolute ? reader->absolute : path,
                         intake->name));
        intake->origin = reader->origin;
        WS_TRY(read_file(reader->path, true, intake));
    }
    return WS_OK;
}

ws_status ws_label_set_read(const char *path, const ws_label_request *request, ws_label_set *set)
{
    static const ws_label_request EVERYTHING = {0};
    set_reader reader = {0};
    ws_label_intake intake = {.request = request ? request : &EVERYTHING, .set = set};
    ws_status status = read_path(path, &reader, &intake);
    ws_strings_release(&reader.names);
    ws_strings_release(&reader.class_names);
    free(reader.absolute);
    free(reader.path);
    free(reader.origin);
    return status;
}

void ws_label_set_release(ws_label_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        ws_label_frame_release(&set->items[i]);
    WS_RELEASE(set);
}
