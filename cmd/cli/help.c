#include "cli/help.h"

#include <string.h>

enum { HELP_COLUMN = 30, PAGE_WIDTH = 100 };

static void print_wrapped(const char *text, int column)
{
    if (column >= HELP_COLUMN - 1) {
        putchar('\n');
        column = 0;
    }
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column + 1 + length > PAGE_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length + strspn(text + length, " ");
    }
    putchar('\n');
}

void cli_print_help(const cli_program *program, const cli_option_list *options)
{
    printf("Usage: %s %s\n%s\n\nOptions:\n", program->name, program->usage, program->summary);
    for (size_t i = 0; i < options->count; i++) {
        const cli_option *option = options->items[i];
        if (!option->help)
            continue;
        int column = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        column += printf("--%s", option->name);
        if (option->argument)
            column += printf(" %s", option->argument);
        print_wrapped(option->help, column);
    }
    printf("\nThe manual has the rest: man %s\n", program->name);
}

/* `before` and `after` are roff already. */
static void print_roff(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    for (; *text; text++) {
        if (*text == '-' || *text == '\\')
            putchar('\\');
        putchar(*text == '\\' ? 'e' : *text);
    }
    fputs(after, stdout);
}

static void print_manual_options(const cli_option_list *options)
{
    for (size_t i = 0; i < options->count; i++) {
        const cli_option *option = options->items[i];
        if (!option->help)
            continue;
        puts(".TP");
        if (option->letter)
            printf("\\fB\\-%c\\fR, ", option->letter);
        print_roff("\\fB\\-\\-", option->name, "\\fR");
        if (option->argument)
            print_roff(" \\fI", option->argument, "\\fR");
        print_roff("\n\\&", option->help, "\n");
    }
}

static void print_manual_settings(const cli_program *program)
{
    for (const cli_settings *s = program->settings; s < program->settings + CLI_MAX_SETTINGS; s++) {
        for (const ws_config_field *field = s->fields; field && field->name; field++) {
            print_roff(".TP\n\\fB", s->section, ".");
            print_roff("", field->name, "\\fR = ");
            print_roff("", ws_config_value_text(field, s->config).text, "\n");
            print_roff("\\&", field->meaning, "");
            print_roff(" (", ws_config_range_text(field).text, ")\n");
        }
    }
}

ws_status cli_print_manual(const cli_program *program, const cli_option_list *options)
{
    for (char line[1024]; fgets(line, sizeof line, stdin);) {
        if (strcmp(line, "@OPTIONS@\n") == 0)
            print_manual_options(options);
        else if (strcmp(line, "@SETTINGS@\n") == 0)
            print_manual_settings(program);
        else
            fputs(line, stdout);
    }
    return ferror(stdin) ? ws_fail_errno("standard input") : WS_OK;
}
