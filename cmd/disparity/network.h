/* --model: a network in place of the matcher. */
#ifndef DISPARITY_NETWORK_H
#define DISPARITY_NETWORK_H

#include "cli/command.h"

extern const cli_stage NETWORK_STAGE;

#endif
