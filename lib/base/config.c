#include "base/config.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

static const char *const TRUTH[] = {"false", "true", NULL};

static const char *const *choices_of(const ws_config_field *field)
{
    return field->type == WS_FIELD_BOOL ? TRUTH : field->choices;
}

static void store(const ws_config_field *field, void *config, double value)
{
    void *member = (char *)config + field->offset;
    if (field->type == WS_FIELD_BOOL)
        *(bool *)member = value != 0;
    else if (field->type == WS_FIELD_INT)
        *(int *)member = (int)value;
    else if (field->type == WS_FIELD_FLOAT)
        *(float *)member = (float)value;
    else
        *(double *)member = value;
}

static double load(const ws_config_field *field, const void *config)
{
    const void *member = (const char *)config + field->offset;
    if (field->type == WS_FIELD_BOOL)
        return *(const bool *)member;
    if (field->type == WS_FIELD_INT)
        return *(const int *)member;
    return field->type == WS_FIELD_FLOAT ? *(const float *)member : *(const double *)member;
}

static bool in_range(const ws_config_field *field, double value)
{
    const char *const *choices = choices_of(field);
    if (choices) {
        int count = 0;
        while (choices[count])
            count++;
        return value >= 0 && value < count;
    }
    if (field->type == WS_FIELD_FLOAT)
        return (float)value >= (float)field->min && (float)value <= (float)field->max;
    return value >= field->min && value <= field->max;
}

void ws_config_set_defaults(const ws_config_field *fields, void *config)
{
    for (; fields->name; fields++)
        store(fields, config, fields->initial);
}

const ws_config_field *ws_config_find(const ws_config_field *fields, const char *name)
{
    for (; fields->name; fields++)
        if (strcasecmp(fields->name, name) == 0)
            return fields;
    return NULL;
}

ws_status ws_config_set(const ws_config_field *field, void *config, const char *text)
{
    const char *const *choices = choices_of(field);
    for (int i = 0; choices && choices[i]; i++) {
        if (strcasecmp(choices[i], text) == 0) {
            store(field, config, i);
            return WS_OK;
        }
    }
    double value;
    if (field->choices || !ws_parse_number(text, &value))
        return choices ? ws_fail(WS_ERR_ARGUMENT, "'%s' is not one of %s", text,
                                 ws_config_range_text(field).text)
                       : ws_fail(WS_ERR_ARGUMENT, "'%s' is not a number%s", text,
                                 strchr(text, ',') ? " (write a decimal point)" : "");
    if (field->type <= WS_FIELD_INT && value != floor(value))
        return ws_fail(WS_ERR_ARGUMENT, "'%s' is not a whole number", text);
    if (!in_range(field, value))
        return ws_fail(WS_ERR_ARGUMENT, "%s is outside the range %s", text,
                       ws_config_range_text(field).text);
    store(field, config, value);
    return WS_OK;
}

ws_status ws_config_check(const ws_config_field *fields, const void *config)
{
    for (; fields->name; fields++)
        if (!in_range(fields, load(fields, config)))
            return ws_fail(WS_ERR_ARGUMENT, "%s: %g is outside the range %s", fields->name,
                           load(fields, config), ws_config_range_text(fields).text);
    return WS_OK;
}

ws_field_text ws_config_value_text(const ws_config_field *field, const void *config)
{
    ws_field_text out;
    double value = load(field, config);
    if (choices_of(field) && in_range(field, value))
        snprintf(out.text, sizeof out.text, "%s", choices_of(field)[(int)value]);
    else
        snprintf(out.text, sizeof out.text, "%.*g", field->type == WS_FIELD_FLOAT ? 7 : 15, value);
    return out;
}

ws_field_text ws_config_range_text(const ws_config_field *field)
{
    ws_field_text out = {""};
    const char *const *choices = choices_of(field);
    if (!choices)
        snprintf(out.text, sizeof out.text, "%.10g to %.10g", field->min, field->max);
    for (int i = 0; choices && choices[i]; i++) {
        size_t used = strlen(out.text);
        snprintf(out.text + used, sizeof out.text - used, "%s%s", i ? ", " : "", choices[i]);
    }
    return out;
}
