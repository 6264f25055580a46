/* The low bits of a hash pick the register and the zeros above them give the rank. So the top
 * bits, which the keys of one partition share, are the last to matter. */
#include "tornadohash/hll.h"

#include <math.h>

#include "confidence.h"
#include "core/bits.h"
#include "sketch.h"

struct tornado_hll {
    tnd_sketch base;
};

static size_t register_count(uint32_t precision) {
    return (size_t)1 << precision;
}

/* The rank of a hash that is all zeros above its register's bits. */
static unsigned top_rank(uint32_t precision) {
    return 65 - precision;
}

static void raise_registers(tnd_sketch *sketch, const uint64_t *hashes, size_t count,
                            uint64_t null_hash) {
    uint8_t *registers = sketch->cells;
    uint32_t precision = sketch->parameter;
    uint64_t index_mask = register_count(precision) - 1;
    uint64_t stop_bit = (uint64_t)1 << (top_rank(precision) - 1);
    for (size_t i = 0; i < count; i++) {
        uint8_t *target = registers + (hashes[i] & index_mask);
        unsigned zeros = tnd_trailing_zeros(hashes[i] >> precision | stop_bit);
        /* Soon rare, and so cheaper than storing a maximum. */
        if (zeros >= *target && hashes[i] != null_hash) {
            *target = (uint8_t)(zeros + 1);
        }
    }
}

static bool registers_are_valid(const uint8_t *registers, uint32_t precision) {
    uint8_t highest = 0;
    for (size_t i = 0; i < register_count(precision); i++) {
        highest = registers[i] > highest ? registers[i] : highest;
    }
    return highest <= top_rank(precision);
}

static const tnd_sketch_kind hll_kind = {
    .saved = {.magic = "TNDL", .noun = "HyperLogLog sketch", .version = 1},
    .parameter_name = "precision",
    .least_parameter = TORNADO_HLL_MIN_PRECISION,
    .most_parameter = TORNADO_HLL_MAX_PRECISION,
    .empty_byte = 0,
    .cells_size = register_count,
    .absorb = raise_registers,
    .cells_are_valid = registers_are_valid,
};

tornado_status tornado_hll_create(const tornado_hasher *hasher, uint32_t precision,
                                  const tornado_allocator *allocator, tornado_hll **hll,
                                  tornado_error *error) {
    return tnd_sketch_create(&hll_kind, hasher, precision, allocator, hll, error);
}

tornado_status tornado_hll_copy(const tornado_hll *hll, tornado_hll **copy) {
    return tnd_sketch_copy((const tnd_sketch *)hll, copy);
}

void tornado_hll_destroy(tornado_hll *hll) {
    tnd_sketch_destroy((tnd_sketch *)hll);
}

void tornado_hll_clear(tornado_hll *hll) {
    tnd_sketch_clear(&hll->base);
}

uint32_t tornado_hll_precision(const tornado_hll *hll) {
    return hll->base.parameter;
}

uint64_t tornado_hll_fingerprint(const tornado_hll *hll) {
    return hll->base.fingerprint;
}

tornado_status tornado_hll_update_u64(tornado_hll *hll, const tornado_hasher *hasher,
                                      const uint64_t *keys, size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)hll, hasher, keys, count, TND_KEY_64, error);
}

tornado_status tornado_hll_update_i64(tornado_hll *hll, const tornado_hasher *hasher,
                                      const int64_t *keys, size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)hll, hasher, keys, count, TND_KEY_64, error);
}

tornado_status tornado_hll_update_u32(tornado_hll *hll, const tornado_hasher *hasher,
                                      const uint32_t *keys, size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)hll, hasher, keys, count, TND_KEY_U32, error);
}

tornado_status tornado_hll_update_i32(tornado_hll *hll, const tornado_hasher *hasher,
                                      const int32_t *keys, size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)hll, hasher, keys, count, TND_KEY_I32, error);
}

tornado_status tornado_hll_update_column(tornado_hll *hll, const tornado_hasher *hasher,
                                         const tornado_column *column, size_t count,
                                         tornado_error *error) {
    return tnd_sketch_add_rows((tnd_sketch *)hll, hasher, column, 1, count, error);
}

tornado_status tornado_hll_update_rows(tornado_hll *hll, const tornado_hasher *hasher,
                                       const tornado_column *columns, size_t width, size_t count,
                                       tornado_error *error) {
    return tnd_sketch_add_rows((tnd_sketch *)hll, hasher, columns, width, count, error);
}

tornado_status tornado_hll_update_arrow(tornado_hll *hll, const tornado_hasher *hasher,
                                        const struct ArrowSchema *schema,
                                        const struct ArrowArray *array, tornado_error *error) {
    return tnd_sketch_add_arrow((tnd_sketch *)hll, hasher, schema, array, error);
}

tornado_status tornado_hll_update_arrow_rows(tornado_hll *hll, const tornado_hasher *hasher,
                                             const struct ArrowSchema *const *schemas,
                                             const struct ArrowArray *const *arrays, size_t width,
                                             tornado_error *error) {
    return tnd_sketch_add_arrow_rows((tnd_sketch *)hll, hasher, schemas, arrays, width, error);
}

tornado_status tornado_hll_update_hashes(tornado_hll *hll, const tornado_hasher *hasher,
                                         const uint64_t *hashes, size_t count,
                                         tornado_error *error) {
    return tnd_sketch_add_hashes((tnd_sketch *)hll, hasher, hashes, count, error);
}

size_t tornado_hll_saved_size(const tornado_hll *hll) {
    return tnd_sketch_saved_size(&hll->base);
}

tornado_status tornado_hll_save(const tornado_hll *hll, void *buffer, size_t capacity) {
    return tnd_sketch_save((const tnd_sketch *)hll, buffer, capacity);
}

tornado_status tornado_hll_restore(const void *saved, size_t size,
                                   const tornado_allocator *allocator, tornado_hll **hll,
                                   tornado_error *error) {
    return tnd_sketch_restore(&hll_kind, saved, size, allocator, hll, error);
}

tornado_status tornado_hll_merge(tornado_hll *hll, const tornado_hll *other, tornado_error *error) {
    tornado_status status =
        tnd_sketch_check_pair((tnd_sketch *)hll, (const tnd_sketch *)other, error);
    if (status != TORNADO_OK) {
        return status;
    }
    uint8_t *own = hll->base.cells;
    const uint8_t *others = other->base.cells;
    size_t count = register_count(hll->base.parameter);
    for (size_t i = 0; i < count; i++) {
        own[i] = others[i] > own[i] ? others[i] : own[i];
    }
    return TORNADO_OK;
}

/* Ertl's sigma: what the empty registers, of this share below 1, would add to the sum of 2^-rank
 * if ranks went on below 1. */
static double weigh_empty_registers(double share) {
    double sum = share;
    double weight = 1;
    for (double before = -1; sum > before; weight *= 2) {
        before = sum;
        share *= share;
        sum += share * weight;
    }
    return sum;
}

/* Ertl's tau: the same for the registers at the top rank, if ranks went on above it. */
static double weigh_full_registers(double share) {
    double root = 1 - share;
    double sum = root;
    double weight = 1;
    for (int term = 0; term < 64 && share > 0; term++) {
        root = sqrt(root);
        weight /= 2;
        sum -= (1 - root) * (1 - root) * weight;
    }
    return share > 0 ? fmax(sum, 0) / 3 : 0;
}

typedef struct hll_summary {
    double registers, filled, estimate;
} hll_summary;

static hll_summary summarize_registers(const tnd_sketch *sketch) {
    uint32_t with_rank[64] = {0};
    size_t count = register_count(sketch->parameter);
    /* Eight empty registers at a time: a group-by has many sketches that are nearly empty. */
    for (size_t word = 0; word < count; word += 8) {
        if (tnd_load64(sketch->cells + word) == 0) {
            with_rank[0] += 8;
            continue;
        }
        for (size_t i = word; i < word + 8; i++) {
            with_rank[sketch->cells[i]]++;
        }
    }
    double m = (double)count;
    hll_summary summary = {.registers = m, .filled = m - with_rank[0]};
    if (with_rank[0] == count) {
        return summary;
    }
    unsigned top = top_rank(sketch->parameter);
    double sum = m * weigh_full_registers(with_rank[top] / m);
    for (unsigned rank = top - 1; rank > 0; rank--) {
        sum = (sum + with_rank[rank]) / 2;
    }
    sum += m * weigh_empty_registers(with_rank[0] / m);
    /* The raw estimate is too high by 1 / 2m for one key, and by (3 ln 2 - 1) / m for many. */
    double bias = (0.5 + (3 * log(2) - 1.5) * summary.filled / m) / m;
    double estimate = sum > 0 ? m * m / (2 * log(2) * sum) * (1 - bias) : INFINITY;
    summary.estimate = fmin(fmax(estimate, summary.filled), 0x1p64);
    return summary;
}

double tornado_hll_estimate(const tornado_hll *hll) {
    return summarize_registers(&hll->base).estimate;
}

/* The count over its estimate is a mean of m skewed terms, close to a gamma variable. This is its
 * quantile at a normal deviate, by Wilson and Hilferty's cube. */
static double count_over_estimate(double registers, double deviate) {
    double spread = sqrt((3 * log(2) - 1) / (registers - 2)) / 3;
    double root = 1 - spread * spread + deviate * spread;
    return root * root * root;
}

tornado_status tornado_hll_bounds(const tornado_hll *hll, double failure_probability, double *lower,
                                  double *upper, tornado_error *error) {
    if (hll == NULL) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "the sketch is NULL");
    }
    tornado_status status = tnd_check_bounds_request(failure_probability, lower, upper, error);
    if (status != TORNADO_OK) {
        return status;
    }
    hll_summary seen = summarize_registers(&hll->base);
    double tail = failure_probability / 2;
    double deviate = tnd_normal_deviate(tail);
    double most = seen.estimate * count_over_estimate(seen.registers, deviate);
    /* With few keys the only error is a whole number of collisions, which no smooth law fits. */
    if (seen.filled > 0 && seen.filled <= seen.registers / 4) {
        most = seen.filled + tnd_hidden_keys(seen.filled, seen.registers, tail);
    }
    *lower = fmax(seen.estimate * count_over_estimate(seen.registers, -deviate), seen.filled);
    *upper = fmax(most, seen.estimate);
    return TORNADO_OK;
}
