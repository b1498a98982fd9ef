/* cJSON, with statuses, rounding, and text that is always valid.
 *
 * The ws_json_put family sets `key` in an object, in place of any earlier value, or appends to an
 * array when `key` is NULL. The getters take NULL for an object, so look-ups can be chained. */
#ifndef WS_FORMATS_JSON_H
#define WS_FORMATS_JSON_H

#include <cjson/cJSON.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/status.h"

/* Parses one whole value. The caller owns it. */
ws_status ws_json_parse(const char *text, cJSON **value);
/* Makes the integers of `value`, parsed from `text`, that are too long for a double print again
 * digit for digit. They can then no longer be read as numbers. */
ws_status ws_json_keep_long_integers(const char *text, cJSON *value);
ws_status ws_json_read(const char *path, size_t max_bytes, cJSON **value);
/* One line, flushed. `name` stands for the stream in messages. */
ws_status ws_json_print_line(const cJSON *value, FILE *stream, const char *name);

/* Takes `value` over, even on failure; a NULL one counts as a failed allocation. */
ws_status ws_json_put(cJSON *parent, const char *key, cJSON *value);
/* Rounded to `decimals`, or not at all if that is negative. NaN and infinity become null. */
ws_status ws_json_put_number(cJSON *parent, const char *key, double value, int decimals);
ws_status ws_json_put_numbers(cJSON *parent, const char *key, const double *values, size_t count,
                              int decimals);
/* A byte that is not UTF-8 is written as U+EF00 plus the byte, which ws_json_path undoes. */
ws_status ws_json_put_text(cJSON *parent, const char *key, const char *text);
/* The object or array under `key`, made if there is none. */
ws_status ws_json_object_at(cJSON *parent, const char *key, cJSON **object);
ws_status ws_json_array_at(cJSON *parent, const char *key, cJSON **array);

static inline cJSON *ws_json_get(const cJSON *object, const char *key)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

/* NULL unless there is a string under `key`. */
static inline const char *ws_json_text(const cJSON *object, const char *key)
{
    return cJSON_GetStringValue(ws_json_get(object, key));
}

/* `otherwise` unless there is a finite number under `key`. */
double ws_json_number(const cJSON *object, const char *key, double otherwise);
/* Replaces `*path` with the bytes that a string value stands for; does nothing for other values. */
ws_status ws_json_path(const cJSON *value, char **path);

double ws_round_decimals(double value, int decimals);

/* Fails unless the object's "schema" is from 1 to `newest`, or absent and not required. */
ws_status ws_json_check_schema(const cJSON *object, int newest, bool required);

#endif
