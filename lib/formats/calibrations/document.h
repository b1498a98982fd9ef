/* Calibration files come in four syntaxes. All are read into JSON trees, so that a family's reader
 * need not care which its user chose. */
#ifndef WS_FORMATS_CALIBRATIONS_DOCUMENT_H
#define WS_FORMATS_CALIBRATIONS_DOCUMENT_H

#include "formats/json.h"

enum { WS_DOCUMENT_MAX_BYTES = 16 << 20, WS_DOCUMENT_MAX_DEPTH = 32 };

/* JSON, YAML, XML, or lines of keys and numbers in optional [sections]. Cuts up `text`. The caller
 * owns the document, even on failure. */
ws_status ws_document_parse(char *text, cJSON **document);

ws_status ws_document_from_yaml(char *text, cJSON **document);
ws_status ws_document_from_xml(const char *text, cJSON **document);

/* A number, a list of numbers, or else the text. NULL if out of memory. */
cJSON *ws_document_value(const char *text);

/* Copies out the numbers of a number, of nested lists, or of an OpenCV matrix. Returns how many
 * there are, or -1 if there are more than `capacity` or something else is among them. */
int ws_document_numbers(const cJSON *node, double *values, int capacity);

#endif
