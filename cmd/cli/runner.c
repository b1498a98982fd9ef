#include "cli/runner.h"

#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/inputs.h"
#include "dataset/conveyor.h"

typedef struct {
    cli_frame frame;
    size_t position;
    bool decoded;
    enum { FINE, FAILED, FAILED_UPSTREAM } outcome;
} slot;

/* The frame last processed. */
typedef struct {
    char *video_name; /* NULL if the next frame cannot follow it */
    long index;
    int width, height;
    bool size_disputed; /* a frame since had another size */
} predecessor;

typedef struct {
    const cli_job *job;
    slot slots[WS_CONVEYOR_MAX_SLOTS];
    size_t taken, failures;
    predecessor before;
} runner;

/* Another thread may be waiting for standard input, so there is no winding down. */
static void exit_on_failure(ws_status status)
{
    if (status != WS_OK)
        _exit(cli_exit_status(status));
}

static bool names_a_file_of(const char *text, const ws_entry *entry)
{
    const char *paths[] = {entry->image, entry->right, entry->disparity, entry->scan};
    for (size_t i = 0; i < WS_COUNT_OF(paths); i++)
        if (paths[i] && strstr(text, paths[i]))
            return true;
    return false;
}

/* Turns a failure into the record's error, which always tells which frame it is about. */
static void note(slot *item, ws_status status)
{
    if (status <= WS_END)
        return;
    cli_frame *frame = &item->frame;
    const ws_entry *entry = &frame->entry;
    const char *name = entry->image ? entry->image : entry->scan ? entry->scan : entry->name;
    if (name && !names_a_file_of(ws_error_text(), entry))
        ws_in_context(status, name);
    item->outcome = FAILED;
    exit_on_failure(ws_json_put_text(frame->record, "error", ws_error_text()));
    exit_on_failure(ws_record_drop_labels(frame->record, frame->source));
}

static ws_status note_time(const cli_job *job, cli_frame *frame, const char *key, double start_ms,
                           bool shared)
{
    if (!job->timing || !key)
        return WS_OK;
    double spent_ms = ws_clock_ms() - start_ms;
    cJSON *timing;
    WS_TRY(ws_json_object_at(frame->record, "timing", &timing));
    /* An earlier command may have done the work of a stage that they share. */
    spent_ms += shared ? ws_json_number(timing, key, 0) : 0;
    return ws_json_put_number(timing, key, spent_ms, 3);
}

static ws_status protect_inputs(const cli_job *job, const ws_entry *entry)
{
    if (!(job->reads & CLI_READ_FRESH_PAIR))
        WS_TRY(cli_protect_file(entry->disparity));
    WS_TRY(cli_protect_file(entry->image));
    WS_TRY(cli_protect_file(entry->right));
    return cli_protect_file(entry->scan);
}

static bool take(void *context, int index)
{
    runner *self = context;
    const cli_job *job = self->job;
    slot *item = &self->slots[index];
    cli_frame *frame = &item->frame;
    ws_status status;
    do {
        cli_frame_clear(frame);
        status = ws_source_next(job->source, &frame->entry, &frame->record, &frame->image,
                                &item->decoded);
        if (status == WS_END)
            return false;
        item->position = self->taken++;
        exit_on_failure(cli_resume_check(job->resume, item->position, &frame->entry));
    } while (item->position < job->resume->replay_from);
    frame->source = job->command->name;
    item->outcome = ws_json_text(frame->record, "error") ? FAILED_UPSTREAM : FINE;
    note(item, status == WS_OK ? protect_inputs(job, &frame->entry) : status);
    return true;
}

static void load(void *context, int index)
{
    runner *self = context;
    slot *item = &self->slots[index];
    double start_ms = ws_clock_ms();
    if (item->outcome == FINE)
        note(item, cli_load_frame(&item->frame, self->job->reads, item->decoded));
    if (item->outcome == FINE)
        note(item, note_time(self->job, &item->frame, "read", start_ms, false));
}

/* One frame of another size is a stray; a second in a row starts the sequence anew. */
static ws_status link_to_predecessor(predecessor *before, cli_frame *frame)
{
    const ws_entry *entry = &frame->entry;
    frame->follows = entry->video_name && ws_same_text(entry->video_name, before->video_name) &&
                     entry->index > before->index;
    frame->previous_index = before->index;
    const ws_image *image = &frame->image;
    if (!frame->follows || !frame->has_image || !before->width ||
        (image->width == before->width && image->height == before->height))
        return WS_OK;
    frame->follows = false;
    if (before->size_disputed)
        return WS_OK;
    before->size_disputed = true;
    return ws_fail(WS_ERR_FORMAT, "is %dx%d in a sequence of %dx%d", image->width, image->height,
                   before->width, before->height);
}

static ws_status run_stages(const cli_job *job, cli_frame *frame)
{
    WS_TRY(ws_record_drop_labels(frame->record, frame->source));
    for (int i = 0; i < CLI_MAX_STAGES && job->command->stages[i]; i++) {
        const cli_stage *stage = job->command->stages[i];
        if (!stage->process)
            continue;
        double start_ms = ws_clock_ms();
        WS_TRY(stage->process(job->run, frame));
        WS_TRY(note_time(job, frame, stage->name, start_ms,
                         i + 1 < CLI_MAX_STAGES && job->command->stages[i + 1]));
    }
    return WS_OK;
}

static ws_status process_frame(runner *self, cli_frame *frame)
{
    predecessor *before = &self->before;
    WS_TRY(link_to_predecessor(before, frame));
    /* Should a stage fail, some have seen this frame and some not, so nothing may follow it. */
    free(before->video_name);
    *before = (predecessor){.index = frame->entry.index};
    WS_TRY(run_stages(self->job, frame));
    if (frame->has_image)
        before->width = frame->image.width, before->height = frame->image.height;
    return frame->entry.video_name ? ws_format(&before->video_name, "%s", frame->entry.video_name)
                                   : WS_OK;
}

static void process(void *context, int index)
{
    runner *self = context;
    slot *item = &self->slots[index];
    if (item->outcome == FINE)
        note(item, process_frame(self, &item->frame));
}

static bool is_replayed(const runner *self, const slot *item)
{
    return item->position < self->job->resume->names.count;
}

static void store(void *context, int index)
{
    runner *self = context;
    slot *item = &self->slots[index];
    if (item->outcome == FINE && !is_replayed(self, item))
        note(item, cli_frame_write_pending(&item->frame));
}

static void deliver(void *context, int index)
{
    runner *self = context;
    const slot *item = &self->slots[index];
    if (is_replayed(self, item))
        return;
    if (item->outcome != FINE) {
        self->failures++;
        cli_message("%s%s",
                    item->outcome == FAILED_UPSTREAM ? "passed on, having failed before: " : "",
                    ws_json_text(item->frame.record, "error"));
    }
    if (isatty(STDOUT_FILENO))
        cli_progress(NULL);
    exit_on_failure(ws_json_print_line(item->frame.record, stdout, "standard output"));
    char progress[64];
    size_t total = ws_source_count(self->job->source);
    snprintf(progress, sizeof progress, total ? "frame %zu of %zu" : "frame %zu",
             item->position + 1, total);
    cli_progress(progress);
}

ws_status cli_run_job(const cli_job *job, size_t *failures)
{
    const ws_entries *listing = ws_source_listing(job->source);
    for (size_t i = 0; i < listing->count && job->run->output; i++)
        WS_TRY(protect_inputs(job, &listing->items[i]));

    runner self = {.job = job, .failures = job->resume->failures};
    ws_conveyor_run(&(ws_conveyor){take, load, process, store, deliver, &self},
                    ws_pool_size(job->run->pool));
    for (int i = 0; i < WS_CONVEYOR_MAX_SLOTS; i++)
        cli_frame_release(&self.slots[i].frame);
    free(self.before.video_name);
    *failures = self.failures;
    if (self.taken < job->resume->names.count)
        return ws_fail(WS_ERR_ARGUMENT, "%s: is of another run: it has more records than the input",
                       job->resume->path);
    return WS_OK;
}
