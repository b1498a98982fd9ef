#include "dataset/source.h"

#include <string.h>

#include "dataset/discover.h"
#include "dataset/output_names.h"
#include "dataset/stream.h"
#include "formats/files.h"

struct ws_source {
    ws_source_options options;
    ws_overrides overrides;
    ws_output_names output_names;

    ws_entries listing;
    WS_ARRAY(size_t) chosen; /* indices into the listing */
    size_t next;

    bool streaming;
    ws_frame_stream stream;
    long position;
    char *first_video; /* of the stream; later sequences get subfolders */
};

static bool is_selected(const ws_selection *selection, long position)
{
    return position >= selection->first && position < selection->end &&
           (position - selection->first) % selection->step == 0;
}

static bool in_one_sequence(const ws_entry *a, const ws_entry *b)
{
    return a->video_name && ws_same_text(a->video_name, b->video_name);
}

/* A sequence goes whole to the shard in which its first frame falls. */
static void keep_shard(ws_source *source)
{
    const ws_selection *selection = &source->options.selection;
    const ws_entry *before = NULL;
    size_t kept = 0, shard = 0, count = source->chosen.count;
    for (size_t i = 0; i < count; i++) {
        const ws_entry *entry = &source->listing.items[source->chosen.items[i]];
        if (!before || !in_one_sequence(before, entry))
            shard = i * selection->shard_count / count + 1;
        if (shard == (size_t)selection->shard)
            source->chosen.items[kept++] = source->chosen.items[i];
        before = entry;
    }
    source->chosen.count = kept;
}

static ws_status choose_frames(ws_source *source)
{
    for (size_t i = 0; i < source->listing.count; i++)
        if (is_selected(&source->options.selection, (long)i))
            WS_TRY(WS_PUSH(&source->chosen, i));
    if (source->chosen.count == 0)
        return ws_fail(WS_ERR_ARGUMENT,
                       "--frames selects nothing: it counts positions from 0, and there are %zu",
                       source->listing.count);
    keep_shard(source);
    return WS_OK;
}

static ws_status name_sequence(const char *input, ws_entry *entries, size_t count)
{
    char *folder = NULL, *name = NULL;
    ws_status status =
        ws_is_folder(input) ? ws_path_tidy(input, &folder) : ws_path_parent(input, &folder);
    if (status == WS_OK)
        status = ws_folder_own_name(folder, &name);
    if (status == WS_OK)
        status = ws_entries_make_sequence(entries, count, name);
    free(folder);
    free(name);
    return status;
}

/* With --sequence, each folder is one, and so is each run of files named one by one. */
static ws_status list_inputs(ws_source *source, ws_discovery *discovery)
{
    const ws_source_options *options = &source->options;
    const ws_layout_request request = {options->overrides.camera, options->scans};
    ws_entries *listing = &source->listing;
    for (size_t i = 0, first = 0; i < options->input_count; i++) {
        const char *input = options->inputs[i];
        if (ws_is_frame_stream(input))
            return ws_fail(WS_ERR_ARGUMENT, "%s: records or video must be the only input", input);
        WS_TRY(ws_discover_frames(discovery, input, &request, listing));
        if (i + 1 < options->input_count && !ws_is_folder(input) &&
            !ws_is_folder(options->inputs[i + 1]))
            continue;
        if (options->sequence && !listing->items[first].video_name)
            WS_TRY(name_sequence(input, listing->items + first, listing->count - first));
        first = listing->count;
    }
    return WS_OK;
}

static bool share_folder(const ws_entry *a, const ws_entry *b)
{
    if (!a->image != !b->image) /* a scan that lacks its image */
        return true;
    const char *first = a->image ? a->image : a->scan, *second = b->image ? b->image : b->scan;
    size_t length = strlen(first) - strlen(a->name);
    return length == strlen(second) - strlen(b->name) && strncmp(first, second, length) == 0;
}

/* Two drives whose folders are called the same are two sequences, and the later gets ~2, ~3... */
static ws_status part_namesakes(ws_entries *listing, ws_strings *names)
{
    for (size_t first = 0, end; first < listing->count; first = end) {
        ws_entry *run = &listing->items[first];
        for (end = first + 1; end < listing->count && in_one_sequence(run, &listing->items[end]) &&
                              share_folder(run, &listing->items[end]);)
            end++;
        if (!run->video_name)
            continue;
        int namesakes = 0;
        for (size_t i = 0; i < names->count; i++)
            namesakes += strcmp(names->items[i], run->video_name) == 0;
        WS_TRY(ws_strings_add(names, "%s", run->video_name));
        for (size_t i = first; i < end && namesakes; i++)
            WS_TRY(ws_format(&listing->items[i].video_name, "%s~%d", names->items[names->count - 1],
                             namesakes + 1));
    }
    return WS_OK;
}

static ws_status open_listing(ws_source *source)
{
    ws_discovery discovery = {0};
    ws_strings names = {0};
    ws_status status = list_inputs(source, &discovery);
    bool picked_by_hand = false; /* such a sequence may take its frames from anywhere */
    for (size_t i = 0; i < source->options.input_count && source->options.sequence; i++)
        picked_by_hand |= !ws_is_folder(source->options.inputs[i]);
    if (status == WS_OK && !picked_by_hand)
        status = part_namesakes(&source->listing, &names);
    ws_discovery_release(&discovery);
    ws_strings_release(&names);
    WS_TRY(status);
    ws_entry *entries = source->listing.items;
    size_t count = source->listing.count;
    bool several = false;
    for (size_t i = 1; i < count; i++)
        several |= !ws_same_text(entries[i].video_name, entries[0].video_name);
    for (size_t i = 0; i < count; i++)
        WS_TRY(ws_output_names_assign(&source->output_names, &entries[i], several));
    ws_output_names_release(&source->output_names);
    WS_TRY(ws_overrides_apply(&source->overrides, entries, count));
    return choose_frames(source);
}

static ws_status start(ws_source *source)
{
    const ws_source_options *options = &source->options;
    WS_TRY(ws_overrides_open(&options->overrides, &source->overrides));
    source->streaming = options->input_count == 1 && ws_is_frame_stream(options->inputs[0]);
    if (!source->streaming)
        return open_listing(source);
    if (options->selection.shard_count > 1)
        return ws_fail(WS_ERR_ARGUMENT, "--shard goes on the first command of a pipeline, "
                                        "whose inputs are folders or images");
    return ws_frame_stream_open(options->inputs[0], &source->stream);
}

ws_status ws_source_open(const ws_source_options *options, ws_source **source)
{
    WS_TRY(WS_NEW(*source, 1));
    (*source)->options = *options;
    ws_status status = start(*source);
    if (status != WS_OK) {
        ws_source_close(*source);
        *source = NULL;
    }
    return status;
}

void ws_source_close(ws_source *source)
{
    if (!source)
        return;
    ws_overrides_close(&source->overrides);
    ws_output_names_release(&source->output_names);
    ws_entries_release(&source->listing);
    WS_RELEASE(&source->chosen);
    ws_frame_stream_close(&source->stream);
    free(source->first_video);
    free(source);
}

const ws_entries *ws_source_listing(const ws_source *source)
{
    return &source->listing;
}

bool ws_source_has_records(const ws_source *source)
{
    return source->streaming && !source->stream.video;
}

size_t ws_source_count(const ws_source *source)
{
    return source->chosen.count;
}

static ws_status next_selected(ws_source *source, ws_entry *entry, cJSON **record, ws_image *pixels)
{
    const ws_selection *selection = &source->options.selection;
    while (source->position < selection->end) {
        ws_status status = ws_frame_stream_next(&source->stream, entry, record, pixels);
        if (is_selected(selection, source->position++) || source->stream.ended)
            return status;
        ws_entry_release(entry);
        cJSON_Delete(*record);
        *record = NULL;
    }
    return WS_END;
}

/* Whether the user names another file than `used`, and no folder that holds it. */
static bool supersedes(const char *given, const char *used)
{
    return given && used && !ws_is_same_file(given, used) && !ws_starts_with(used, given);
}

/* Drops what was derived from files that are now replaced. */
static void forget_outdated(const ws_override_paths *given, ws_entry *entry, cJSON *record)
{
    if (entry->calibration.count &&
        supersedes(given->calibration[0], entry->calibration.items[0])) {
        cJSON_DeleteItemFromObjectCaseSensitive(record, "mount");
        cJSON_DeleteItemFromObjectCaseSensitive(record, "motion");
    }
    if (supersedes(given->right, entry->right)) {
        cJSON_DeleteItemFromObjectCaseSensitive(ws_json_get(record, "sources"), "disparity");
        free(entry->disparity);
        entry->disparity = NULL;
    }
}

static ws_status next_streamed(ws_source *source, ws_entry *entry, cJSON **record, ws_image *pixels)
{
    WS_TRY(next_selected(source, entry, record, pixels));
    if (source->options.sequence && !entry->video_name)
        WS_TRY(ws_format(&entry->video_name, "stdin"));
    if (entry->index < 0)
        entry->index = source->position - 1;
    if (entry->video_name && !source->first_video)
        WS_TRY(ws_format(&source->first_video, "%s", entry->video_name));
    if (source->stream.video) /* numbered, so there is no need to remember them */
        WS_TRY(ws_format(&entry->output_name, "%06ld", entry->index));
    else
        WS_TRY(ws_output_names_assign(&source->output_names, entry,
                                      !ws_same_text(entry->video_name, source->first_video)));
    forget_outdated(&source->options.overrides, entry, *record);
    return ws_overrides_apply(&source->overrides, entry, 1);
}

static ws_status next_listed(ws_source *source, ws_entry *entry)
{
    if (source->next == source->chosen.count)
        return WS_END;
    ws_entry *listed = &source->listing.items[source->chosen.items[source->next++]];
    *entry = *listed;
    *listed = (ws_entry){0};
    return WS_OK;
}

ws_status ws_source_next(ws_source *source, ws_entry *entry, cJSON **record, ws_image *pixels,
                         bool *decoded)
{
    *record = NULL;
    *decoded = source->stream.video;
    ws_status status = source->streaming ? next_streamed(source, entry, record, pixels)
                                         : next_listed(source, entry);
    if (status == WS_END)
        return status;
    if (!*record)
        *record = cJSON_CreateObject();
    WS_TRY(ws_entry_to_record(entry, *record));
    return status;
}
