/* Lists where the strings of any layout lie, a batch at a time, and has the kernel sign them. */
#include "strings.h"

/* A multiple of 64, so that a batch starts at a word of the cursor's bitmap. */
enum { STRING_BATCH = 128 };

typedef struct string_batch {
    /* Copies of the short strings past whose end the kernel may not read. */
    TND_ALIGNED(64) uint8_t copies[STRING_BATCH][TND_SHORT_STRING];
    const uint8_t *starts[STRING_BATCH];
    uint64_t sizes[STRING_BATCH];
    size_t row, count; /* of the cursor */
} string_batch;

/* Stands in for NULLs and for empty strings that have no address; also an empty view. */
static const uint8_t no_string[TND_SHORT_STRING] = {0};

/* Copies fewer than TND_SHORT_STRING bytes, by moves that may overlap. */
TND_INLINE void copy_short_string(uint8_t *TND_RESTRICT copy, const uint8_t *start, size_t size) {
    if (size >= 8) {
        TND_UNROLL
        for (size_t word = 0; word < TND_SHORT_STRING / 8; word++) {
            size_t at = word * (uint32_t)(size - 8) / 3;
            memcpy(copy + at, start + at, 8);
        }
    } else if (size >= 4) {
        memcpy(copy, start, 4);
        memcpy(copy + size - 4, start + size - 4, 4);
    } else if (size > 0) {
        copy[0] = start[0];
        copy[size / 2] = start[size / 2];
        copy[size - 1] = start[size - 1];
    }
}

/* `readable` bytes can be read at any start, however short its string. */
TND_INLINE void move_to_copy(string_batch *batch, size_t i, size_t readable) {
    size_t size = (size_t)batch->sizes[i];
    copy_short_string(batch->copies[i], batch->starts[i], size > readable ? size : readable);
    batch->starts[i] = batch->copies[i];
}

static void empty_null_strings(const tnd_cursor *cursor, string_batch *batch) {
    for (size_t first = 0; cursor->has_nulls && first < batch->count; first += 64) {
        uint64_t nulls = ~cursor->valid[(batch->row + first) / 64];
        for (; nulls != 0; nulls &= nulls - 1) {
            size_t i = first + tnd_trailing_zeros(nulls);
            batch->starts[i] = no_string;
            batch->sizes[i] = 0;
        }
    }
}

/* In a buffer that ends at `end`, only the last few strings need copies. */
static void copy_strings_near(const tnd_cursor *cursor, string_batch *batch, const uint8_t *end) {
    bool all_clear =
        !cursor->scattered && end - batch->starts[batch->count - 1] >= TND_SHORT_STRING;
    for (size_t i = 0; !all_clear && !cursor->loops->reads_exactly && i < batch->count; i++) {
        if (end - batch->starts[i] < TND_SHORT_STRING) {
            move_to_copy(batch, i, 0);
        }
    }
    empty_null_strings(cursor, batch);
}

TND_INLINE void list_offsets(const tnd_cursor *cursor, string_batch *TND_RESTRICT batch,
                             size_t size) {
    const tornado_column *column = cursor->column;
    const uint8_t *data = column->data != NULL ? (const uint8_t *)column->data : no_string;
    const uint8_t *offsets = tnd_elements(column);
    size_t count = batch->count;
    if (cursor->scattered) {
        for (size_t i = 0; i < count; i++) {
            bool is_null = tnd_is_null(cursor, batch->row + i);
            const uint8_t *pair =
                is_null ? no_string : offsets + size * (size_t)cursor->words[batch->row + i];
            batch->starts[i] = data + tnd_number_at(pair, 0, size, false);
            batch->sizes[i] =
                tnd_number_at(pair, 1, size, false) - tnd_number_at(pair, 0, size, false);
        }
    } else {
        offsets += size * (cursor->first + batch->row);
        for (size_t i = 0; i < count; i++) {
            uint64_t start = tnd_number_at(offsets, i, size, false);
            batch->starts[i] = data + start;
            batch->sizes[i] = tnd_number_at(offsets, i + 1, size, false) - start;
        }
    }
    copy_strings_near(cursor, batch, data + tnd_last_offset(column));
}

static void list_fixed_bytes(const tnd_cursor *cursor, string_batch *TND_RESTRICT batch) {
    size_t width = cursor->column->width;
    const uint8_t *data = width == 0 ? no_string : tnd_elements(cursor->column);
    for (size_t i = 0; i < batch->count; i++) {
        batch->starts[i] = data + width * tnd_element_of(cursor, batch->row + i);
        batch->sizes[i] = width;
    }
    copy_strings_near(cursor, batch, data + width * cursor->column->length);
}

static void list_uuids(const tnd_cursor *cursor, string_batch *TND_RESTRICT batch) {
    const uint8_t *numbers = tnd_elements(cursor->column);
    for (size_t i = 0; i < batch->count; i++) {
        const uint8_t *number = numbers + 16 * tnd_element_of(cursor, batch->row + i);
        uint64_t upper = tnd_big_word(cursor->column, number, 2, 1) ^ TND_SIGN_BIT;
        uint64_t lower = tnd_big_word(cursor->column, number, 2, 0);
        TND_UNROLL
        for (size_t byte = 0; byte < 8; byte++) {
            batch->copies[i][byte] = (uint8_t)(upper >> (56 - 8 * byte));
        }
        TND_UNROLL
        for (size_t byte = 0; byte < 8; byte++) {
            batch->copies[i][8 + byte] = (uint8_t)(lower >> (56 - 8 * byte));
        }
        batch->starts[i] = batch->copies[i];
        batch->sizes[i] = 16;
    }
}

/* Picks by a mask: a branch between inline and distant strings would be mispredicted. */
static inline const uint8_t *pick_address(bool first, uintptr_t if_first, uintptr_t otherwise) {
    uintptr_t mask = 0 - (uintptr_t)first;
    TND_PIN_WORD(mask);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (const uint8_t *)((if_first & mask) | (otherwise & ~mask));
}

TND_INLINE const uint8_t *start_of_view(const tornado_column *column, const uint8_t *view,
                                        uint64_t size, tornado_type type) {
    bool is_inline = size <= TND_VIEW_INLINE_SIZE;
    uintptr_t distant = (uintptr_t)tnd_pointer_at(view + TND_VIEW_POINTER_AT);
    if (type == TORNADO_TYPE_BUFFER_VIEW && column->buffer_count > 0) {
        uint64_t buffer = tnd_number_at(view + TND_VIEW_BUFFER_AT, 0, 4, false);
        distant = (uintptr_t)column->buffers[buffer & ((uint64_t)is_inline - 1)] +
                  (uintptr_t)tnd_number_at(view + TND_VIEW_OFFSET_AT, 0, 4, false);
    }
    return pick_address(is_inline, (uintptr_t)(view + TND_VIEW_INLINE_AT), distant);
}

/* For the types whose every element says where its string is. */
TND_INLINE void list_views(const tnd_cursor *cursor, string_batch *TND_RESTRICT batch,
                           tornado_type type) {
    const tornado_column column = *cursor->column;
    const uint8_t *views = tnd_elements(&column);
    size_t view_size = type == TORNADO_TYPE_BYTES ? sizeof(tornado_bytes) : TND_VIEW_SIZE;
    for (size_t i = 0, row = batch->row, count = batch->count; i < count; i++, row++) {
        const uint8_t *view = views + view_size * tnd_element_of(cursor, row);
        if (cursor->has_nulls) {
            view = pick_address(tnd_is_valid(cursor->valid, row), (uintptr_t)view,
                                (uintptr_t)no_string);
        }
        if (type == TORNADO_TYPE_BYTES) {
            tornado_bytes bytes;
            memcpy(&bytes, view, sizeof bytes);
            batch->starts[i] = bytes.size > 0 ? (const uint8_t *)bytes.data : no_string;
            batch->sizes[i] = bytes.size;
        } else {
            batch->sizes[i] = tnd_number_at(view, 0, 4, false);
            batch->starts[i] = start_of_view(&column, view, batch->sizes[i], type);
        }
    }
}

static void list_strings(const tnd_cursor *cursor, string_batch *batch) {
    switch (cursor->column->type) {
    case TORNADO_TYPE_FIXED_BYTES:
        list_fixed_bytes(cursor, batch);
        break;
    case TORNADO_TYPE_UUID_INT128:
        list_uuids(cursor, batch);
        break;
    case TORNADO_TYPE_OFFSETS32:
        list_offsets(cursor, batch, 4);
        break;
    case TORNADO_TYPE_OFFSETS64:
        list_offsets(cursor, batch, 8);
        break;
    case TORNADO_TYPE_BUFFER_VIEW:
        list_views(cursor, batch, TORNADO_TYPE_BUFFER_VIEW);
        break;
    case TORNADO_TYPE_POINTER_VIEW:
        list_views(cursor, batch, TORNADO_TYPE_POINTER_VIEW);
        break;
    default:
        list_views(cursor, batch, TORNADO_TYPE_BYTES);
    }
}

/* Nothing is known of the bytes after a string that a view or a pointer leads to. An inline one
 * needs no copy while other views follow its own. The rows are listed first, without a branch. */
TND_INLINE void copy_exposed_strings(const tornado_column *column, string_batch *batch,
                                     size_t views_size, size_t readable) {
    uintptr_t views = (uintptr_t)tnd_elements(column);
    size_t covered = views_size - tnd_min(views_size, TND_SHORT_STRING);
    uint8_t rows[STRING_BATCH];
    size_t count = 0;
    for (size_t i = 0, end = batch->count; i < end; i++) {
        rows[count] = (uint8_t)i;
        count += (size_t)((batch->sizes[i] < TND_SHORT_STRING) &
                          ((uintptr_t)batch->starts[i] - views >= covered));
    }
    for (size_t i = 0; i < count; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): set above */
        move_to_copy(batch, rows[i], readable);
    }
}

static void copy_scattered_strings(const tornado_column *column, string_batch *batch) {
    if (column->type == TORNADO_TYPE_BYTES) {
        copy_exposed_strings(column, batch, 0, 0);
    } else if (column->type == TORNADO_TYPE_BUFFER_VIEW ||
               column->type == TORNADO_TYPE_POINTER_VIEW) {
        copy_exposed_strings(column, batch, TND_VIEW_SIZE * column->length, TND_VIEW_INLINE_SIZE);
    }
}

/* The words that the longest string takes, but at least 1; 5 for any more than 4. Each sum
 * reaches a power of two when the size passes 8, 16, 24 or 32. Unlike a maximum, an or is
 * vectorized for every CPU. */
static size_t count_longest_words(const string_batch *batch) {
    uint64_t plus_7 = 0;
    uint64_t plus_15 = 0;
    uint64_t plus_31 = 0;
    for (size_t i = 0; i < batch->count; i++) {
        plus_7 |= batch->sizes[i] + 7;
        plus_15 |= batch->sizes[i] + 15;
        plus_31 |= batch->sizes[i] + 31;
    }
    return 1 + (size_t)(plus_7 >= 16) + (plus_15 >= 32) + (plus_7 >= 32) + (plus_31 >= 64);
}

static void sign_string_batch(const tnd_signer *signer, const tnd_cursor *cursor,
                              string_batch *batch) {
    uint64_t *keys = cursor->words + batch->row;
    size_t word_count = count_longest_words(batch);
    uint8_t long_rows[STRING_BATCH];
    size_t long_count = 0;
    if (word_count > TND_SHORT_STRING / 8) {
        word_count = TND_SHORT_STRING / 8;
        for (size_t i = 0; i < batch->count; i++) {
            long_rows[long_count] = (uint8_t)i;
            long_count += batch->sizes[i] > TND_SHORT_STRING;
        }
    }
    uint64_t long_keys[STRING_BATCH];
    for (size_t i = 0; i < long_count; i++) {
        long_keys[i] = cursor->loops->sign(signer, batch->starts[long_rows[i]],
                                           (size_t)batch->sizes[long_rows[i]]);
    }
    if (long_count < batch->count) {
        if (!cursor->loops->reads_exactly) {
            copy_scattered_strings(cursor->column, batch);
        }
        cursor->loops->sign_short(signer, batch->starts, batch->sizes, batch->count, word_count,
                                  keys);
    }
    for (size_t i = 0; i < long_count; i++) {
        keys[long_rows[i]] = long_keys[i];
    }
}

void tnd_sign_strings(const tnd_signer *signer, tnd_cursor *cursor) {
    string_batch batch;
    for (batch.row = 0; batch.row < cursor->count; batch.row += STRING_BATCH) {
        batch.count = tnd_min(cursor->count - batch.row, STRING_BATCH);
        list_strings(cursor, &batch);
        sign_string_batch(signer, cursor, &batch);
    }
}
