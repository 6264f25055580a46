#include "results.h"

#include "values.h"

/* Scaling follows hashing while this many results are still in the cache. */
enum { PARTITION_STEP = 4096 };

/* A power of two needs only as many top bits of the hash as it has. */
static tnd_result_type partition_bits(uint32_t parts) {
    bool is_power = (parts & (parts - 1)) == 0;
    return !is_power || parts > 65536 ? TND_HIGH32 : parts > 256 ? TND_TOP16 : TND_TOP8;
}

static void scale_to_parts(uint32_t *tops, size_t count, tnd_result_type type, uint32_t parts) {
    unsigned bits = 64 - tnd_result_shift(type);
    if ((parts & (parts - 1)) != 0) {
        for (size_t i = 0; i < count; i++) {
            tops[i] = (uint32_t)((uint64_t)tops[i] * parts >> 32);
        }
        return;
    }
    size_t shift = bits - tnd_trailing_zeros(parts);
    for (size_t i = 0; shift != 0 && i < count; i++) {
        tops[i] >>= shift;
    }
}

void tnd_results_of_keys(const tnd_goal *goal, const void *keys, tnd_key_type type, size_t count,
                         void *results) {
    if (goal->kind == TND_GOAL_HASHES) {
        tnd_hash_batch(goal->hasher, keys, count, results, type, TND_HASH64);
        return;
    }
    tnd_result_type bits = partition_bits(goal->parts);
    for (size_t done = 0; done < count; done += PARTITION_STEP) {
        size_t step = tnd_min(count - done, PARTITION_STEP);
        uint32_t *tops = (uint32_t *)results + done;
        tnd_hash_batch(goal->hasher, (const uint8_t *)keys + done * tnd_key_size(type), step, tops,
                       type, bits);
        scale_to_parts(tops, step, bits, goal->parts);
    }
}

uint64_t tnd_null_result(const tnd_goal *goal) {
    uint64_t hash = tornado_hash_null(goal->hasher);
    return goal->kind == TND_GOAL_HASHES       ? hash
           : goal->kind == TND_GOAL_PARTITIONS ? tornado_partition(hash, goal->parts)
                                               : goal->row_words[TND_NULL_ROW_WORD];
}

void tnd_store_null_results(const tnd_goal *goal, const tnd_cursor *cursor, void *results) {
    uint64_t result = tnd_null_result(goal);
    if (goal->kind == TND_GOAL_HASHES) {
        tnd_fill_nulls(cursor, result, results);
        return;
    }
    for (size_t first = 0; cursor->has_nulls && first < cursor->count; first += 64) {
        for (uint64_t nulls = ~cursor->valid[first / 64]; nulls != 0; nulls &= nulls - 1) {
            ((uint32_t *)results)[first + tnd_trailing_zeros(nulls)] = (uint32_t)result;
        }
    }
}

void tnd_repeat_result(const tnd_goal *goal, uint64_t result, size_t count, void *results) {
    if (goal->kind == TND_GOAL_HASHES) {
        for (size_t i = 0; i < count; i++) {
            ((uint64_t *)results)[i] = result;
        }
    } else if (goal->kind == TND_GOAL_PARTITIONS) {
        for (size_t i = 0; i < count; i++) {
            ((uint32_t *)results)[i] = (uint32_t)result;
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            ((uint64_t *)results)[i] ^= result;
        }
    }
}

/* The narrowest keys that hold the type's: the hash kernels are faster on 32 bits. */
static tnd_key_type key_type_for(const tnd_goal *goal, const tornado_column *column) {
    tornado_type type = column->type;
    bool is_narrow = type == TORNADO_TYPE_BOOL_BIT || type == TORNADO_TYPE_BOOL_BYTE ||
                     (tnd_is_integer(type) && tnd_element_size(column) < 8);
    return !is_narrow || goal->kind == TND_GOAL_ROW_SHARES ? TND_KEY_64
           : tnd_is_signed(type)                           ? TND_KEY_I32
                                                           : TND_KEY_U32;
}

/* Whether the column's buffer is an array of keys that the kernels can take as it is. */
static bool holds_keys(const tornado_column *column, tnd_key_type type) {
    return tnd_is_integer(column->type) && tnd_element_size(column) == tnd_key_size(type) &&
           (uintptr_t)column->values % tnd_key_size(type) == 0;
}

/* `spare` has room for a 32-bit key for each row, and is not the cursor's words. */
static void finish_stretch(const tnd_goal *goal, tnd_cursor *cursor, uint32_t *spare,
                           void *results) {
    tnd_key_type type = key_type_for(goal, cursor->column);
    size_t count = cursor->count;
    const void *keys = cursor->words;
    if (!cursor->scattered && holds_keys(cursor->column, type)) {
        keys = tnd_elements(cursor->column) + cursor->first * tnd_key_size(type);
    } else {
        tnd_read_keys(goal->hasher, cursor);
        if (type != TND_KEY_64) {
            for (size_t i = 0; i < count; i++) {
                spare[i] = (uint32_t)cursor->words[i];
            }
            keys = spare;
        }
    }
    if (goal->kind == TND_GOAL_ROW_SHARES) {
        cursor->loops->add_to_rows(goal->row_words, keys, cursor->has_nulls ? cursor->valid : NULL,
                                   count, results);
    } else {
        tnd_results_of_keys(goal, keys, type, count, results);
        tnd_store_null_results(goal, cursor, results);
    }
}

/* Keys are made in the caller's output if that is to hold hashes, and otherwise on the stack. */
TND_NOINLINE void results_by_stretch(const tnd_goal *goal, const tornado_column *column,
                                     tnd_stretch rows, void *results) {
    TND_ALIGNED(64) union {
        uint64_t words[TND_BLOCK_ROWS];
        uint32_t narrow_keys[TND_CURSOR_ROWS];
    } scratch;
    bool in_place = goal->kind == TND_GOAL_HASHES;
    size_t step = in_place ? TND_CURSOR_ROWS : TND_BLOCK_ROWS;
    for (size_t done = 0; done < rows.count; done += step) {
        tnd_stretch stretch = {rows.first + done, tnd_min(rows.count - done, step), rows.valid};
        void *own_results = tnd_result_at(goal, results, done);
        tnd_cursor cursor;
        tnd_start_cursor(&cursor, goal->hasher->kernel->column, column, stretch,
                         in_place ? own_results : scratch.words);
        if (tnd_reach_values(&cursor)) {
            finish_stretch(goal, &cursor, in_place ? scratch.narrow_keys : own_results,
                           own_results);
        } else {
            tnd_repeat_result(goal, tnd_null_result(goal), stretch.count, own_results);
        }
    }
}

void tnd_results_by_row(const tnd_goal *goal, const tornado_column *column, tnd_stretch rows,
                        void *results) {
    tnd_key_type type = key_type_for(goal, column);
    bool is_dense = column->encoding == TORNADO_FLAT && column->selection == NULL &&
                    column->validity == NULL && rows.valid == NULL;
    if (rows.count > 0 && is_dense && holds_keys(column, type) &&
        goal->kind != TND_GOAL_ROW_SHARES) {
        /* In one piece, so that the kernel can treat a large array as one. */
        tnd_results_of_keys(goal, tnd_elements(column) + rows.first * tnd_key_size(type), type,
                            rows.count, results);
    } else {
        results_by_stretch(goal, column, rows, results);
    }
}
