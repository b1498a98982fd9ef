#include "formats/json.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/text.h"
#include "formats/text_reader.h"

/* The comma just before the closing bracket at which cJSON stopped, or one past; else NULL. */
static const char *trailing_comma(const char *text, const char *at)
{
    const char *p = at > text && at[-1] == '}' ? at - 1 : at;
    if (*p != '}' && *p != ']')
        return NULL;
    while (p > text && strchr(" \t\r\n", p[-1]))
        p--;
    return p > text && p[-1] == ',' ? p - 1 : NULL;
}

static ws_status fail_to_parse(const char *text, const char *at)
{
    const char *comma = at ? trailing_comma(text, at) : NULL;
    if (!at || (!comma && (!*at || !at[1])))
        return ws_fail(WS_ERR_FORMAT, "not valid JSON: it ends too soon");
    at = comma ? comma : at;
    long line = 1;
    for (const char *p = text; p < at; p++)
        line += *p == '\n';
    int shown = (int)strcspn(at, "\n");
    ws_set_error_text("near '%.*s'%s", shown < 24 ? shown : 24, at,
                      comma ? ": a comma before a closing bracket" : "");
    return line > 1
               ? ws_fail(WS_ERR_FORMAT, "not valid JSON on line %ld, %s", line, ws_error_text())
               : ws_fail(WS_ERR_FORMAT, "not valid JSON %s", ws_error_text());
}

ws_status ws_json_parse(const char *text, cJSON **value)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* cJSON keeps its error in a global */
    const char *end = NULL;
    pthread_mutex_lock(&lock);
    errno = 0;
    *value = cJSON_ParseWithOpts(text, &end, true);
    pthread_mutex_unlock(&lock);
    return *value ? WS_OK : errno == ENOMEM ? ws_fail_memory() : fail_to_parse(text, end);
}

/* The next number outside strings, in valid JSON. */
static const char *next_number(const char *p)
{
    for (; *p && *p != '-' && (*p < '0' || *p > '9'); p++)
        if (*p == '"')
            for (p++; *p != '"'; p++)
                p += *p == '\\';
    return p;
}

static ws_status keep_long_integers(const char **text, cJSON *value)
{
    enum { EXACT_DIGITS = 15 };
    for (cJSON *child = value->child; child; child = child->next)
        WS_TRY(keep_long_integers(text, child));
    if (!cJSON_IsNumber(value))
        return WS_OK;
    const char *number = next_number(*text);
    size_t length = strspn(number, "+-.0123456789eE");
    *text = number + length;
    if (length <= EXACT_DIGITS || strspn(number, "-0123456789") < length)
        return WS_OK;
    value->type = cJSON_Raw;
    return ws_format(&value->valuestring, "%.*s", (int)length, number);
}

ws_status ws_json_keep_long_integers(const char *text, cJSON *value)
{
    return keep_long_integers(&text, value);
}

ws_status ws_json_read(const char *path, size_t max_bytes, cJSON **value)
{
    ws_text text = {0};
    *value = NULL;
    ws_status status = ws_text_read(path, max_bytes, &text);
    if (status == WS_OK)
        status = ws_in_context(ws_json_parse(text.items, value), path);
    WS_RELEASE(&text);
    return status;
}

ws_status ws_json_print_line(const cJSON *value, FILE *stream, const char *name)
{
    char *text = cJSON_PrintUnformatted(value);
    if (!text)
        return ws_fail_memory();
    size_t length = strlen(text);
    text[length++] = '\n';
    bool written = fwrite(text, 1, length, stream) == length && fflush(stream) == 0;
    ws_status status = written ? WS_OK : ws_fail_errno(name);
    cJSON_free(text);
    return status;
}

ws_status ws_json_put(cJSON *parent, const char *key, cJSON *value)
{
    cJSON *earlier = key && value ? ws_json_get(parent, key) : NULL;
    if (earlier) { /* cJSON's own replacement copies the key, and does not tell if that fails */
        cJSON_free(value->string);
        value->string = earlier->string;
        earlier->string = NULL;
        cJSON_ReplaceItemViaPointer(parent, earlier, value);
        return WS_OK;
    }
    if (key ? cJSON_AddItemToObject(parent, key, value) : cJSON_AddItemToArray(parent, value))
        return WS_OK;
    cJSON_Delete(value);
    return ws_fail_memory();
}

double ws_round_decimals(double value, int decimals)
{
    double scale = 1;
    for (int i = 0; i < decimals; i++)
        scale *= 10;
    /* Adding zero turns -0 into 0. */
    return (decimals < 0 || fabs(value) > 1e15 ? value : round(value * scale) / scale) + 0.0;
}

ws_status ws_json_put_number(cJSON *parent, const char *key, double value, int decimals)
{
    return ws_json_put(parent, key,
                       isfinite(value) ? cJSON_CreateNumber(ws_round_decimals(value, decimals))
                                       : cJSON_CreateNull());
}

ws_status ws_json_put_numbers(cJSON *parent, const char *key, const double *values, size_t count,
                              int decimals)
{
    cJSON *array = cJSON_CreateArray();
    WS_TRY(ws_json_put(parent, key, array));
    for (size_t i = 0; i < count; i++)
        WS_TRY(ws_json_put_number(array, NULL, values[i], decimals));
    return WS_OK;
}

/* The length of the well-formed UTF-8 character at `p`, or 0. */
static int character_length(const unsigned char *p)
{
    if (p[0] < 0x80)
        return 1;
    int length = p[0] < 0xC2 ? 0 : p[0] < 0xE0 ? 2 : p[0] < 0xF0 ? 3 : p[0] < 0xF5 ? 4 : 0;
    for (int i = 1; i < length; i++)
        if ((p[i] & 0xC0) != 0x80)
            return 0;
    bool overlong = (p[0] == 0xE0 && p[1] < 0xA0) || (p[0] == 0xF0 && p[1] < 0x90);
    bool no_character = (p[0] == 0xED && p[1] > 0x9F) || (p[0] == 0xF4 && p[1] > 0x8F);
    return overlong || no_character ? 0 : length;
}

/* U+EF80 to U+EFFF. */
static bool is_escaped_byte(const unsigned char *p)
{
    return p[0] == 0xEE && (p[1] & 0xFE) == 0xBE && p[2];
}

ws_status ws_json_put_text(cJSON *parent, const char *key, const char *text)
{
    unsigned char *valid;
    WS_TRY(WS_NEW(valid, 3 * strlen(text) + 1));
    unsigned char *out = valid;
    for (const unsigned char *p = (const unsigned char *)text; *p;) {
        int length = is_escaped_byte(p) ? 0 : character_length(p);
        if (length == 0) {
            *out++ = 0xEE;
            *out++ = 0xBC | *p >> 6;
            *out++ = 0x80 | (*p++ & 0x3F);
        }
        while (length-- > 0)
            *out++ = *p++;
    }
    ws_status status = ws_json_put(parent, key, cJSON_CreateString((char *)valid));
    free(valid);
    return status;
}

ws_status ws_json_path(const cJSON *value, char **path)
{
    if (!cJSON_IsString(value))
        return WS_OK;
    WS_TRY(ws_format(path, "%s", value->valuestring));
    unsigned char *out = (unsigned char *)*path;
    for (const unsigned char *p = out; *p;) {
        bool escaped = is_escaped_byte(p);
        *out++ = escaped ? (unsigned char)(p[1] << 6 | (p[2] & 0x3F)) : *p;
        p += escaped ? 3 : 1;
    }
    *out = '\0';
    return WS_OK;
}

ws_status ws_json_object_at(cJSON *parent, const char *key, cJSON **object)
{
    *object = key ? ws_json_get(parent, key) : NULL;
    return cJSON_IsObject(*object) ? WS_OK
                                   : ws_json_put(parent, key, *object = cJSON_CreateObject());
}

ws_status ws_json_array_at(cJSON *parent, const char *key, cJSON **array)
{
    *array = key ? ws_json_get(parent, key) : NULL;
    return cJSON_IsArray(*array) ? WS_OK : ws_json_put(parent, key, *array = cJSON_CreateArray());
}

double ws_json_number(const cJSON *object, const char *key, double otherwise)
{
    const cJSON *value = ws_json_get(object, key);
    return cJSON_IsNumber(value) && isfinite(value->valuedouble) ? value->valuedouble : otherwise;
}

ws_status ws_json_check_schema(const cJSON *object, int newest, bool required)
{
    const cJSON *stated = ws_json_get(object, "schema");
    double schema = ws_json_number(object, "schema", 0);
    if (!stated && !required)
        return WS_OK;
    if (schema < 1 || schema != floor(schema))
        return ws_fail(WS_ERR_FORMAT, "needs \"schema\": %d, a whole number", newest);
    if (schema > newest)
        return ws_fail(WS_ERR_FORMAT, "has schema %g, and this release reads up to %d", schema,
                       newest);
    return WS_OK;
}
