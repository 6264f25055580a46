/* The kernels of kernels/list.def that a CPU runs, in order of speed. */
#ifndef TND_KERNEL_LIST_H
#define TND_KERNEL_LIST_H

#include "cpu.h"
#include "kernels/common/kernel.h"

typedef struct tnd_listed_kernel {
    const char *name;
    unsigned cpu_features;
    const tnd_kernel *kernel;
} tnd_listed_kernel;

/* The kernel at `rank`, from 0, among those that the CPU runs. NULL past the last. */
const tnd_listed_kernel *tnd_ranked_kernel(tnd_cpu cpu, size_t rank);

/* The kernel of this name if this machine runs it, or for NULL the fastest that it runs. */
tornado_status tnd_choose_kernel(const char *name, const tnd_listed_kernel **chosen,
                                 tornado_error *error);

#endif
