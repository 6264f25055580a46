/* What each kernel's folder exports, as tnd_NAME_kernel. kernels/list.def has the names. */
#ifndef TND_KERNEL_H
#define TND_KERNEL_H

#include "column_loops.h"
#include "filter_loops.h"
#include "hash_loops.h"
#include "platform.h"
#include "sieve.h"

/* All are NULL where the build's target lacks the instruction set. */
typedef struct tnd_kernel {
    const tnd_hash_loops *hash;
    const tnd_column_loops *column;
    const tnd_filter_loops *filter;
    tnd_sieve *sieve;
} tnd_kernel;

#endif
