/* Lays a study out in tables. */
#include <string.h>

#include "metrics/outputs.h"
#include "metrics/tables.h"

typedef struct {
    const metrics_study *study;
    const ws_protocol *protocol;
    table_list tables;
} sheet;

typedef struct {
    char text[96];
} figure;

static int decimals_of(const ws_score *score)
{
    return score->type == WS_COUNT                                  ? 0
           : score->type == WS_ERROR_SIZE || score->type == WS_BIAS ? 3
                                                                    : 2;
}

static figure value_of(const ws_score *score)
{
    figure value = {"-"};
    if (!isnan(score->value))
        snprintf(value.text, sizeof value.text, "%.*f", decimals_of(score), score->value);
    return value;
}

static figure interval_of(const ws_score *score)
{
    figure interval = {""};
    int decimals = decimals_of(score) == 2 ? 1 : decimals_of(score);
    if (!isnan(score->value + score->low))
        snprintf(interval.text, sizeof interval.text, "(%.*f, %.*f)", decimals, score->low,
                 decimals, score->high);
    return interval;
}

static ws_status add_figure(ws_strings *cells, const ws_score *score)
{
    figure interval = interval_of(score);
    return ws_strings_add(cells, "%s%s%s", value_of(score).text, *interval.text ? " " : "",
                          interval.text);
}

/* `header` ends in NULL; more columns may be added before the first row. */
static ws_status add_table(sheet *page, const char *title, size_t text_columns,
                           const char *const *header, table **added)
{
    WS_TRY(WS_PUSH(&page->tables, (table){.text_columns = text_columns}));
    table *made = *added = &page->tables.items[page->tables.count - 1];
    for (; header[made->columns]; made->columns++)
        WS_TRY(ws_strings_add(&made->cells, "%s", header[made->columns]));
    return title ? ws_format(&made->title, "%s", title) : WS_OK;
}

#define HEADER(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char *column_of(const ws_score *score)
{
    const char *tab = strrchr(score->key, '\t');
    return tab ? tab + 1 : score->key;
}

static size_t row_length(const ws_score *score)
{
    return (size_t)(column_of(score) - score->key);
}

static ws_status add_headline(sheet *page)
{
    const ws_scores *scores = &page->study->run.scores;
    table *headline = NULL;
    for (const ws_score *s = scores->list.items; s < scores->list.items + scores->list.count; s++) {
        if (row_length(s))
            continue;
        if (!headline)
            WS_TRY(add_table(page, NULL, 1, HEADER("score", "value", "95% interval"), &headline));
        WS_TRY(ws_strings_add(&headline->cells, "%s", s->key));
        WS_TRY(ws_strings_add(&headline->cells, "%s", value_of(s).text));
        WS_TRY(ws_strings_add(&headline->cells, "%s", interval_of(s).text));
    }
    return WS_OK;
}

static bool has_columns(const table *cells, const ws_score *row, size_t count)
{
    for (size_t i = 0; i < count && cells->columns == count + 1; i++)
        if (strcmp(cells->cells.items[i + 1], column_of(&row[i])) != 0)
            return false;
    return cells->columns == count + 1;
}

/* Rows that have the same columns share a table, from `first_table` on. */
typedef struct {
    size_t first_table;
    const char *corner, *group; /* the group is NULL for the whole run */
} section;

static ws_status add_row(sheet *page, section part, const ws_score *row, size_t count)
{
    table *cells = NULL;
    for (size_t i = part.first_table; i < page->tables.count; i++)
        if (has_columns(&page->tables.items[i], row, count))
            cells = &page->tables.items[i];
    if (!cells) {
        WS_TRY(add_table(page, NULL, 1, HEADER(part.corner), &cells));
        for (size_t i = 0; i < count; i++, cells->columns++)
            WS_TRY(ws_strings_add(&cells->cells, "%s", column_of(&row[i])));
    }
    size_t skipped = ws_starts_with(row->key, "classes\t") ? strlen("classes\t") : 0;
    int length = (int)(row_length(row) - skipped);
    WS_TRY(ws_strings_add(&cells->cells, "%s%s%.*s", part.group ? part.group : "",
                          part.group && length ? " " : "", length ? length - 1 : 0,
                          row->key + skipped));
    for (size_t i = 0; i < count; i++)
        WS_TRY(add_figure(&cells->cells, &row[i]));
    return WS_OK;
}

static ws_status add_rows(sheet *page, section part, const ws_scores *scores)
{
    const ws_score *end = scores->list.items + scores->list.count;
    for (const ws_score *row = scores->list.items, *next; row < end; row = next) {
        size_t length = row_length(row);
        for (next = row;
             next < end && row_length(next) == length && strncmp(next->key, row->key, length) == 0;)
            next++;
        if ((length || part.group) && is_shown(page->protocol, row))
            WS_TRY(add_row(page, part, row, (size_t)(next - row)));
    }
    return WS_OK;
}

static const char *judgement_of(const ws_score *lead)
{
    if (!(lead->low > 0 || lead->high < 0))
        return "";
    if (lead->type == WS_BIAS)
        return "differs";
    return (lead->low > 0) == (lead->type == WS_MERIT) ? "better" : "worse";
}

static ws_status add_comparison(sheet *page)
{
    const metrics_study *study = page->study;
    table *cells;
    WS_TRY(add_table(page, "Against the other run, resampled in pairs:", 1,
                     HEADER("score", "this", "other", "difference", "this is"), &cells));
    for (size_t i = 0; i < study->lead.list.count; i++) {
        const ws_score *lead = &study->lead.list.items[i];
        if (isnan(lead->value) || lead->type == WS_COUNT)
            continue;
        WS_TRY(ws_strings_add(&cells->cells, "%s", score_name(page->protocol, lead->key).text));
        WS_TRY(
            ws_strings_add(&cells->cells, "%s", value_of(&study->run.scores.list.items[i]).text));
        WS_TRY(
            ws_strings_add(&cells->cells, "%s", value_of(&study->other.scores.list.items[i]).text));
        WS_TRY(add_figure(&cells->cells, lead));
        WS_TRY(ws_strings_add(&cells->cells, "%s", judgement_of(lead)));
    }
    return WS_OK;
}

static ws_status add_confusion(sheet *page)
{
    const metrics_study *study = page->study;
    size_t side = study->scorer.classes.count + 1;
    table *cells;
    WS_TRY(add_table(page, "Confusion, with the truth by rows and what was detected by columns:", 1,
                     HEADER("truth"), &cells));
    for (size_t i = 0; i < side; i++)
        if (confusion_class(study, i) && ++cells->columns)
            WS_TRY(ws_strings_add(&cells->cells, "%s", confusion_class(study, i)));
    for (size_t i = 0; i < side; i++) {
        if (!confusion_class(study, i))
            continue;
        WS_TRY(ws_strings_add(&cells->cells, "%s", confusion_class(study, i)));
        for (size_t k = 0; k < side; k++)
            if (confusion_class(study, k))
                WS_TRY(ws_strings_add(&cells->cells, "%.0f",
                                      study->run.evidence.confusion.items[i * side + k]));
    }
    return WS_OK;
}

static ws_status add_mistake(void *cells, const ws_frame_pair *pair, const ws_mark *mark)
{
    const ws_label *label = mark->label;
    WS_TRY(ws_strings_add(cells, "%s", pair_title(pair).text));
    WS_TRY(ws_strings_add(cells, "%s", mark->verdict == WS_MISSED ? "missed" : "false"));
    WS_TRY(ws_strings_add(cells, "%s", label ? label->category : "region"));
    WS_TRY(label && !isnan(label->score) ? ws_strings_add(cells, "%.3f", label->score)
                                         : ws_strings_add(cells, "%s", ""));
    const double corners[] = {mark->box.x1, mark->box.y1, mark->box.x2, mark->box.y2};
    for (size_t i = 0; i < WS_COUNT_OF(corners); i++)
        WS_TRY(ws_strings_add(cells, "%.0f", corners[i]));
    return WS_OK;
}

static ws_status add_list(sheet *page)
{
    const metrics_run *run = &page->study->run;
    table *cells;
    if (!page->protocol->loss) {
        WS_TRY(add_table(page, NULL, 3,
                         HEADER("frame", "verdict", "category", "score", "x1", "y1", "x2", "y2"),
                         &cells));
        return study_visit_mistakes(page->study, add_mistake, &cells->cells);
    }
    WS_TRY(add_table(page, NULL, 1, HEADER("frame", page->protocol->loss), &cells));
    for (size_t i = 0; i < run->pairs.count; i++) {
        WS_TRY(ws_strings_add(&cells->cells, "%s", pair_title(&run->pairs.items[i]).text));
        WS_TRY(ws_strings_add(&cells->cells, "%.2f", run->evidence.frames.items[i].loss));
    }
    return WS_OK;
}

static ws_status lay_out(sheet *page)
{
    const metrics_study *study = page->study;
    WS_TRY(add_headline(page));
    WS_TRY(add_rows(page, (section){page->tables.count, "", NULL}, &study->run.scores));
    section groups = {page->tables.count, study->request->by, NULL};
    for (size_t i = 0; i < study->groups.count; i++) {
        groups.group = study->groups.items[i].name;
        WS_TRY(add_rows(page, groups, &study->groups.items[i].scores));
    }
    if (study->request->others.count)
        WS_TRY(add_comparison(page));
    if (study->run.evidence.confusion.count)
        WS_TRY(add_confusion(page));
    return study->request->list ? add_list(page) : WS_OK;
}

static ws_status add_csv_rows(const sheet *page, const char *group, const ws_scores *scores,
                              ws_strings *cells)
{
    for (const ws_score *s = scores->list.items; s < scores->list.items + scores->list.count; s++) {
        if (!is_shown(page->protocol, s))
            continue;
        key_text name = score_name(page->protocol, s->key);
        const char *const texts[] = {page->protocol->kind, page->protocol->name, group, name.text};
        const double values[] = {s->value, s->low, s->high};
        for (size_t i = 0; i < WS_COUNT_OF(texts); i++)
            WS_TRY(ws_strings_add(cells, "%s", texts[i]));
        for (size_t i = 0; i < WS_COUNT_OF(values); i++)
            WS_TRY(isnan(values[i]) ? ws_strings_add(cells, "%s", "")
                                    : ws_strings_add(cells, "%.*g", i ? 6 : 12, values[i]));
    }
    return WS_OK;
}

/* A CSV file is one table, so it has a row for each score. */
static ws_status lay_out_csv(sheet *page)
{
    const metrics_study *study = page->study;
    if (study->request->list)
        return add_list(page);
    table *all;
    WS_TRY(add_table(page, NULL, 0,
                     HEADER("kind", "protocol", "group", "score", "value", "low", "high"), &all));
    WS_TRY(add_csv_rows(page, "all", &study->run.scores, &all->cells));
    for (size_t i = 0; i < study->groups.count; i++)
        WS_TRY(add_csv_rows(page, study->groups.items[i].name, &study->groups.items[i].scores,
                            &all->cells));
    WS_TRY(add_csv_rows(page, "other", &study->other.scores, &all->cells));
    return add_csv_rows(page, "difference", &study->lead, &all->cells);
}

static bool has_flat_interval(const ws_scores *scores)
{
    for (const ws_score *s = scores->list.items; s < scores->list.items + scores->list.count; s++)
        if (s->type == WS_MERIT && s->low == 100)
            return true;
    return false;
}

static ws_status print_heading(const metrics_study *study, output_format format, FILE *stream,
                               char **line)
{
    const ws_protocol *protocol = study->scorer.protocol;
    WS_TRY(ws_format(line, "%s, protocol %s: %s.", protocol->kind, protocol->name,
                     study->scorer.rule));
    print_paragraph(*line, format, stream);
    WS_TRY(ws_format(line, "%zu labelled frame%s.", study->truth.count,
                     study->truth.count == 1 ? "" : "s"));
    if (study->resamples)
        WS_TRY(ws_format(line,
                         "%s In brackets, 95%% intervals from %d resamples of %d %s, seed %d.",
                         *line, study->resamples, study->units.count,
                         study->units.sequences ? "sequences and single frames" : "frames",
                         study->request->seed));
    print_paragraph(*line, format, stream);
    if (has_flat_interval(&study->run.scores))
        print_paragraph("Resampling cannot bound a perfect score: no mistake in n objects allows "
                        "a rate of up to about 3/n.",
                        format, stream);
    for (size_t i = 0; format != AS_TABLE && i < study->notes.count; i++) {
        WS_TRY(ws_format(line, "Note: %s.", study->notes.items[i]));
        print_paragraph(*line, format, stream);
    }
    return WS_OK;
}

ws_status print_sheet(const metrics_study *study, output_format format, FILE *stream)
{
    sheet page = {.study = study, .protocol = study->scorer.protocol};
    char *line = NULL;
    ws_status status = format == AS_CSV ? lay_out_csv(&page) : lay_out(&page);
    if (status == WS_OK && format != AS_CSV)
        status = print_heading(study, format, stream, &line);
    for (size_t i = 0; status == WS_OK && i < page.tables.count; i++)
        print_table(&page.tables.items[i], format, stream);
    tables_release(&page.tables);
    free(line);
    return status;
}
