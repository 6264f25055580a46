#include "kernels/common/kernel.h"

const tnd_kernel tnd_scalar_kernel = {
    .name = "scalar", .hash = &tnd_scalar_hash_loops, .column = &tnd_scalar_column_loops};
