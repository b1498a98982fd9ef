/* Reads labels and results, pairs their frames, and says what did not pair. */
#include <string.h>

#include "formats/files.h"
#include "metrics/study.h"

typedef struct {
    const ws_scorer *scorer;
    const char *source;
} label_filter;

static bool passes(const ws_label *label, const void *context)
{
    const label_filter *filter = context;
    return (!filter->source || ws_same_text(label->source, filter->source)) &&
           (!filter->scorer || ws_scorer_keeps(filter->scorer, label));
}

ws_status read_label_files(const metrics_study *study, const ws_scorer *scorer,
                           const cli_words *paths, const char *source, ws_label_set *set)
{
    const metrics_request *request = study->request;
    bool unchanged = !scorer && !source && !request->label_width && request->scale == 1;
    label_filter filter = {scorer, source};
    ws_label_request wanted = {.files = scorer ? scorer->protocol->files : WS_FILES_OF_SHAPES,
                               .keep = passes,
                               .context = &filter,
                               .attributes = scorer ? scorer->protocol->attributes : NULL,
                               .names_path = request->names,
                               .keep_records =
                                   unchanged && !ws_same_text(request->convert_to, "kitti"),
                               .pool = study->pool};
    for (size_t i = 0; i < paths->count; i++)
        WS_TRY(ws_label_set_read(paths->items[i], &wanted, set));
    return WS_OK;
}

static int compare_texts(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "");
}

/* Byte by byte, as BDD100K's kit orders frames, on which its ties depend. */
static int compare_frames(const void *first, const void *second)
{
    const ws_label_frame *a = first, *b = second;
    int order = compare_texts(a->video_name, b->video_name);
    order = order ? order : compare_texts(a->name, b->name);
    return order ? order : compare_texts(a->origin, b->origin);
}

static bool is_one_file(const cli_words *paths, const ws_label_set *set)
{
    return paths->count == 1 && set->count == 1 && set->items[0].origin &&
           strcmp(ws_path_name(paths->items[0]), set->items[0].name) == 0;
}

static ws_status pair_up(const ws_label_set *truth, metrics_run *run)
{
    long *partners;
    WS_TRY(WS_RESIZE(&run->pairs, truth->count));
    WS_TRY(WS_NEW(partners, truth->count));
    ws_status status = ws_pair_frames(truth, &run->results, partners);
    for (size_t i = 0; status == WS_OK && i < truth->count; i++)
        run->pairs.items[i] = (ws_frame_pair){
            &truth->items[i], partners[i] < 0 ? NULL : &run->results.items[partners[i]]};
    free(partners);
    return status;
}

static size_t count_paired(const metrics_run *run)
{
    size_t count = 0;
    for (size_t i = 0; i < run->pairs.count; i++)
        count += run->pairs.items[i].result != NULL;
    return count;
}

static ws_status read_run(metrics_study *study, const cli_words *paths, metrics_run *run)
{
    const metrics_request *request = study->request;
    ws_label_set *truth = &study->truth, *results = &run->results;
    WS_TRY(read_label_files(study, &study->scorer, paths, request->source, results));
    if (is_one_file(&request->labels, truth) && is_one_file(paths, results))
        WS_TRY(ws_format(&results->items[0].name, "%s", truth->items[0].name));
    WS_TRY(pair_up(truth, run));
    if (!results->count)
        return request->only_paired
                   ? ws_fail(WS_ERR_FORMAT, "there are no records, so nothing is left to score")
                   : ws_strings_add(&study->notes, "%s holds no records",
                                    strcmp(paths->items[0], "-") == 0 ? "standard input"
                                                                      : paths->items[0]);
    if (count_paired(run))
        return WS_OK;
    return ws_fail(
        WS_ERR_FORMAT, "no frame in common: the labels have '%s', and the results have '%s'",
        ws_frame_title_of(&truth->items[0]).text, ws_frame_title_of(&results->items[0]).text);
}

static void drop_unpaired_truth(metrics_study *study)
{
    size_t kept = 0;
    for (size_t i = 0; i < study->truth.count; i++) {
        if (study->run.pairs.items[i].result)
            study->truth.items[kept++] = study->truth.items[i];
        else
            ws_label_frame_release(&study->truth.items[i]);
    }
    study->truth.count = kept;
}

static ws_status add_empty_frame(const ws_label_frame *like, ws_label_set *truth)
{
    WS_TRY(WS_PUSH(truth, (ws_label_frame){0}));
    ws_label_frame *added = &truth->items[truth->count - 1];
    const char *const from[] = {like->name, like->video_name, like->url};
    char **to[] = {&added->name, &added->video_name, &added->url};
    for (size_t i = 0; i < WS_COUNT_OF(from); i++)
        if (from[i])
            WS_TRY(ws_format(to[i], "%s", from[i]));
    return WS_OK;
}

static ws_status choose_frames(metrics_study *study)
{
    const metrics_run *run = &study->run;
    bool *paired;
    WS_TRY(WS_NEW(paired, run->results.count));
    for (size_t i = 0; i < run->pairs.count; i++)
        if (run->pairs.items[i].result)
            paired[run->pairs.items[i].result - run->results.items] = true;
    if (study->request->only_paired)
        drop_unpaired_truth(study);
    ws_status status = WS_OK;
    for (size_t i = 0; study->request->all_frames && i < run->results.count && status == WS_OK; i++)
        if (!paired[i])
            status = add_empty_frame(&run->results.items[i], &study->truth);
    free(paired);
    return status == WS_OK ? pair_up(&study->truth, &study->run) : status;
}

static ws_status settle_sizes(metrics_study *study, metrics_run *run)
{
    for (size_t i = 0; i < run->pairs.count; i++) {
        const ws_label_frame *partner = run->pairs.items[i].result;
        ws_label_frame *truth = &study->truth.items[i];
        WS_TRY(study_settle_size(study, truth, partner));
        if (!partner)
            continue;
        ws_label_frame *result = &run->results.items[partner - run->results.items];
        WS_TRY(study_settle_size(study, result, truth));
        if (truth->width && result->width &&
            (truth->width != result->width || truth->height != result->height))
            return ws_fail(WS_ERR_FORMAT,
                           "%s: labelled at %dx%d, but the results are for %dx%d; "
                           "--label-size scales them",
                           pair_title(&run->pairs.items[i]).text, truth->width, truth->height,
                           result->width, result->height);
    }
    return WS_OK;
}

static void scale_set(ws_label_set *set, double scale)
{
    for (size_t i = 0; i < set->count && scale != 1; i++)
        ws_label_frame_scale(&set->items[i], scale);
}

static ws_status note_gap(metrics_study *study, const ws_strings *titles, const char *what)
{
    enum { SHOWN = 3 };
    if (!titles->count)
        return WS_OK;
    WS_TRY(ws_strings_add(&study->notes, "%zu of %zu labelled frames %s, and count as all missed:",
                          titles->count, study->truth.count, what));
    char **note = &study->notes.items[study->notes.count - 1];
    for (size_t i = 0; i < titles->count && i < SHOWN; i++)
        WS_TRY(ws_format(note, "%s%s %s", *note, i ? "," : "", titles->items[i]));
    return titles->count > SHOWN ? ws_format(note, "%s and %zu more", *note, titles->count - SHOWN)
                                 : WS_OK;
}

static ws_status note_gaps(metrics_study *study)
{
    metrics_gaps *gaps = &study->gaps;
    const metrics_run *run = &study->run;
    for (size_t i = 0; i < run->pairs.count; i++) {
        const ws_label_frame *result = run->pairs.items[i].result;
        ws_strings *list = !result ? &gaps->missing
                           : result->failed && !result->labels.count && !result->map ? &gaps->failed
                           : result->empty_file                                      ? &gaps->empty
                                                                                     : NULL;
        if (list)
            WS_TRY(ws_strings_add(list, "%s", pair_title(&run->pairs.items[i]).text));
    }
    gaps->unlabelled = run->results.count - count_paired(run);
    WS_TRY(note_gap(study, &gaps->missing, "are missing from the results"));
    WS_TRY(note_gap(study, &gaps->empty, "have an empty result file"));
    WS_TRY(note_gap(study, &gaps->failed, "have a record with an error"));
    size_t lacking = study->other.pairs.count - count_paired(&study->other);
    return lacking
               ? ws_strings_add(&study->notes, "the other run lacks %zu labelled frames", lacking)
               : WS_OK;
}

static size_t count_contents(const ws_label_set *set)
{
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++)
        count += set->items[i].labels.count + (set->items[i].map != NULL);
    return count;
}

static ws_status note_sources(metrics_study *study)
{
    const ws_label_set *results = &study->run.results;
    const char *first = NULL, *source = study->request->source;
    if (!count_contents(&study->truth))
        WS_TRY(ws_strings_add(&study->notes, "the labels hold nothing that %s scores",
                              study->request->kind));
    if (ws_is_folder(study->request->results.items[0]) && results->count &&
        results->items[0].origin && study->truth.items[0].origin &&
        ws_is_same_file(results->items[0].origin, study->truth.items[0].origin))
        WS_TRY(ws_strings_add(&study->notes,
                              "%s is scored against itself; name the detections, or pipe them in",
                              results->items[0].origin));
    if (source && !count_contents(results))
        return ws_strings_add(&study->notes, "the results hold nothing from the source '%s'",
                              source);
    for (size_t i = 0; i < results->count; i++) {
        for (size_t k = 0; k < results->items[i].labels.count; k++) {
            const char *own = results->items[i].labels.items[k].source;
            first = first ? first : own;
            if (own && strcmp(own, first) != 0)
                return ws_strings_add(&study->notes,
                                      "detections of %s and of %s are scored together; "
                                      "--source picks one",
                                      first, own);
        }
    }
    return WS_OK;
}

ws_status study_read(metrics_study *study)
{
    const metrics_request *request = study->request;
    WS_TRY(study_index_images(study));
    WS_TRY(read_label_files(study, &study->scorer, &request->labels, NULL, &study->truth));
    if (!study->truth.count)
        return ws_fail(WS_ERR_FORMAT, "%s: there are no labelled frames", request->labels.items[0]);
    WS_SORT(&study->truth, compare_frames);
    WS_TRY(read_run(study, &request->results, &study->run));
    if (request->only_paired || request->all_frames)
        WS_TRY(choose_frames(study));
    if (request->others.count)
        WS_TRY(read_run(study, &request->others, &study->other));
    WS_TRY(settle_sizes(study, &study->run));
    WS_TRY(settle_sizes(study, &study->other));
    scale_set(&study->truth, request->scale);
    scale_set(&study->run.results, request->scale);
    scale_set(&study->other.results, request->scale);
    WS_TRY(note_gaps(study));
    return note_sources(study);
}
