/* The paper's formulas, and the search for the cheapest parameters under them. */
#ifndef TND_BOUNDS_H
#define TND_BOUNDS_H

#include "core/layout.h"

/* The most keys that any parameters cover. */
#define TND_MOST_UNIFORM_KEYS (UINT32_C(1) << (TND_MAX_MIX_BITS - 1))

/* The bound on linear dependence among the derived keys of `keys` expected selected keys. It may
 * be 1 or more, and is infinite past the capacity of the parameters. */
double tnd_dependence_bound(const tnd_layout *layout, double keys);

/* (e^delta / (1 + delta)^(1 + delta))^mean, for finite delta > 0. */
double tnd_chernoff_tail(double mean, double delta);

/* Finds the cheapest parameters whose tnd_dependence_bound is at most `target`, if any. */
bool tnd_cheapest_layout(double keys, double target, tnd_layout *cheapest);

/* Checks the two arguments that every call which chooses parameters takes. */
tornado_status tnd_check_choice(double failure_probability, const tornado_options *options,
                                tornado_error *error);

void tnd_set_parameters(tornado_options *options, const tnd_layout *layout);

#endif
