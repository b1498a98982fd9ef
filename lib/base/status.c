#include "base/status.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char error_text[WS_ERROR_TEXT_SIZE];
static void (*notice_handler)(const char *text);

void ws_set_error_text(const char *format, ...)
{
    char text[WS_ERROR_TEXT_SIZE]; /* the arguments may point into error_text */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(error_text, text, strlen(text) + 1);
}

void ws_set_error_from_errno(const char *path)
{
    char cause[128];
    ws_set_error_text("%s: %s", path, strerror_r(errno, cause, sizeof cause));
}

const char *ws_error_text(void)
{
    return error_text;
}

void ws_notice(const char *format, ...)
{
    if (!notice_handler)
        return;
    char text[WS_ERROR_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    notice_handler(text);
}

void ws_set_notice_handler(void (*handler)(const char *text))
{
    notice_handler = handler;
}
