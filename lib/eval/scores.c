#include "eval/scores.h"

#include <stdarg.h>
#include <string.h>

static void clear(ws_scores *scores)
{
    for (size_t i = 0; i < scores->list.count; i++)
        free(scores->list.items[i].key);
    for (size_t i = 0; i < scores->curves.count; i++) {
        free(scores->curves.items[i].key);
        WS_RELEASE(&scores->curves.items[i].points);
    }
    scores->list.count = scores->curves.count = 0;
    ws_strings_release(&scores->notes);
    scores->status = WS_OK;
}

ws_status ws_scores_make(const ws_scorer *scorer, const ws_evidence *evidence, const int *weights,
                         ws_scores *scores)
{
    clear(scores);
    double *totals;
    WS_TRY(WS_NEW(totals, evidence->totals.count));
    for (size_t i = 0; i < evidence->tallies.count; i++) {
        const ws_tally *tally = &evidence->tallies.items[i];
        totals[tally->slot] += weights[tally->frame] * tally->amount;
    }
    scorer->protocol->summarise(scorer, &(ws_weighing){evidence, weights, totals}, scores);
    free(totals);
    return scores->status == WS_OK ? WS_OK : ws_fail_memory();
}

const ws_score *ws_scores_find(const ws_scores *scores, const char *key)
{
    for (size_t i = 0; i < scores->list.count; i++)
        if (strcmp(scores->list.items[i].key, key) == 0)
            return &scores->list.items[i];
    return NULL;
}

void ws_scores_release(ws_scores *scores)
{
    clear(scores);
    WS_RELEASE(&scores->list);
    WS_RELEASE(&scores->curves);
}

double ws_total(const ws_weighing *weighing, int slot)
{
    return (size_t)slot < weighing->evidence->totals.count ? weighing->totals[slot] : 0;
}

double ws_overall(const ws_weighing *weighing, int slot)
{
    const ws_doubles *totals = &weighing->evidence->totals;
    return (size_t)slot < totals->count ? totals->items[slot] : 0;
}

const ws_series *ws_series_at(const ws_weighing *weighing, int series)
{
    static const ws_series EMPTY = {0};
    const ws_evidence *evidence = weighing->evidence;
    return (size_t)series < evidence->series.count ? &evidence->series.items[series] : &EMPTY;
}

double ws_series_quantile(const ws_weighing *weighing, int series, double fraction)
{
    const ws_series *samples = ws_series_at(weighing, series);
    long count = 0, passed = 0;
    for (size_t i = 0; i < samples->count; i++)
        count += weighing->weights[samples->items[i].frame];
    double rank = (1 - fraction) * (double)(count - 1), above = NAN;
    for (size_t i = 0; count && i < samples->count; i++) {
        double key = samples->items[i].key;
        passed += weighing->weights[samples->items[i].frame];
        if (isnan(above) && (double)passed > floor(rank))
            above = key;
        if ((double)passed > ceil(rank))
            return above + (rank - floor(rank)) * (key - above);
    }
    return NAN;
}

double ws_series_mean(const ws_weighing *weighing, int series)
{
    const ws_series *samples = ws_series_at(weighing, series);
    double sum = 0, count = 0;
    for (size_t i = 0; i < samples->count; i++) {
        int weight = weighing->weights[samples->items[i].frame];
        sum += weight * samples->items[i].key;
        count += weight;
    }
    return ws_ratio(sum, count);
}

/* NULL where only values are wanted, or memory ran out. */
WS_PRINTF(2, 0)
static char *make_text(ws_scores *scores, const char *format, va_list arguments)
{
    char *text;
    if (scores->values_only)
        return NULL;
    if (vasprintf(&text, format, arguments) >= 0)
        return text;
    scores->status = WS_ERR_MEMORY;
    return NULL;
}

static void give_up(ws_scores *scores, char *text)
{
    free(text);
    scores->status = WS_ERR_MEMORY;
}

void ws_put_score(ws_scores *scores, ws_score_type type, double value, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *key = make_text(scores, format, arguments);
    va_end(arguments);
    if (WS_PUSH(&scores->list, (ws_score){key, type, value, NAN, NAN}) != WS_OK)
        give_up(scores, key);
}

void ws_put_curve(ws_scores *scores, const double *precisions, int count, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *key = make_text(scores, format, arguments);
    va_end(arguments);
    if (!key)
        return;
    if (WS_PUSH(&scores->curves, (ws_curve){.key = key}) != WS_OK) {
        give_up(scores, key);
        return;
    }
    ws_polyline *points = &scores->curves.items[scores->curves.count - 1].points;
    for (int i = 0; i < count; i++)
        if (WS_PUSH(points, (ws_vec2){(double)i / (count - 1), precisions[i]}) != WS_OK)
            give_up(scores, NULL);
}

void ws_put_note(ws_scores *scores, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *note = make_text(scores, format, arguments);
    va_end(arguments);
    if (note && WS_PUSH(&scores->notes, note) != WS_OK)
        give_up(scores, note);
}

void ws_put_verdicts(ws_scores *scores, const ws_weighing *weighing, int first_slot,
                     const char *prefix)
{
    double found = ws_total(weighing, first_slot + WS_FOUND);
    double missed = ws_total(weighing, first_slot + WS_MISSED);
    double right = ws_total(weighing, first_slot + WS_RIGHT);
    double wrong = ws_total(weighing, first_slot + WS_FALSE);
    double sensitivity = ws_percent(found, found + missed);
    double precision = ws_percent(right, right + wrong);
    ws_put_score(scores, WS_MERIT, sensitivity, "%ssensitivity", prefix);
    ws_put_score(scores, WS_MERIT, precision, "%sprecision", prefix);
    ws_put_score(scores, WS_MERIT, ws_harmonic_mean(sensitivity, precision), "%sf1", prefix);
    ws_put_score(scores, WS_COUNT, found + missed, "%slabels", prefix);
    ws_put_score(scores, WS_COUNT, found, "%sfound", prefix);
    ws_put_score(scores, WS_COUNT, missed, "%smissed", prefix);
    ws_put_score(scores, WS_COUNT, right, "%sright", prefix);
    ws_put_score(scores, WS_COUNT, wrong, "%sfalse", prefix);
    ws_put_score(scores, WS_COUNT, ws_total(weighing, first_slot + WS_DROPPED), "%sdropped",
                 prefix);
}
