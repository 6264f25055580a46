#include "kernels/common/kernel.h"

const tnd_kernel tnd_avx512vbmi_kernel = {
    .name = "avx512vbmi",
    .cpu_features = TND_CPU_AVX2 | TND_CPU_AVX512VBMI,
#if TND_HAS_X86_KERNELS
    .hash = &tnd_avx512vbmi_hash_loops,
    .column = &tnd_avx512vbmi_column_loops,
#endif
};
