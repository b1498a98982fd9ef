/* The learned verifier. It sees a station's measures averaged over its close and its wider
 * neighbours, and tells the odds of a boundary there and how far off its foot lies. */
#ifndef WS_DETECT_BOUNDARIES_VERIFIER_H
#define WS_DETECT_BOUNDARIES_VERIFIER_H

#include "base/text.h"
#include "detect/boundaries/station.h"
#include "nn/perceptron.h"

/* Appends the names of the inputs, in order. */
ws_status ws_verifier_input_names(const ws_boundary_kind *kind, ws_strings *names);
/* The inputs for one station of a line. */
void ws_verifier_inputs(const ws_boundary_kind *kind, const ws_station *line, size_t count,
                        size_t index, float inputs[WS_PERCEPTRON_INPUTS]);
/* Sets each station's log_odds and shift_m. */
void ws_verify_line(const ws_boundary_kind *kind, const ws_perceptron *model, ws_station *line,
                    size_t count);

#endif
