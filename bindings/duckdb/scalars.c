#include "scalars.h"

#include "blobs.h"
#include "estimate.h"
#include "hashing.h"
#include "tornadohash/sample.h"

static void pass_nulls_on(const uint64_t *validity, size_t count, duckdb_vector result) {
    for (size_t row = 0; validity != NULL && row < count; row++) {
        if (!is_present(validity, row)) {
            set_null(result, row);
        }
    }
}

/* Reads the seeds, and returns through `next` the place of the argument after them. */
static bool read_seeds(sql_call *call, duckdb_data_chunk chunk, const parameter *wanted,
                       numbers *seeds, size_t *next) {
    *seeds = (numbers){.constant = DEFAULT_SEED};
    *next = call->function->takes_seed ? 1 : 0;
    return !call->function->takes_seed || read_numbers(call, chunk, 0, wanted, seeds);
}

static bool write_hashes(sql_call *call, duckdb_data_chunk chunk, duckdb_vector result) {
    numbers seeds;
    size_t next;
    value_rows rows;
    if (!read_seeds(call, chunk, &hash_seed_parameter, &seeds, &next) ||
        !read_rows(call, chunk, next, &rows)) {
        return false;
    }
    pass_nulls_on(seeds.validity, rows.count, result);
    return hash_rows(call, &seeds, &rows, duckdb_vector_get_data(result));
}

static bool write_partitions(sql_call *call, duckdb_data_chunk chunk, duckdb_vector result) {
    numbers seeds, parts;
    size_t next;
    value_rows rows;
    if (!read_seeds(call, chunk, &partition_seed_parameter, &seeds, &next) ||
        !read_numbers(call, chunk, next, &parts_parameter, &parts) ||
        !read_rows(call, chunk, next + 1, &rows)) {
        return false;
    }
    uint32_t *partitions = duckdb_vector_get_data(result);
    if (seeds.varying == NULL && parts.varying == NULL) {
        const tornado_hasher *hasher = hasher_of(call, seeds.constant);
        return hasher != NULL && tornado_partition_rows(hasher, rows.columns, rows.width,
                                                        rows.count, (uint32_t)parts.constant,
                                                        partitions, &call->error) == TORNADO_OK;
    }
    uint64_t *hashes = scratch(call, rows.count, sizeof *hashes);
    if (hashes == NULL || !hash_rows(call, &seeds, &rows, hashes)) {
        return false;
    }
    for (size_t row = 0; row < rows.count; row++) {
        partitions[row] = tornado_partition(hashes[row], (uint32_t)number_at(&parts, row));
    }
    pass_nulls_on(seeds.validity, rows.count, result);
    pass_nulls_on(parts.validity, rows.count, result);
    return true;
}

static bool check_rate(sql_call *call, double rate) {
    return (rate >= 0 && rate <= 1) ||
           FAIL(call, "rate must be from 0 to 1, not %.15g; it stands before the values", rate);
}

static bool write_sample(sql_call *call, duckdb_data_chunk chunk, duckdb_vector result) {
    numbers seeds;
    size_t next;
    value_rows rows;
    if (!read_seeds(call, chunk, &sample_seed_parameter, &seeds, &next) ||
        !read_rows(call, chunk, next + 1, &rows)) {
        return false;
    }
    duckdb_vector rate_vector = duckdb_data_chunk_get_vector(chunk, next);
    const double *rates = duckdb_vector_get_data(rate_vector);
    const uint64_t *has_rate = validity_if_needed(rate_vector, rows.count);
    uint8_t *kept = duckdb_vector_get_data(result);
    if (seeds.varying == NULL && has_rate == NULL && all_equal(rates, rows.count, sizeof *rates)) {
        const tornado_hasher *hasher = hasher_of(call, seeds.constant);
        return hasher != NULL && check_rate(call, rates[0]) &&
               tornado_sample_mask_rows(hasher, rows.columns, rows.width, rows.count, rates[0],
                                        kept, &call->error) == TORNADO_OK;
    }
    uint64_t *hashes = scratch(call, rows.count, sizeof *hashes);
    if (hashes == NULL || !hash_rows(call, &seeds, &rows, hashes)) {
        return false;
    }
    for (size_t row = 0; row < rows.count; row++) {
        double rate = is_present(has_rate, row) ? rates[row] : 0;
        if (!check_rate(call, rate)) {
            return false;
        }
        kept[row] = (uint8_t)tornado_sample_keeps(hashes[row], rate);
    }
    pass_nulls_on(seeds.validity, rows.count, result);
    pass_nulls_on(has_rate, rows.count, result);
    return true;
}

static bool write_estimates(sql_call *call, duckdb_data_chunk chunk, duckdb_vector result) {
    size_t count = (size_t)duckdb_data_chunk_get_size(chunk);
    duckdb_vector blobs = duckdb_data_chunk_get_vector(chunk, 0);
    double *estimates = duckdb_vector_get_data(result);
    for (size_t row = 0; row < count; row++) {
        tornado_hll *sketch;
        if (!restore_sketch(call, blobs, row, &sketch)) {
            return false;
        }
        if (sketch == NULL) {
            set_null(result, row);
            continue;
        }
        bool ok = estimate_count(call, sketch, &estimates[row]);
        tornado_hll_destroy(sketch);
        if (!ok) {
            return false;
        }
    }
    return true;
}

static void run_scalar(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result,
                       bool (*write)(sql_call *, duckdb_data_chunk, duckdb_vector)) {
    sql_call call = begin_scalar_call(info);
    end_call(&call, duckdb_data_chunk_get_size(chunk) == 0 || write(&call, chunk, result));
}

void sql_hash(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result) {
    run_scalar(info, chunk, result, write_hashes);
}

void sql_partition(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result) {
    run_scalar(info, chunk, result, write_partitions);
}

void sql_sample(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result) {
    run_scalar(info, chunk, result, write_sample);
}

void sql_estimate(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result) {
    run_scalar(info, chunk, result, write_estimates);
}
