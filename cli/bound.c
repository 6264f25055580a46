/* tornadohash bound */
#include <math.h>

#include <tornadohash/bounds.h>

#include "commands.h"
#include "messages.h"
#include "report.h"
#include "settings.h"

/* Up to here a double holds every whole number. */
#define MOST_COUNTED (UINT64_C(1) << 53)

static void check_flags(const arguments *given) {
    if (!has_flag(given, FLAG_KEYS)) {
        stop(EXIT_USAGE, "bound needs --keys, the number of keys");
    }
    refuse_together(given, FLAG_FAILURE, PARAMETER_FLAGS, "it picks the parameters itself");
    refuse_together(given, FLAG_FAILURE, FLAG(DELTA) | FLAG(LOAD),
                    "it picks parameters for full randomness only");
    refuse_together(given, FLAG_DELTA, FLAG(LOAD), "they ask for different bounds");
    refuse_without(given, FLAG(QUERY_KEYS), FLAG_DELTA);
    refuse_without(given, FLAG(BINS), FLAG_LOAD);
}

static tornado_status chaining_bound(const arguments *given, const tornado_options *options,
                                     double keys, double *probability, tornado_error *error) {
    if (keys > (double)MOST_COUNTED || keys != (double)(uint64_t)keys) {
        stop(EXIT_USAGE, "with --load, --keys must be a whole number up to 2^53, not '%s'",
             given->values[FLAG_KEYS]);
    }
    uint64_t bins = whole_value(given, FLAG_BINS, 1, UINT64_MAX, (uint64_t)keys);
    uint64_t load = whole_value(given, FLAG_LOAD, 1, UINT64_MAX, 0);
    return tornado_chaining_bound(options, (uint64_t)keys, bins, load, probability, error);
}

static tornado_status chosen_bound(const arguments *given, const tornado_options *options,
                                   double keys, double *probability, tornado_error *error) {
    if (has_flag(given, FLAG_LOAD)) {
        return chaining_bound(given, options, keys, probability, error);
    }
    if (has_flag(given, FLAG_DELTA)) {
        uint64_t query_keys = whole_value(given, FLAG_QUERY_KEYS, 0, UINT64_MAX, 0);
        double delta = positive_value(given, FLAG_DELTA, HUGE_VAL, 0);
        return tornado_chernoff_bound(options, keys, query_keys, delta, probability, error);
    }
    return tornado_uniformity_bound(options, keys, probability, error);
}

void run_bound(const arguments *given) {
    check_flags(given);
    tornado_options options = options_from(given);
    double keys = positive_value(given, FLAG_KEYS, HUGE_VAL, 0), probability;
    tornado_error error;
    if (has_flag(given, FLAG_FAILURE)) {
        double allowed = positive_value(given, FLAG_FAILURE, 1, 0);
        require(tornado_choose_options(keys, allowed, &options, &error), &error);
    }
    require(chosen_bound(given, &options, keys, &probability, &error), &error);
    uint64_t memory_size;
    require(tornado_memory_size(&options, &memory_size), NULL);
    /* The paper proves Chernoff's bound, from which that on a load follows, for tornado. It uses
     * the bound for tornado-mix too, but gives no proof of that. */
    bool is_tail = has_flag(given, FLAG_DELTA) || has_flag(given, FLAG_LOAD);
    bound_basis basis = is_tail && options.mix_bits != 0 ? BASIS_UNPROVED : BASIS_PROVED;
    const named_number report[] = {
        {"failure_probability", probability}, {"keys", keys},
        {"char_bits", options.char_bits},     {"derived", options.derived},
        {"mix_bits", options.mix_bits},       {"memory_size", (double)memory_size},
    };
    print_report(report, sizeof report / sizeof report[0], basis, has_flag(given, FLAG_JSON));
}
