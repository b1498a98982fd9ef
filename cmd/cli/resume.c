#include "cli/resume.h"

#include <errno.h>
#include <unistd.h>

#include "formats/files.h"
#include "formats/record.h"

static ws_status title_of(const ws_entry *entry, char **title)
{
    return ws_format(title, "%s%s%s", entry->video_name ? entry->video_name : "",
                     entry->video_name ? "/" : "", entry->name ? entry->name : "");
}

/* `before` is the entry of the record before, and becomes this one's. */
static ws_status note_record(cli_resume *resume, const char *line, ws_entry *before)
{
    cJSON *record;
    ws_entry entry = {0};
    WS_TRY(ws_json_parse(line, &record));
    ws_status status = ws_record_check(record);
    if (status == WS_OK)
        status = ws_entry_from_record(record, &entry);
    resume->failures += ws_json_text(record, "error") != NULL;
    cJSON_Delete(record);
    if (!entry.video_name)
        resume->replay_from = resume->names.count + 1;
    else if (!ws_same_text(entry.video_name, before->video_name))
        resume->replay_from = resume->names.count;
    ws_entry_release(before);
    *before = entry;
    WS_TRY(status);
    WS_TRY(WS_PUSH(&resume->names, NULL));
    return title_of(&entry, &resume->names.items[resume->names.count - 1]);
}

static ws_status take_records(cli_resume *resume, FILE *file, bool copy, off_t *whole_bytes)
{
    char *line = NULL;
    size_t capacity = 0;
    ws_entry before = {0};
    ws_status status = WS_OK;
    for (ssize_t length; status == WS_OK && (length = getline(&line, &capacity, file)) > 0;) {
        if (line[length - 1] != '\n' && line[0] == '{')
            break;
        status = ws_in_context(note_record(resume, line, &before), resume->path);
        *whole_bytes += length;
        if (status == WS_OK && copy)
            fputs(line, stdout);
    }
    ws_entry_release(&before);
    free(line);
    return status == WS_OK && ferror(file) ? ws_fail_errno(resume->path) : status;
}

ws_status cli_resume_start(const char *path, cli_resume *resume)
{
    resume->path = path;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return errno == ENOENT ? WS_OK : ws_fail_errno(path);
    bool in_place = ws_is_same_file(path, "/dev/stdout");
    off_t whole_bytes = 0;
    ws_status status = take_records(resume, file, !in_place, &whole_bytes);
    fclose(file);
    if (status == WS_OK && in_place &&
        (ftruncate(STDOUT_FILENO, whole_bytes) != 0 || fseek(stdout, 0, SEEK_END) != 0))
        return ws_fail_errno(path);
    return status;
}

ws_status cli_resume_check(const cli_resume *resume, size_t position, const ws_entry *entry)
{
    if (position >= resume->names.count)
        return WS_OK;
    char *title = NULL;
    ws_status status = title_of(entry, &title);
    if (status == WS_OK && !ws_same_text(resume->names.items[position], title))
        status = ws_fail(WS_ERR_ARGUMENT,
                         "%s: is of another run: record %zu is '%s', and the input has '%s'",
                         resume->path, position + 1, resume->names.items[position], title);
    free(title);
    return status;
}
