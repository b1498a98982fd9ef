#include "cli/tunables.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "formats/text_reader.h"

enum { CONFIG_SCHEMA = 1 };

bool cli_has_tunables(const cli_program *program)
{
    for (int i = 0; i < CLI_MAX_SETTINGS; i++)
        if (program->settings[i].fields)
            return true;
    return false;
}

static bool may_hold(const cli_settings *settings, const char *key)
{
    size_t length = strcspn(key, ".");
    return settings->fields && (!key[length] || (strlen(settings->section) == length &&
                                                 strncasecmp(settings->section, key, length) == 0));
}

ws_status cli_set_tunable(const cli_program *program, const char *key, const char *value)
{
    const char *dot = strchr(key, '.'), *name = dot ? dot + 1 : key;
    const cli_settings *owner = NULL;
    for (const cli_settings *s = program->settings; s < program->settings + CLI_MAX_SETTINGS; s++) {
        if (!may_hold(s, key) || !ws_config_find(s->fields, name))
            continue;
        if (owner)
            return ws_fail(WS_ERR_ARGUMENT, "'%s' could be %s.%s or %s.%s", key, owner->section,
                           key, s->section, key);
        owner = s;
    }
    if (!owner)
        return ws_fail(WS_ERR_ARGUMENT, "no setting is called '%s'; --print-config lists them",
                       key);
    return ws_in_context(ws_config_set(ws_config_find(owner->fields, name), owner->config, value),
                         key);
}

static ws_status split_assignment(char *text, char **key, char **value)
{
    char *equals = strchr(text, '=');
    if (!equals)
        return ws_fail(WS_ERR_ARGUMENT, "expected KEY=VALUE, found '%.60s'", text);
    *equals = '\0';
    *key = ws_trim(text);
    *value = ws_trim(equals + 1);
    if (**value == '"' && ws_ends_with(*value + 1, "\"")) {
        (*value)[strlen(*value) - 1] = '\0';
        ++*value;
    }
    return WS_OK;
}

ws_status cli_assign_tunable(const cli_program *program, const char *assignment)
{
    char *text = NULL, *key, *value;
    WS_TRY(ws_format(&text, "%s", assignment));
    ws_status status = split_assignment(text, &key, &value);
    if (status == WS_OK)
        status = cli_set_tunable(program, key, value);
    free(text);
    return status;
}

typedef struct {
    const cli_program *program;
    const char *path;
} config_file;

static ws_status take_line(void *context, char *line)
{
    const config_file *file = context;
    line[strcspn(line, "#")] = '\0';
    if (!*line)
        return WS_OK;
    char *key, *value;
    WS_TRY(split_assignment(line, &key, &value));
    if (strcasecmp(key, "schema") == 0) {
        double schema;
        if (ws_parse_number(value, &schema) && schema >= 1 && schema <= CONFIG_SCHEMA)
            return WS_OK;
        return ws_fail(WS_ERR_ARGUMENT, "schema %s; this release reads %d", value, CONFIG_SCHEMA);
    }
    for (int i = 0; i < CLI_MAX_SETTINGS; i++)
        if (may_hold(&file->program->settings[i], key))
            return cli_set_tunable(file->program, key, value);
    ws_notice("%s: passing over section '%.*s', which this command does not have", file->path,
              (int)strcspn(key, "."), key);
    return WS_OK;
}

ws_status cli_read_tunables(const cli_program *program, const char *path)
{
    return ws_text_for_each_line(path, take_line, &(config_file){program, path});
}

void cli_print_tunables(const cli_program *program)
{
    printf("schema = %d\n", CONFIG_SCHEMA);
    for (const cli_settings *s = program->settings; s < program->settings + CLI_MAX_SETTINGS; s++)
        for (const ws_config_field *field = s->fields; field && field->name; field++)
            printf("\n# %s (%s)\n%s.%s = %s\n", field->meaning, ws_config_range_text(field).text,
                   s->section, field->name, ws_config_value_text(field, s->config).text);
}
