/* Standard error: messages, notices and the progress line. */
#include <search.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "cli/program.h"

static const char *name = "wayside";
static bool progress_shown; /* guarded, like said_notices, by the lock of stderr */
static void *said_notices;

static void clear_progress(void)
{
    if (progress_shown)
        fputs("\r\033[K", stderr);
    progress_shown = false;
}

WS_PRINTF(1, 0)
static void say(const char *format, va_list arguments)
{
    char text[2 * WS_ERROR_TEXT_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    for (char *p = text; *p; p++) /* a file's name must not steer the terminal */
        if ((unsigned char)*p < ' ' && *p != '\n' && *p != '\t')
            *p = '?';
    flockfile(stderr);
    clear_progress();
    fprintf(stderr, "%s: %s\n", name, text);
    funlockfile(stderr);
}

void cli_message(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

void cli_usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try '%s --help'.\n", name);
    _exit(CLI_EXIT_USAGE);
}

void cli_progress(const char *text)
{
    if (!isatty(STDERR_FILENO))
        return;
    flockfile(stderr);
    clear_progress();
    if (text)
        fprintf(stderr, "%s: %s", name, text);
    progress_shown = text;
    funlockfile(stderr);
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* A notice about a calibration would otherwise come with every frame. */
static void say_once(const char *text)
{
    flockfile(stderr);
    if (!tfind(text, &said_notices, compare_texts)) {
        cli_message("%s", text);
        char *kept = strdup(text);
        if (kept && !tsearch(kept, &said_notices, compare_texts))
            free(kept);
    }
    funlockfile(stderr);
}

void cli_messages_start(const char *program_name)
{
    name = program_name;
    ws_set_notice_handler(say_once);
}

int cli_exit_status(ws_status status)
{
    cli_progress(NULL);
    if (status <= WS_END && (fflush(stdout) != 0 || ferror(stdout)))
        status = ws_fail_errno("standard output");
    if (status <= WS_END)
        return CLI_EXIT_OK;
    cli_message("%s", ws_error_text());
    return status == WS_ERR_ARGUMENT ? CLI_EXIT_USAGE : CLI_EXIT_FAILED;
}
