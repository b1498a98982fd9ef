#include "formats/label_set.h"

#include <fnmatch.h>
#include <strings.h>

#include "formats/files.h"
#include "formats/image_file.h"
#include "formats/labels/readers.h"

enum { FILES_PER_SHARE = 32 };

/* Where data sets keep their truth. In a folder, the pattern that fits the most files picks them;
 * if none fits, every file of the right type counts. */
static const char *const SHAPE_PLACES[] = {"?(*/)label_?(0)2/*", "?(*/)labels/*", "data/*.txt",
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
    void *exact = count ? realloc(items, count * item_size) : NULL;
    if (count && !exact)
        return items;
    if (!count)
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
    for (size_t i = 0; i < label->shapes.count; i++)
        SHRINK(&label->shapes.items[i].points);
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

/* Leaves the names that fit first, in their order, and returns their number. */
static size_t move_up_fitting(const char *pattern, ws_strings *names)
{
    size_t kept = 0;
    for (size_t i = 0; i < names->count; i++) {
        char *name = names->items[i];
        if (fits(pattern, name)) {
            names->items[i] = names->items[kept];
            names->items[kept++] = name;
        }
    }
    return kept;
}

static void keep_fitting(const char *pattern, ws_strings *names)
{
    for (size_t kept = move_up_fitting(pattern, names); names->count > kept && names->count > 1;)
        free(names->items[--names->count]);
}

/* Masks in no usual place may be a data set's photographs, so shapes in a usual one come first. */
static ws_status list_masks_or_shapes(const char *folder, ws_strings *names,
                                      const char *const **places)
{
    *places = MASK_PLACES;
    WS_TRY(ws_folder_search(folder, is_map_name, names));
    if (usual_place(MASK_PLACES, names))
        return WS_OK;
    ws_strings shapes = {0};
    ws_status status = ws_folder_search(folder, is_shape_name, &shapes);
    if (!names->count || usual_place(SHAPE_PLACES, &shapes)) {
        ws_strings masks = *names;
        *names = shapes;
        shapes = masks;
        *places = SHAPE_PLACES;
    }
    ws_strings_release(&shapes);
    return status;
}

static ws_status list_folder(const char *folder, ws_label_files files, ws_strings *names)
{
    static const char *const ROAD_MASKS[] = {"*_road_+([0-9]).png", NULL};
    bool shapes = files == WS_FILES_OF_SHAPES;
    const char *const *places = shapes ? SHAPE_PLACES : DISPARITY_PLACES;
    WS_TRY(files == WS_FILES_OF_MASKS
               ? list_masks_or_shapes(folder, names, &places)
               : ws_folder_search(folder, shapes ? is_shape_name : is_map_name, names));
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

/* Some of a folder's files, which one thread reads. */
typedef struct {
    ws_label_set frames;
    ws_status status;
} share;

typedef struct {
    const char *path;
    const ws_label_request *request;
    char *absolute; /* NULL for a pipe */
    char *parent;
    ws_strings names, class_names;
    share *shares;
} set_reader;

static void read_share(void *context, int index, int worker)
{
    (void)worker;
    const set_reader *reader = context;
    share *own = &reader->shares[index];
    size_t first = (size_t)index * FILES_PER_SHARE;
    char *path = NULL, *origin = NULL;
    ws_status status = WS_OK;
    for (size_t i = first;
         i < reader->names.count && i < first + FILES_PER_SHARE && status == WS_OK; i++) {
        const char *name = reader->names.items[i];
        status = ws_format(&path, "%s/%s", reader->path, name);
        if (status == WS_OK)
            status = ws_format(&origin, "%s/%s", reader->absolute ? reader->absolute : reader->path,
                               name);
        ws_label_intake intake = {reader->request, &own->frames, name, origin,
                                  &reader->class_names};
        if (status == WS_OK)
            status = read_file(path, true, &intake);
    }
    own->status = status;
    free(path);
    free(origin);
}

static ws_status collect_share(set_reader *reader, int index, ws_label_set *set)
{
    share *own = &reader->shares[index];
    if (own->status != WS_OK) { /* again, to have the failure's text on this thread */
        ws_label_set_release(&own->frames);
        read_share(reader, index, 0);
    }
    WS_TRY(own->status);
    WS_TRY(WS_RESERVE(set, set->count + own->frames.count));
    for (size_t i = 0; i < own->frames.count; i++)
        set->items[set->count++] = own->frames.items[i];
    own->frames.count = 0;
    return WS_OK;
}

static ws_status read_folder(set_reader *reader, ws_label_set *set)
{
    WS_TRY(read_class_names(reader->request->names_path, reader->path, &reader->class_names));
    WS_TRY(list_folder(reader->path, reader->request->files, &reader->names));
    int count = (int)((reader->names.count + FILES_PER_SHARE - 1) / FILES_PER_SHARE);
    WS_TRY(WS_NEW(reader->shares, (size_t)count));
    ws_pool_run(reader->request->pool, count, read_share, reader);
    ws_status status = WS_OK;
    for (int i = 0; i < count; i++) {
        if (status == WS_OK)
            status = collect_share(reader, i, set);
        ws_label_set_release(&reader->shares[i].frames);
    }
    return status;
}

static ws_status read_single_file(set_reader *reader, ws_label_set *set)
{
    const char *path = reader->path;
    WS_TRY(ws_path_parent(path, &reader->parent));
    if (ws_ends_with(path, ".txt"))
        WS_TRY(read_class_names(reader->request->names_path, reader->parent, &reader->class_names));
    ws_label_intake intake = {reader->request, set, ws_path_name(path), reader->absolute,
                              &reader->class_names};
    return read_file(path, false, &intake);
}

ws_status ws_label_set_read(const char *path, const ws_label_request *request, ws_label_set *set)
{
    static const ws_label_request EVERYTHING = {0};
    set_reader reader = {
        .path = path, .request = request ? request : &EVERYTHING, .absolute = realpath(path, NULL)};
    bool folder = strcmp(path, "-") != 0 && ws_is_folder(path);
    ws_status status = folder ? read_folder(&reader, set) : read_single_file(&reader, set);
    ws_strings_release(&reader.names);
    ws_strings_release(&reader.class_names);
    free(reader.absolute);
    free(reader.parent);
    free(reader.shares);
    return status;
}

void ws_label_set_release(ws_label_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        ws_label_frame_release(&set->items[i]);
    WS_RELEASE(set);
}
