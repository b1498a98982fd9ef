/* Ends each kernels_*.c: builds the kernels on its operations, as the table named KERNEL_TABLE. */
#include "stereo/row_kernels.h"
#include "stereo/sweep_kernels.h"

const ws_stereo_kernels KERNEL_TABLE = {
    .sweep_rows = sweep_rows,
    .sweep_columns = sweep_columns,
    .halve = halve,
    .smooth = smooth,
    .band_pass = band_pass,
    .compare = compare,
    .correct = correct,
};
