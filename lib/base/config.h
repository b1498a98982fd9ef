/* One table describes a config struct, and serves --set, --config, --print-config and the manual.
 *
 *     #define FIELD(...) WS_CONFIG_FIELD(ws_curb_config, __VA_ARGS__)
 *     const ws_config_field ws_curb_config_fields[] = {
 *         FIELD(min_height_m, 0.05, 0.01, 0.5, "lowest step that counts as a curb"),
 *         {0},
 *     };
 *
 * A field's name is its member's, and ends in its unit. */
#ifndef WS_BASE_CONFIG_H
#define WS_BASE_CONFIG_H

#include <stdbool.h>
#include <stddef.h>

#include "base/status.h"

typedef enum { WS_FIELD_BOOL, WS_FIELD_INT, WS_FIELD_FLOAT, WS_FIELD_DOUBLE } ws_field_type;

typedef struct {
    const char *name; /* NULL ends a table */
    size_t offset;
    ws_field_type type;
    double initial, min, max;
    const char *meaning;
    const char *const *choices; /* for an enum: its names, ending in NULL */
} ws_config_field;

// clang-format off
#define WS_FIELD_TYPE_OF(member) _Generic((member), \
    bool: WS_FIELD_BOOL, int: WS_FIELD_INT, float: WS_FIELD_FLOAT, double: WS_FIELD_DOUBLE)
#define WS_CONFIG_FIELD(config, member, initial, min, max, meaning) \
    {#member, offsetof(config, member), WS_FIELD_TYPE_OF(((config *)0)->member), \
     initial, min, max, meaning, NULL}
#define WS_CONFIG_CHOICE(config, member, initial, choices, meaning) \
    {#member, offsetof(config, member), WS_FIELD_INT, initial, 0, 0, meaning, choices}
// clang-format on

void ws_config_set_defaults(const ws_config_field *fields, void *config);
/* NULL if there is no such field. */
const ws_config_field *ws_config_find(const ws_config_field *fields, const char *name);
/* Parses, checks the range and stores. The failure's text does not name the field. */
ws_status ws_config_set(const ws_config_field *field, void *config, const char *text);
/* Fails, naming the field, if one is out of its range. */
ws_status ws_config_check(const ws_config_field *fields, const void *config);

typedef struct {
    char text[160];
} ws_field_text;

/* The value, as ws_config_set reads it. */
ws_field_text ws_config_value_text(const ws_config_field *field, const void *config);
/* "0.01 to 0.5", or "cubic, polyline". */
ws_field_text ws_config_range_text(const ws_config_field *field);

#endif
