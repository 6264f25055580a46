#ifndef TND_KERNEL_LIST_H
#define TND_KERNEL_LIST_H

#include "kernels/common/kernel.h"

/* The kernel of this name if the CPU runs it, or for NULL the fastest that it runs. */
tornado_status tnd_choose_kernel(const char *name, const tnd_kernel **kernel, tornado_error *error);

#endif
