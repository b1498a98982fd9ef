/* For CI: --require and --baseline. */
#include <string.h>
#include <strings.h>

#include "metrics/outputs.h"

/* Twice the rounding of the baseline's figures. */
static const double NOISE = 1e-9;

typedef struct {
    key_text name;
    bool below, above, equal; /* what the score may be, against the limit */
    double limit;
} requirement;

static ws_status parse_requirement(const char *text, requirement *parsed)
{
    size_t length = strcspn(text, "<>=");
    const char *sign = text + length;
    *parsed = (requirement){.below = *sign == '<', .above = *sign == '>'};
    parsed->equal = *sign && (*sign == '=' || sign[1] == '=');
    const char *number = *sign ? sign + 1 + (sign[1] == '=') : sign;
    if (!length || !ws_parse_number(number, &parsed->limit))
        return ws_fail(WS_ERR_ARGUMENT,
                       "--require '%s': expected a score, one of >= > <= < ==, and "
                       "a number, in quotes, as in 'precision>=80'",
                       text);
    snprintf(parsed->name.text, sizeof parsed->name.text, "%.*s", (int)length, text);
    const char *trimmed = ws_trim(parsed->name.text);
    memmove(parsed->name.text, trimmed, strlen(trimmed) + 1);
    return WS_OK;
}

ws_status check_requirement_syntax(const char *text)
{
    requirement parsed;
    return parse_requirement(text, &parsed);
}

/* A score's name, with ".low" or ".high" for an end of its interval. */
static bool find_in(const ws_protocol *protocol, const ws_scores *scores, const char *name,
                    double *value)
{
    for (size_t i = 0; i < scores->list.count; i++) {
        const ws_score *score = &scores->list.items[i];
        key_text own = score_name(protocol, score->key);
        if (strncasecmp(name, own.text, strlen(own.text)) != 0)
            continue;
        const char *rest = name + strlen(own.text);
        bool low = strcmp(rest, ".low") == 0, high = strcmp(rest, ".high") == 0;
        *value = low ? score->low : high ? score->high : score->value;
        if (low || high || !*rest)
            return true;
    }
    return false;
}

static ws_status find_value(const metrics_study *study, const char *name, double *value)
{
    static const char LEAD[] = "difference.";
    const ws_protocol *protocol = study->scorer.protocol;
    const ws_scores *scores = &study->run.scores;
    if (ws_starts_with(name, LEAD) ? find_in(protocol, &study->lead, name + strlen(LEAD), value)
                                   : find_in(protocol, scores, name, value))
        return WS_OK;
    *value = (double)study->gaps.missing.count;
    if (strcmp(name, "missing_frames") == 0)
        return WS_OK;
    *value = (double)study->truth.count;
    if (strcmp(name, "frames") == 0)
        return WS_OK;
    return ws_fail(WS_ERR_ARGUMENT,
                   "--require: %s has no score '%s'; it has such as %s, and --format csv lists all",
                   protocol->kind, name,
                   scores->list.count ? score_name(protocol, scores->list.items[0].key).text
                                      : "frames");
}

ws_status check_requirements(const metrics_study *study, bool *met)
{
    const cli_words *texts = &study->request->requirements;
    for (size_t i = 0; i < texts->count; i++) {
        requirement wanted;
        double value;
        WS_TRY(parse_requirement(texts->items[i], &wanted));
        WS_TRY(find_value(study, wanted.name.text, &value));
        double excess = value - wanted.limit;
        if (fabs(excess) <= NOISE ? wanted.equal
                                  : (wanted.above && excess > 0) || (wanted.below && excess < 0))
            continue;
        *met = false;
        if (isnan(value))
            cli_message("not met: %s, as %s has no value", texts->items[i], wanted.name.text);
        else
            cli_message("not met: %s, as %s is %.6g", texts->items[i], wanted.name.text, value);
    }
    return WS_OK;
}

static bool report_drops(const metrics_study *study, const cJSON *baseline)
{
    const ws_protocol *protocol = study->scorer.protocol;
    const ws_scores *scores = &study->run.scores;
    bool dropped = false;
    for (const ws_score *s = scores->list.items; s < scores->list.items + scores->list.count; s++) {
        double before = cJSON_GetNumberValue(score_in_json(protocol, baseline, s->key));
        double drop = s->type == WS_MERIT ? before - s->value : s->value - before;
        if (s->type == WS_COUNT || s->type == WS_BIAS || isnan(before) ||
            drop <= study->request->max_drop + NOISE)
            continue;
        dropped = true;
        key_text name = score_name(protocol, s->key);
        if (isnan(s->value))
            cli_message("worse than the baseline: %s was %.6g, and now has no value", name.text,
                        before);
        else
            cli_message("worse than the baseline: %s went from %.6g to %.6g", name.text, before,
                        s->value);
    }
    return dropped;
}

enum { MISSED, FALSE_ALARMS, LOSS, DIGEST, FIELDS };
enum { THEN, NOW };

/* A frame in the baseline, or now; once merged, in both. */
typedef struct {
    char *name;
    double values[2][FIELDS];
} frame_entry;

typedef WS_ARRAY(frame_entry) frame_entries;

static ws_status list_entries(const metrics_run *run, const cJSON *baseline, frame_entries *entries)
{
    static const char *const KEYS[FIELDS] = {"missed", "false", "loss", "digest"};
    const cJSON *frames = ws_json_get(baseline, "per_frame");
    for (const cJSON *frame = frames ? frames->child : NULL; frame; frame = frame->next) {
        if (!ws_json_text(frame, "name"))
            continue;
        WS_TRY(WS_PUSH(entries, (frame_entry){0}));
        frame_entry *added = &entries->items[entries->count - 1];
        for (int i = 0; i < FIELDS; i++)
            added->values[THEN][i] = ws_json_number(frame, KEYS[i], 0);
        WS_TRY(ws_json_path(ws_json_get(frame, "name"), &added->name));
    }
    for (size_t i = 0; i < run->pairs.count; i++) {
        ws_frame_outcome now = run->evidence.frames.items[i];
        WS_TRY(WS_PUSH(entries, (frame_entry){.values[NOW] = {now.missed, now.false_alarms,
                                                              now.loss, now.digest}}));
        WS_TRY(ws_format(&entries->items[entries->count - 1].name, "%s",
                         pair_title(&run->pairs.items[i]).text));
    }
    return WS_OK;
}

/* Labels that name no sequence borrow their result's, which a missing or moved result changes. */
static void drop_borrowed_sequences(const metrics_study *study, frame_entries *entries)
{
    for (size_t i = 0; i < study->truth.count; i++)
        if (study->request->labels.count > 1 || study->truth.items[i].video_name ||
            strchr(study->truth.items[i].name, '/'))
            return;
    for (size_t i = 0; i < entries->count; i++) {
        const char *own = ws_path_name(entries->items[i].name);
        memmove(entries->items[i].name, own, strlen(own) + 1);
    }
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const frame_entry *)a)->name, ((const frame_entry *)b)->name);
}

/* Adds up the entries of one name, and moves past them. */
static frame_entry merge_next(const frame_entries *entries, size_t *at)
{
    frame_entry sum = {.name = entries->items[*at].name};
    for (; *at < entries->count && strcmp(entries->items[*at].name, sum.name) == 0; ++*at)
        for (int when = THEN; when <= NOW; when++)
            for (int i = 0; i < FIELDS; i++)
                sum.values[when][i] += entries->items[*at].values[when][i];
    return sum;
}

/* Those whose mistakes changed or, if `subtle`, those in which only something else did. */
static void report_frames(const ws_protocol *protocol, const frame_entries *entries, bool subtle)
{
    size_t changed = 0, shown = subtle ? 20 : 200;
    for (size_t at = 0; at < entries->count;) {
        frame_entry frame = merge_next(entries, &at);
        const double *then = frame.values[THEN], *now = frame.values[NOW];
        bool same = then[MISSED] == now[MISSED] && then[FALSE_ALARMS] == now[FALSE_ALARMS] &&
                    fabs(then[LOSS] - now[LOSS]) <= NOISE;
        if (same != subtle || (subtle && then[DIGEST] == now[DIGEST]) || ++changed > shown)
            continue;
        if (subtle)
            cli_message("changed: %s: as many mistakes, but other overlaps, errors or scores",
                        frame.name);
        else if (protocol->loss)
            cli_message("changed: %s: %s %.6g -> %.6g", frame.name, protocol->loss, then[LOSS],
                        now[LOSS]);
        else
            cli_message("changed: %s: missed %.0f -> %.0f, false %.0f -> %.0f", frame.name,
                        then[MISSED], now[MISSED], then[FALSE_ALARMS], now[FALSE_ALARMS]);
    }
    if (changed > shown)
        cli_message("changed: %zu more frames", changed - shown);
}

static ws_status check_comparable(const metrics_study *study, const cJSON *baseline)
{
    const ws_protocol *protocol = study->scorer.protocol;
    const char *path = study->request->baseline, *kind = ws_json_text(baseline, "kind");
    const char *name = ws_json_text(baseline, "protocol"), *rule = ws_json_text(baseline, "rule");
    if (!kind || !name || !rule)
        return ws_fail(WS_ERR_FORMAT, "%s: a baseline is the output of metrics --format json",
                       path);
    WS_TRY(ws_in_context(ws_json_check_schema(baseline, METRICS_SCHEMA, true), path));
    if (strcmp(kind, protocol->kind) != 0 || strcmp(name, protocol->name) != 0 ||
        strcmp(rule, study->scorer.rule) != 0)
        return ws_fail(WS_ERR_ARGUMENT,
                       "%s was scored by another rule:\n  then: %s, %s: %s\n  now:  %s, %s: %s",
                       path, kind, name, rule, protocol->kind, protocol->name, study->scorer.rule);
    double frames = ws_json_number(baseline, "frames", 0);
    if (frames != (double)study->truth.count)
        cli_message("the baseline has %.0f labelled frames, and this run %zu", frames,
                    study->truth.count);
    return WS_OK;
}

ws_status check_baseline(const metrics_study *study, const cJSON *baseline, bool *met)
{
    WS_TRY(check_comparable(study, baseline));
    bool dropped = report_drops(study, baseline);
    *met &= !dropped;
    frame_entries entries = {0};
    ws_status status = list_entries(&study->run, baseline, &entries);
    if (status == WS_OK) {
        drop_borrowed_sequences(study, &entries);
        WS_SORT(&entries, compare_entries);
        report_frames(study->scorer.protocol, &entries, false);
        if (dropped)
            report_frames(study->scorer.protocol, &entries, true);
    }
    for (size_t i = 0; i < entries.count; i++)
        free(entries.items[i].name);
    WS_RELEASE(&entries);
    return status;
}
