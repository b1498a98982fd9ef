#include "dataset/entry.h"

#include <math.h>

#include "formats/record.h"

/* The members that a record keeps under "sources". */
static const struct {
    const char *key;
    size_t offset;
} SOURCES[] = {
    {"right", offsetof(ws_entry, right)},   {"disparity", offsetof(ws_entry, disparity)},
    {"lidar", offsetof(ws_entry, scan)},    {"poses", offsetof(ws_entry, poses)},
    {"camera", offsetof(ws_entry, camera)}, {"lens", offsetof(ws_entry, lens)},
    {"unit", offsetof(ws_entry, unit)},
};

static char **source_of(const ws_entry *entry, size_t index)
{
    return (char **)((char *)entry + SOURCES[index].offset);
}

static ws_status put_sources(const ws_entry *entry, cJSON *record)
{
    cJSON *sources, *calibration;
    WS_TRY(ws_json_object_at(record, "sources", &sources));
    for (size_t i = 0; i < WS_COUNT_OF(SOURCES); i++)
        if (*source_of(entry, i))
            WS_TRY(ws_json_put_text(sources, SOURCES[i].key, *source_of(entry, i)));
    if (entry->calibration.count == 0)
        return WS_OK;
    WS_TRY(ws_json_put(sources, "calibration", calibration = cJSON_CreateArray()));
    for (size_t i = 0; i < entry->calibration.count; i++)
        WS_TRY(ws_json_put_text(calibration, NULL, entry->calibration.items[i]));
    return WS_OK;
}

static bool has_plain_output_name(const ws_entry *entry)
{
    return ws_starts_with(entry->name, entry->output_name) &&
           !entry->output_name[ws_path_stem_length(entry->name)];
}

ws_status ws_entry_to_record(const ws_entry *entry, cJSON *record)
{
    WS_TRY(ws_json_put_number(record, "schema", WS_RECORD_SCHEMA, 0));
    if (entry->name)
        WS_TRY(ws_json_put_text(record, "name", entry->name));
    if (entry->video_name) {
        WS_TRY(ws_json_put_text(record, "videoName", entry->video_name));
        WS_TRY(ws_json_put_number(record, "frameIndex", (double)entry->index, 0));
    }
    if (isfinite(entry->timestamp_ms) && !ws_json_get(record, "timestamp"))
        WS_TRY(ws_json_put_number(record, "timestamp", entry->timestamp_ms, 0));
    if (entry->image)
        WS_TRY(ws_json_put_text(record, "url", entry->image));
    if (entry->name && entry->output_name && !has_plain_output_name(entry))
        WS_TRY(ws_json_put_text(record, "outputName", entry->output_name));
    return put_sources(entry, record);
}

static ws_status add_calibration(const cJSON *value, ws_entry *entry)
{
    char *path = NULL;
    ws_status status = ws_json_path(value, &path);
    if (status == WS_OK && path)
        status = ws_strings_add(&entry->calibration, "%s", path);
    free(path);
    return status;
}

ws_status ws_entry_from_record(const cJSON *record, ws_entry *entry)
{
    const double LARGEST_INDEX = 1e15;
    double index = ws_json_number(record, "frameIndex", ws_json_number(record, "index", -1));
    entry->index = fabs(index) < LARGEST_INDEX ? (long)index : -1;
    entry->timestamp_ms = ws_json_number(record, "timestamp", NAN);
    WS_TRY(ws_json_path(ws_json_get(record, "name"), &entry->name));
    if (!ws_same_text(ws_json_text(record, "videoName"), ""))
        WS_TRY(ws_json_path(ws_json_get(record, "videoName"), &entry->video_name));
    WS_TRY(ws_json_path(ws_json_get(record, "outputName"), &entry->output_name));
    WS_TRY(ws_json_path(ws_json_get(record, "url"), &entry->image));
    if (!entry->name && entry->image)
        WS_TRY(ws_format(&entry->name, "%s", ws_path_name(entry->image)));

    const cJSON *sources = ws_json_get(record, "sources");
    for (size_t i = 0; i < WS_COUNT_OF(SOURCES); i++)
        WS_TRY(ws_json_path(ws_json_get(sources, SOURCES[i].key), source_of(entry, i)));
    const cJSON *calibration = ws_json_get(sources, "calibration");
    WS_TRY(add_calibration(calibration, entry));
    for (const cJSON *path = calibration ? calibration->child : NULL; path; path = path->next)
        WS_TRY(add_calibration(path, entry));
    return WS_OK;
}

void ws_entry_release(ws_entry *entry)
{
    free(entry->name);
    free(entry->video_name);
    free(entry->output_name);
    free(entry->image);
    for (size_t i = 0; i < WS_COUNT_OF(SOURCES); i++)
        free(*source_of(entry, i));
    ws_strings_release(&entry->calibration);
    *entry = (ws_entry){.timestamp_ms = NAN};
}

void ws_entries_release(ws_entries *entries)
{
    for (size_t i = 0; i < entries->count; i++)
        ws_entry_release(&entries->items[i]);
    WS_RELEASE(entries);
}
