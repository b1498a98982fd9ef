#include "base/text.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

WS_PRINTF(2, 0)
static ws_status format_list(char **text, const char *format, va_list arguments)
{
    char *made;
    if (vasprintf(&made, format, arguments) < 0)
        return ws_fail_memory();
    free(*text);
    *text = made;
    return WS_OK;
}

ws_status ws_format(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    ws_status status = format_list(text, format, arguments);
    va_end(arguments);
    return status;
}

ws_status ws_strings_add(ws_strings *strings, const char *format, ...)
{
    WS_TRY(WS_RESERVE(strings, strings->count + 1));
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    ws_status status = format_list(&text, format, arguments);
    va_end(arguments);
    if (status == WS_OK)
        strings->items[strings->count++] = text;
    return status;
}

void ws_strings_release(ws_strings *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    WS_RELEASE(strings);
}

char *ws_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

bool ws_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool ws_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool ws_ends_with(const char *text, const char *suffix)
{
    size_t length = strlen(text), suffix_length = strlen(suffix);
    return length >= suffix_length && strcasecmp(text + length - suffix_length, suffix) == 0;
}

int ws_compare_naturally(const char *a, const char *b)
{
    const char *p = a, *q = b;
    while (*p && *q) {
        if (!isdigit((unsigned char)*p) || !isdigit((unsigned char)*q)) {
            if (*p != *q)
                break;
            p++, q++;
            continue;
        }
        p += strspn(p, "0");
        q += strspn(q, "0");
        size_t p_digits = strspn(p, DIGITS), q_digits = strspn(q, DIGITS);
        int order = p_digits == q_digits ? strncmp(p, q, p_digits) : p_digits < q_digits ? -1 : 1;
        if (order != 0)
            return order;
        p += p_digits, q += q_digits;
    }
    return *p == *q ? strcmp(a, b) : (unsigned char)*p - (unsigned char)*q;
}

int ws_compare_strings_naturally(const void *a, const void *b)
{
    return ws_compare_naturally(*(char *const *)a, *(char *const *)b);
}

static locale_t c_locale;

static void make_c_locale(void)
{
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

double ws_read_number(const char *text, char **end)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return strtod_l(text, end, c_locale);
}

bool ws_parse_number(const char *text, double *value)
{
    char *end;
    *value = ws_read_number(text, &end);
    return end != text && end[strspn(end, " \t\r\n")] == '\0' && isfinite(*value);
}

const char *ws_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

int ws_path_stem_length(const char *path)
{
    const char *name = ws_path_name(path), *dot = strrchr(name, '.');
    if (!dot || dot == name)
        return (int)strlen(path);
    if (ws_ends_with(dot, ".gz") || ws_ends_with(dot, ".bz2") || ws_ends_with(dot, ".fz")) {
        const char *inner = memrchr(name, '.', (size_t)(dot - name));
        if (inner && inner != name && strncasecmp(inner, ".f", 2) == 0)
            dot = inner;
    }
    return (int)(dot - path);
}

ws_status ws_path_parent(const char *path, char **parent)
{
    const char *name = ws_path_name(path);
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
        return ws_format(parent, "%s/..", path);
    if (name == path)
        return ws_format(parent, ".");
    return ws_format(parent, "%.*s", name == path + 1 ? 1 : (int)(name - path - 1), path);
}

ws_status ws_path_tidy(const char *path, char **tidy)
{
    int length = (int)strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return ws_format(tidy, "%.*s", length, path);
}
