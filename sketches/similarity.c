/* Each bin keeps the least word that fell into it. A word is a hash with its bytes reversed, so
 * that the top bits, which the keys of one partition share, are the last to matter. */
#include "tornadohash/similarity.h"

#include <math.h>

#include "confidence.h"
#include "core/bits.h"
#include "sketch.h"

/* Words have 63 bits, so this is above them all. */
#define EMPTY_BIN UINT64_MAX

struct tornado_similarity {
    tnd_sketch base;
};

static size_t bins_size(uint32_t bins) {
    return (size_t)bins * 8;
}

/* Scales the top 32 bits of a word to the bins. A wider word lands past them. */
static uint64_t bin_of_word(uint64_t word, uint32_t bins) {
    return (word >> 31) * bins >> 32;
}

static uint64_t word_in_bin(const uint8_t *cells, size_t bin) {
    return tnd_load64(cells + 8 * bin);
}

static void lower_bins(tnd_sketch *sketch, const uint64_t *hashes, size_t count,
                       uint64_t null_hash) {
    uint8_t *cells = sketch->cells;
    uint32_t bins = sketch->parameter;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = tnd_reverse_bytes(hashes[i]) >> 1;
        size_t bin = (size_t)bin_of_word(word, bins);
        if (word < word_in_bin(cells, bin) && hashes[i] != null_hash) {
            tnd_store64(cells + 8 * bin, word);
        }
    }
}

static bool bins_are_valid(const uint8_t *cells, uint32_t bins) {
    for (size_t bin = 0; bin < bins; bin++) {
        uint64_t word = word_in_bin(cells, bin);
        if (word != EMPTY_BIN && bin_of_word(word, bins) != bin) {
            return false;
        }
    }
    return true;
}

static const tnd_sketch_kind similarity_kind = {
    .saved = {.magic = "TNDS", .noun = "similarity sketch", .version = 1},
    .parameter_name = "bins",
    .least_parameter = 1,
    .most_parameter = TORNADO_SIMILARITY_MAX_BINS,
    .empty_byte = 0xff,
    .cells_size = bins_size,
    .absorb = lower_bins,
    .cells_are_valid = bins_are_valid,
};

tornado_status tornado_similarity_create(const tornado_hasher *hasher, uint32_t bins,
                                         const tornado_allocator *allocator,
                                         tornado_similarity **sketch, tornado_error *error) {
    return tnd_sketch_create(&similarity_kind, hasher, bins, allocator, sketch, error);
}

tornado_status tornado_similarity_copy(const tornado_similarity *sketch,
                                       tornado_similarity **copy) {
    return tnd_sketch_copy((const tnd_sketch *)sketch, copy);
}

void tornado_similarity_destroy(tornado_similarity *sketch) {
    tnd_sketch_destroy((tnd_sketch *)sketch);
}

void tornado_similarity_clear(tornado_similarity *sketch) {
    tnd_sketch_clear(&sketch->base);
}

uint32_t tornado_similarity_bins(const tornado_similarity *sketch) {
    return sketch->base.parameter;
}

uint64_t tornado_similarity_fingerprint(const tornado_similarity *sketch) {
    return sketch->base.fingerprint;
}

tornado_status tornado_similarity_update_u64(tornado_similarity *sketch,
                                             const tornado_hasher *hasher, const uint64_t *keys,
                                             size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)sketch, hasher, keys, count, TND_KEY_64, error);
}

tornado_status tornado_similarity_update_i64(tornado_similarity *sketch,
                                             const tornado_hasher *hasher, const int64_t *keys,
                                             size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)sketch, hasher, keys, count, TND_KEY_64, error);
}

tornado_status tornado_similarity_update_u32(tornado_similarity *sketch,
                                             const tornado_hasher *hasher, const uint32_t *keys,
                                             size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)sketch, hasher, keys, count, TND_KEY_U32, error);
}

tornado_status tornado_similarity_update_i32(tornado_similarity *sketch,
                                             const tornado_hasher *hasher, const int32_t *keys,
                                             size_t count, tornado_error *error) {
    return tnd_sketch_add_keys((tnd_sketch *)sketch, hasher, keys, count, TND_KEY_I32, error);
}

tornado_status tornado_similarity_update_column(tornado_similarity *sketch,
                                                const tornado_hasher *hasher,
                                                const tornado_column *column, size_t count,
                                                tornado_error *error) {
    return tnd_sketch_add_rows((tnd_sketch *)sketch, hasher, column, 1, count, error);
}

tornado_status tornado_similarity_update_rows(tornado_similarity *sketch,
                                              const tornado_hasher *hasher,
                                              const tornado_column *columns, size_t width,
                                              size_t count, tornado_error *error) {
    return tnd_sketch_add_rows((tnd_sketch *)sketch, hasher, columns, width, count, error);
}

tornado_status tornado_similarity_update_arrow(tornado_similarity *sketch,
                                               const tornado_hasher *hasher,
                                               const struct ArrowSchema *schema,
                                               const struct ArrowArray *array,
                                               tornado_error *error) {
    return tnd_sketch_add_arrow((tnd_sketch *)sketch, hasher, schema, array, error);
}

tornado_status tornado_similarity_update_arrow_rows(tornado_similarity *sketch,
                                                    const tornado_hasher *hasher,
                                                    const struct ArrowSchema *const *schemas,
                                                    const struct ArrowArray *const *arrays,
                                                    size_t width, tornado_error *error) {
    return tnd_sketch_add_arrow_rows((tnd_sketch *)sketch, hasher, schemas, arrays, width, error);
}

tornado_status tornado_similarity_update_hashes(tornado_similarity *sketch,
                                                const tornado_hasher *hasher,
                                                const uint64_t *hashes, size_t count,
                                                tornado_error *error) {
    return tnd_sketch_add_hashes((tnd_sketch *)sketch, hasher, hashes, count, error);
}

size_t tornado_similarity_saved_size(const tornado_similarity *sketch) {
    return tnd_sketch_saved_size(&sketch->base);
}

tornado_status tornado_similarity_save(const tornado_similarity *sketch, void *buffer,
                                       size_t capacity) {
    return tnd_sketch_save((const tnd_sketch *)sketch, buffer, capacity);
}

tornado_status tornado_similarity_restore(const void *saved, size_t size,
                                          const tornado_allocator *allocator,
                                          tornado_similarity **sketch, tornado_error *error) {
    return tnd_sketch_restore(&similarity_kind, saved, size, allocator, sketch, error);
}

tornado_status tornado_similarity_merge(tornado_similarity *sketch, const tornado_similarity *other,
                                        tornado_error *error) {
    tornado_status status =
        tnd_sketch_check_pair((tnd_sketch *)sketch, (const tnd_sketch *)other, error);
    for (size_t bin = 0; status == TORNADO_OK && bin < sketch->base.parameter; bin++) {
        uint64_t own = word_in_bin(sketch->base.cells, bin);
        uint64_t others = word_in_bin(other->base.cells, bin);
        tnd_store64(sketch->base.cells + 8 * bin, others < own ? others : own);
    }
    return status;
}

/* The least words of the union's filled bins are a uniform sample of it, without replacement. */
typedef struct union_sample {
    double size, shared, estimate;
    bool has_empty_set;
} union_sample;

static tornado_status sample_union(const tornado_similarity *a, const tornado_similarity *b,
                                   union_sample *sample, tornado_error *error) {
    tornado_status status =
        tnd_sketch_check_pair((const tnd_sketch *)a, (const tnd_sketch *)b, error);
    if (status != TORNADO_OK) {
        return status;
    }
    uint32_t bins = a->base.parameter;
    uint32_t equal = 0, both_empty = 0;
    uint64_t all_of_a = EMPTY_BIN, all_of_b = EMPTY_BIN;
    for (size_t bin = 0; bin < bins; bin++) {
        uint64_t of_a = word_in_bin(a->base.cells, bin);
        uint64_t of_b = word_in_bin(b->base.cells, bin);
        equal += of_a == of_b;
        both_empty += (of_a & of_b) == EMPTY_BIN;
        all_of_a &= of_a;
        all_of_b &= of_b;
    }
    sample->size = bins - both_empty;
    sample->shared = equal - both_empty;
    sample->estimate = both_empty < bins ? sample->shared / sample->size : 1;
    sample->has_empty_set = all_of_a == EMPTY_BIN || all_of_b == EMPTY_BIN;
    return TORNADO_OK;
}

tornado_status tornado_similarity_estimate(const tornado_similarity *a, const tornado_similarity *b,
                                           double *estimate, tornado_error *error) {
    if (estimate == NULL) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "the pointer for the estimate is NULL");
    }
    union_sample sample;
    tornado_status status = sample_union(a, b, &sample, error);
    if (status == TORNADO_OK) {
        *estimate = sample.estimate;
    }
    return status;
}

/* The upper limit of the share of the union that `seen` of the sample stands for. Small sets are
 * sampled almost whole, which bounds it better than the binomial law; that argument gets a tenth
 * of the failure probability. */
static double share_limit(double seen, double sample_size, double bins,
                          double failure_probability) {
    double limit = tnd_proportion_limit(seen, sample_size, 0.45 * failure_probability);
    double hidden = tnd_hidden_keys(sample_size, bins, 0.1 * failure_probability);
    return hidden == HUGE_VAL ? limit : fmin(limit, (seen + hidden) / (sample_size + hidden));
}

tornado_status tornado_similarity_bounds(const tornado_similarity *a, const tornado_similarity *b,
                                         double failure_probability, double *lower, double *upper,
                                         tornado_error *error) {
    union_sample sample;
    tornado_status status = tnd_check_bounds_request(failure_probability, lower, upper, error);
    if (status == TORNADO_OK) {
        status = sample_union(a, b, &sample, error);
    }
    if (status != TORNADO_OK) {
        return status;
    }
    *lower = *upper = sample.estimate;
    if (!sample.has_empty_set) {
        double bins = a->base.parameter;
        double unshared = sample.size - sample.shared;
        *lower = fmin(*lower, 1 - share_limit(unshared, sample.size, bins, failure_probability));
        *upper = fmax(*upper, share_limit(sample.shared, sample.size, bins, failure_probability));
    }
    return TORNADO_OK;
}

/* The next of a fixed sequence of shifts: SplitMix64's words from the seed 0, scaled to the bins.
 */
static size_t next_bin_shift(uint64_t *state, uint32_t bins) {
    uint64_t word = *state += 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    return (size_t)(((word ^ word >> 31) >> 32) * bins >> 32);
}

/* In each round every filled bin offers its word to the bin one shift ahead. So each bin has an
 * order of donors that no set affects, which is what makes agreement unbiased. A round costs only
 * the filled bins, and fills that share of the empty ones.
 *
 * Meanwhile the filled bins' own places in `signature` link them in a list, which ends at `bins`.
 */
static void densify(const uint8_t *cells, uint32_t bins, uint64_t *signature) {
    size_t first = bins;
    size_t empty = 0;
    for (size_t bin = bins; bin-- > 0;) {
        bool filled = word_in_bin(cells, bin) != EMPTY_BIN;
        signature[bin] = filled ? first : EMPTY_BIN;
        first = filled ? bin : first;
        empty += !filled;
    }
    for (uint64_t state = 0; empty > 0 && first < bins;) {
        size_t shift = next_bin_shift(&state, bins);
        for (size_t donor = first; donor < bins; donor = (size_t)signature[donor]) {
            size_t bin = donor + shift < bins ? donor + shift : donor + shift - bins;
            if (signature[bin] == EMPTY_BIN) {
                signature[bin] = word_in_bin(cells, donor);
                empty--;
            }
        }
    }
    while (first < bins) {
        size_t donor = first;
        first = (size_t)signature[donor];
        signature[donor] = word_in_bin(cells, donor);
    }
}

tornado_status tornado_similarity_signature(const tornado_similarity *sketch, uint64_t *signature,
                                            size_t capacity) {
    if (sketch == NULL || signature == NULL) {
        return TORNADO_BAD_ARGUMENT;
    }
    if (capacity < sketch->base.parameter) {
        return TORNADO_BUFFER_TOO_SMALL;
    }
    densify(sketch->base.cells, sketch->base.parameter, signature);
    return TORNADO_OK;
}
