#include "estimate.h"

bool estimate_count(sql_call *call, const tornado_hll *sketch, double *estimate) {
    if (tornado_hll_check(sketch, NULL) != TORNADO_OK) {
        return FAIL(call, "these keys were picked by their own hashes, as by a filter or a "
                          "partition under the same seed, so the count would be wrong; use another "
                          "seed, as in tornado_count_distinct(1, value) or tornado_hll(1, value)");
    }
    *estimate = tornado_hll_estimate(sketch);
    return true;
}
