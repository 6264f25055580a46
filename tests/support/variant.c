/* The one file of the suites that is compiled anew for each build of the library. */
#include "fixtures.h"

bool is_simde_run(void) {
#ifdef TND_SIMDE
    return true;
#else
    return false;
#endif
}
