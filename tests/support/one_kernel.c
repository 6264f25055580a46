/* With TEST_ONLY_KERNEL=NAME, a suite sees that kernel alone in the dispatcher's list, or none if
 * the dispatcher does not offer it. The linker sends the suite's calls here. */
#include "suite.h"

const char *__real_tornado_kernel_name(size_t index);

const char *__wrap_tornado_kernel_name(size_t index) {
    const char *only = getenv("TEST_ONLY_KERNEL");
    if (only == NULL) {
        return __real_tornado_kernel_name(index);
    }
    const char *name = NULL;
    for (size_t i = 0; index == 0 && (name = __real_tornado_kernel_name(i)) != NULL; i++) {
        if (strcmp(name, only) == 0) {
            break;
        }
    }
    return name;
}

size_t __real_tornado_kernel_count(void);

size_t __wrap_tornado_kernel_count(void) {
    return getenv("TEST_ONLY_KERNEL") ? __wrap_tornado_kernel_name(0) != NULL
                                      : __real_tornado_kernel_count();
}
