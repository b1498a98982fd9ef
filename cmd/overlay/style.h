/* How a label looks: its colour and its caption. */
#ifndef OVERLAY_STYLE_H
#define OVERLAY_STYLE_H

#include "scene.h"

/* The mark's geometry and `truth` are set already. `attributes` may be NULL. */
void style_mark(const char *category, const cJSON *attributes, mark *item);

#endif
