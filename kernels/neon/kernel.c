#include "kernels/common/kernel.h"

const tnd_kernel tnd_neon_kernel = {
    .name = "neon",
    .cpu_features = TND_CPU_NEON,
#if TND_HAS_NEON_KERNEL
    .hash = &tnd_neon_hash_loops,
    .column = &tnd_neon_column_loops,
#endif
};
