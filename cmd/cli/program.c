/* The command line: defaults, then options, then the preset, then --config, then --set. */
#include "cli/program.h"

#include <getopt.h>
#include <string.h>

#include "base/text.h"
#include "cli/help.h"
#include "cli/tunables.h"

enum { FIRST_LONG_CODE = 256 };

static bool wants_help, wants_version, wants_manual, wants_config;
static cli_words config_files, assignments, operands;
static ws_strings shorthands; /* the assignments that options with a key stand for */
static cli_option_list options;

static const cli_option TUNABLE_OPTIONS[] = {
    {"config", "FILE", "read settings, in the form that --print-config writes",
     .texts = &config_files},
    {"set", "KEY=VALUE", "change one setting", .texts = &assignments},
    {"print-config", NULL, "print every setting with its meaning and range, and exit",
     .flag = &wants_config},
    {0},
};

static const cli_option COMMON_OPTIONS[] = {
    {"help", NULL, "print a summary of the options, and exit", 'h', .flag = &wants_help},
    {"version", NULL, "print the version, and exit", .flag = &wants_version},
    {"print-man", NULL, NULL, .flag = &wants_manual}, /* for the build */
    {0},
};

static ws_status add_options(const cli_option *table)
{
    for (; table && table->name; table++)
        WS_TRY(WS_PUSH(&options, table));
    return WS_OK;
}

static ws_status gather_options(const cli_program *program)
{
    for (int i = 0; i < CLI_MAX_SETTINGS; i++)
        WS_TRY(add_options(program->settings[i].options));
    if (cli_has_tunables(program))
        WS_TRY(add_options(TUNABLE_OPTIONS));
    return add_options(COMMON_OPTIONS);
}

static ws_status apply_option(const cli_option *option, const char *argument)
{
    if (option->parse)
        return option->parse(argument);
    if (option->texts)
        return WS_PUSH(option->texts, argument);
    if (option->key)
        return ws_strings_add(&shorthands, "%s=%s", option->key, argument ? argument : "true");
    if (option->flag) {
        *option->flag = true;
        return WS_OK;
    }
    if (option->text) {
        *option->text = argument;
        return argument && *argument ? WS_OK : ws_fail(WS_ERR_ARGUMENT, "the value is empty");
    }
    ws_config_field field = {.type = option->integer ? WS_FIELD_INT : WS_FIELD_DOUBLE,
                             .min = option->min,
                             .max = option->max,
                             .choices = option->choices};
    return ws_config_set(&field, option->integer ? (void *)option->integer : option->number,
                         argument);
}

static const cli_option *option_of(int code)
{
    for (size_t i = 0; i < options.count; i++)
        if (code == FIRST_LONG_CODE + (int)i || (code && code == options.items[i]->letter))
            return options.items[i];
    return NULL;
}

static void take_option(int code, const char *word)
{
    const cli_option *option = option_of(code), *misused = option_of(optopt);
    if (option && apply_option(option, optarg) != WS_OK)
        cli_usage_error("--%s: %s", option->name, ws_error_text());
    if (option)
        return;
    if (misused && misused->argument)
        cli_usage_error("--%s needs a value: %s", misused->name, misused->argument);
    if (misused)
        cli_usage_error("--%s takes no value", misused->name);
    if (optopt)
        cli_usage_error("unknown option '-%c'", optopt);
    cli_usage_error("unknown or ambiguous option '%s'", word);
}

static ws_status read_arguments(int argc, char **argv)
{
    struct option *longs;
    WS_TRY(WS_NEW(longs, options.count + 1));
    char letters[128] = ":", *end = letters + 1;
    for (size_t i = 0; i < options.count; i++) {
        const cli_option *option = options.items[i];
        longs[i] = (struct option){option->name, option->argument ? required_argument : no_argument,
                                   NULL, FIRST_LONG_CODE + (int)i};
        if (option->letter)
            *end++ = option->letter;
        if (option->letter && option->argument)
            *end++ = ':';
    }
    for (int code; (code = getopt_long(argc, argv, letters, longs, NULL)) != -1;)
        take_option(code, argv[optind - 1]);
    free(longs);
    for (int i = optind; i < argc; i++)
        WS_TRY(WS_PUSH(&operands, argv[i]));
    return WS_OK;
}

static ws_status configure(const cli_program *program)
{
    for (int i = 0; i < CLI_MAX_SETTINGS; i++)
        if (program->settings[i].apply_preset)
            WS_TRY(program->settings[i].apply_preset());
    for (size_t i = 0; i < config_files.count; i++)
        WS_TRY(cli_read_tunables(program, config_files.items[i]));
    for (size_t i = 0; i < shorthands.count; i++)
        WS_TRY(cli_assign_tunable(program, shorthands.items[i]));
    for (size_t i = 0; i < assignments.count; i++)
        WS_TRY(cli_assign_tunable(program, assignments.items[i]));
    return WS_OK;
}

cli_words cli_parse(const cli_program *program, int argc, char **argv)
{
    cli_messages_start(program->name);
    for (const cli_settings *s = program->settings; s < program->settings + CLI_MAX_SETTINGS; s++)
        if (s->fields)
            ws_config_set_defaults(s->fields, s->config);
    ws_status status = gather_options(program);
    if (status == WS_OK)
        status = read_arguments(argc, argv);
    if (status != WS_OK)
        exit(cli_exit_status(status));
    if (configure(program) != WS_OK)
        cli_usage_error("%s", ws_error_text());

    if (wants_help)
        cli_print_help(program, &options);
    else if (wants_version)
        printf("%s (wayside) %s\n", program->name, WS_VERSION);
    else if (wants_config)
        cli_print_tunables(program);
    else if (wants_manual)
        status = cli_print_manual(program, &options);
    else
        return operands;
    exit(cli_exit_status(status));
}
