#include "kernels/common/kernel.h"

const tnd_kernel tnd_avx2_kernel = {
    .name = "avx2",
    .cpu_features = TND_CPU_AVX2,
#if TND_HAS_X86_KERNELS
    .hash = &tnd_avx2_hash_loops,
    .column = &tnd_avx2_column_loops,
#endif
};
