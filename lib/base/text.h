/* Strings and paths. Nothing here touches a file. */
#ifndef WS_BASE_TEXT_H
#define WS_BASE_TEXT_H

#include <stdbool.h>

#include "base/memory.h"

/* Owns its strings. */
typedef WS_ARRAY(char *) ws_strings;

/* Like sprintf, into a new string that replaces (and frees) `*text`, which may be an argument. */
ws_status ws_format(char **text, const char *format, ...) WS_PRINTF(2, 3);

ws_status ws_strings_add(ws_strings *strings, const char *format, ...) WS_PRINTF(2, 3);
void ws_strings_release(ws_strings *strings);

/* Cuts blanks off both ends, in place. */
char *ws_trim(char *text);
/* Either may be NULL, which equals only NULL. */
bool ws_same_text(const char *a, const char *b);
bool ws_starts_with(const char *text, const char *prefix);
/* Without regard to case, as suits file extensions. */
bool ws_ends_with(const char *text, const char *suffix);
/* Like strcmp, but runs of digits compare as numbers: "2.png" comes before "10.png". */
int ws_compare_naturally(const char *a, const char *b);
/* The same for qsort and bsearch, over an array of strings. */
int ws_compare_strings_naturally(const void *a, const void *b);

/* strtod with a decimal point, whatever the locale. */
double ws_read_number(const char *text, char **end);
/* True if the whole text, blanks aside, is one finite number. */
bool ws_parse_number(const char *text, double *value);

/* What follows the last slash. */
const char *ws_path_name(const char *path);
/* The length of the path without its extension; ".fits.gz" and the like count as one. */
int ws_path_stem_length(const char *path);
/* The folder that holds `path`, by its text: "a/b" gives "a", "a" gives "." and "." gives "./..".
 * Replaces `*parent` as ws_format does. */
ws_status ws_path_parent(const char *path, char **parent);
/* The path without slashes at its end; replaces `*tidy`. */
ws_status ws_path_tidy(const char *path, char **tidy);

#endif
