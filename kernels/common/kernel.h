/* What each instruction set's folder exports. */
#ifndef TND_KERNEL_H
#define TND_KERNEL_H

#include "column_loops.h"
#include "hash_loops.h"
#include "platform.h"

typedef struct tnd_kernel {
    const char *name;
    unsigned cpu_features;
    const tnd_hash_loops *hash; /* NULL where the build's target lacks the instruction set */
    const tnd_column_loops *column;
} tnd_kernel;

extern const tnd_kernel tnd_scalar_kernel;
extern const tnd_kernel tnd_avx2_kernel;
extern const tnd_kernel tnd_avx512vbmi_kernel;
extern const tnd_kernel tnd_neon_kernel;

#endif
