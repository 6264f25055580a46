/* Groups against the plain model, under a good hasher and one that gives every key one hash. */
#include "groups/trial.h"
#include "sampling.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static tornado_hasher *good;
    static tornado_hasher *constant;
    if (good == NULL) {
        good = must_create((tornado_options)TORNADO_OPTIONS_INIT, 0);
        constant = make_constant_hasher();
    }
    sampler from = sampler_of(data, size);
    from.hasher = good;
    from.nesting = choose(&from, 3);
    trial_plan plan = {.hasher = choose(&from, 2) ? constant : good,
                       .type = (tornado_type)ANY_TYPE};
    plan.width =
        choose(&from, 2) ? 1 : 2 + choose(&from, from.nesting == 0 ? TRIAL_MOST_WIDTH - 1 : 2);
    plan.runs_short = choose(&from, 8) == 7;
    plan.most_rows =
        choose(&from, 32) == 31 && plan.width == 1 && from.nesting == 0 ? 600 : choose(&from, 24);
    EXPECT(try_groups(&from, plan) == NULL);
    release_blocks();
    return 0;
}
