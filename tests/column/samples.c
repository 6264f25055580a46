#include "samples.h"

#include <stdlib.h>

#include "core/bytes.h"

static uint64_t random_word(sampler *from) {
    from->state = from->state * 6364136223846793005U + 1442695040888963407U;
    return (from->state ^ from->state >> 32) * 0xd6e8feb86659fd93U >> 32 | from->state >> 32 << 32;
}

size_t random_below(sampler *from, size_t bound) {
    return (size_t)(random_word(from) % bound);
}

size_t choose(sampler *from, size_t bound) {
    if (from->script_size < 2) {
        return random_below(from, bound);
    }
    from->script += 2;
    from->script_size -= 2;
    return (size_t)(from->script[-2] | from->script[-1] << 8) % bound;
}

uint8_t *junk(sampler *from, size_t size) {
    uint8_t *bytes = from->allocate(from, size);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)random_word(from);
    }
    return bytes;
}

void put_number(uint8_t *numbers, size_t index, size_t size, uint64_t number) {
    for (size_t i = 0; i < size; i++) {
        numbers[index * size + (TND_BIG_ENDIAN ? size - 1 - i : i)] = (uint8_t)(number >> 8 * i);
    }
}

static uint8_t *junk_bitmap(sampler *from, const tornado_column *column, size_t bits) {
    return junk(from, column->flags & TORNADO_IN_WORDS ? (bits + 63) / 64 * 8 : (bits + 7) / 8);
}

static void put_bit(const tornado_column *column, uint8_t *bitmap, size_t bit, bool value) {
    bool swapped = TND_BIG_ENDIAN && column->flags & TORNADO_IN_WORDS;
    uint8_t *byte = &bitmap[swapped ? bit / 64 * 8 + 7 - bit % 64 / 8 : bit / 8];
    *byte = (uint8_t)((*byte & ~(1U << bit % 8)) | (unsigned)value << bit % 8);
}

void sample_validity(sampler *from, tornado_column *column, cell *cells) {
    static const size_t percentages[] = {0, 1, 10, 10, 50, 99, 100};
    column->flags = choose(from, 2) ? TORNADO_IN_WORDS : 0;
    column->offset = choose(from, 2) ? choose(from, 70) : 0;
    memset(cells, 0, column->length * sizeof *cells);
    if (choose(from, 2)) {
        return;
    }
    column->validity_offset = choose(from, 2) ? choose(from, 70) : 0;
    size_t origin = column->validity_offset + column->offset;
    size_t percentage = percentages[choose(from, sizeof percentages / sizeof *percentages)];
    uint8_t *bitmap = junk_bitmap(from, column, origin + column->length);
    for (size_t e = 0; e < column->length; e++) {
        cells[e].is_null = random_below(from, 100) < percentage;
        put_bit(column, bitmap, origin + e, !cells[e].is_null);
    }
    column->validity = bitmap;
}

sample blank_sample(sampler *from, tornado_type type, size_t length) {
    sample made = {tornado_column_of(type, NULL, length), NULL};
    /* Sizes are multiples of the alignment, so this is aligned wherever it is put. */
    made.cells = from->allocate(from, length * sizeof(cell));
    sample_validity(from, &made.column, made.cells);
    return made;
}

uint8_t *junk_values(sampler *from, tornado_column *column, size_t size, size_t extra) {
    size_t shift = choose(from, 4) == 0;
    uint8_t *values = junk(from, (column->offset + column->length + extra) * size + 2 * shift);
    column->values = values + shift;
    return values + shift + column->offset * size;
}

static size_t integer_size(tornado_type type) {
    return (size_t)1 << (type - TORNADO_TYPE_INT8) % 4;
}

/* Often with all ones or all zeros in the exponent or the fraction. */
static uint64_t edgy_bits(sampler *from, size_t size) {
    uint64_t bits = random_word(from) >> (64 - 8 * size);
    uint64_t fraction = (UINT64_C(1) << (size == 2 ? 10 : size == 4 ? 23 : 52)) - 1;
    uint64_t exponent = size == 1 ? 0x7f : (UINT64_MAX >> (65 - 8 * size)) & ~fraction;
    size_t kind = random_below(from, 24);
    bits = kind < 2 ? bits | exponent : kind < 4 ? bits & ~exponent : bits;
    return kind < 4 && kind % 2 ? bits & ~fraction : bits;
}

static void sample_numbers(sampler *from, sample *made) {
    tornado_type type = made->column.type;
    bool is_float = type >= TORNADO_TYPE_FLOAT16;
    size_t size = is_float                         ? (size_t)2 << (type - TORNADO_TYPE_FLOAT16)
                  : type == TORNADO_TYPE_BOOL_BYTE ? 1
                                                   : integer_size(type);
    uint8_t *values = junk_values(from, &made->column, size, 0);
    for (size_t e = 0; e < made->column.length; e++) {
        uint64_t bits = edgy_bits(from, size);
        uint64_t sign = UINT64_C(1) << (8 * size - 1);
        put_number(values, e, size, bits);
        made->cells[e].key = is_float                         ? model_float_key(bits, size)
                             : type == TORNADO_TYPE_BOOL_BYTE ? bits != 0
                             : type <= TORNADO_TYPE_INT64     ? (bits ^ sign) - sign
                                                              : bits;
    }
}

static void sample_bits(sampler *from, sample *made) {
    uint8_t *bitmap = junk_bitmap(from, &made->column, made->column.offset + made->column.length);
    for (size_t e = 0; e < made->column.length; e++) {
        made->cells[e].key = random_below(from, 2);
        put_bit(&made->column, bitmap, made->column.offset + e, made->cells[e].key);
    }
    made->column.values = bitmap;
}

static void sample_big_numbers(sampler *from, sample *made) {
    tornado_type type = made->column.type;
    size_t words = type == TORNADO_TYPE_INT256 ? 4 : 2;
    bool backwards = TND_BIG_ENDIAN && !(made->column.flags & TORNADO_IN_WORDS);
    uint8_t *values = junk_values(from, &made->column, 8 * words, 0);
    for (size_t e = 0; e < made->column.length; e++) {
        uint8_t number[32];
        size_t random_words = 1 + random_below(from, words);
        uint64_t filler = 0 - (uint64_t)random_below(from, 2);
        for (size_t w = 0; w < words; w++) {
            uint64_t word = w < random_words ? random_word(from) : filler;
            tnd_store64(number + 8 * w, word);
            put_number(values, e * words + (backwards ? words - 1 - w : w), 8, word);
        }
        if (words == 2) {
            memset(number + 16, type == TORNADO_TYPE_INT128 && number[15] >= 0x80 ? 0xff : 0, 16);
        }
        uint8_t uuid[16];
        for (size_t i = 0; i < 16; i++) {
            uuid[i] = (uint8_t)(number[15 - i] + (i == 0 ? 0x80 : 0));
        }
        made->cells[e].key = type == TORNADO_TYPE_UUID_INT128
                                 ? model_signature(from->hasher, uuid, 16)
                                 : model_big_key(from->hasher, number);
    }
}

static size_t longest_size(sampler *from, size_t length) {
    static const size_t sizes[] = {0, 3, 8, 9, 12, 16, 17, 24, 25, 32, 33, 70, 300, 1100};
    return sizes[choose(from, sizeof sizes / sizeof *sizes - (length > 300 ? 2 : 0))];
}

static void sample_fixed_bytes(sampler *from, sample *made) {
    size_t width = longest_size(from, made->column.length);
    const uint8_t *values = junk_values(from, &made->column, width, 0);
    for (size_t e = 0; e < made->column.length; e++) {
        made->cells[e].key = model_signature(from->hasher, values + e * width, width);
    }
    made->column.width = width;
}

static void put_view(sample *made, uint8_t *view, size_t buffer, size_t start, size_t size) {
    const uint8_t *bytes = (const uint8_t *)made->column.data + start;
    if (made->column.type == TORNADO_TYPE_BYTES) {
        tornado_bytes whole = {size > 0 ? bytes : NULL, size};
        memcpy(view, &whole, sizeof whole);
        return;
    }
    put_number(view, 0, 4, size);
    memcpy(view + 4, bytes, size <= 12 ? size : 4);
    if (size > 12 && made->column.type == TORNADO_TYPE_POINTER_VIEW) {
        memcpy(view + 8, (const void *)&bytes, sizeof bytes);
    } else if (size > 12) {
        put_number(view, 2, 4, buffer);
        put_number(view, 3, 4, start);
    }
}

/* The strings lie end to end in one buffer, which is the last of a view column's. */
static void list_buffers(sampler *from, tornado_column *column, size_t total, size_t longest) {
    column->buffer_count = longest > 12 ? 1 + choose(from, 3) : 0;
    const void **buffers = from->allocate(from, column->buffer_count * sizeof *buffers);
    int64_t *sizes = from->allocate(from, column->buffer_count * sizeof *sizes);
    for (size_t i = 0; i < column->buffer_count; i++) {
        buffers[i] = i + 1 == column->buffer_count ? column->data : NULL;
        sizes[i] = buffers[i] != NULL ? (int64_t)total : 0;
    }
    column->buffers = buffers;
    column->buffer_sizes = sizes;
}

static void sample_strings(sampler *from, sample *made) {
    tornado_column *column = &made->column;
    size_t longest = longest_size(from, column->length);
    size_t *ends = from->allocate(from, (column->length + 1) * sizeof *ends);
    ends[0] = choose(from, 3);
    for (size_t e = 0; e < column->length; e++) {
        ends[e + 1] = ends[e] + random_below(from, longest + 1);
    }
    const uint8_t *data = junk(from, ends[column->length]);
    column->data = data;
    list_buffers(from, column, ends[column->length], longest);
    bool has_offsets = column->type <= TORNADO_TYPE_OFFSETS64;
    size_t size = column->type == TORNADO_TYPE_OFFSETS32   ? 4
                  : column->type == TORNADO_TYPE_OFFSETS64 ? 8
                  : column->type == TORNADO_TYPE_BYTES     ? sizeof(tornado_bytes)
                                                           : 16;
    uint8_t *values = junk_values(from, column, size, has_offsets);
    for (size_t e = 0; has_offsets && e <= column->length; e++) {
        put_number(values, e, size, ends[e]);
    }
    for (size_t e = 0; e < column->length; e++) {
        made->cells[e].key = model_signature(from->hasher, data + ends[e], ends[e + 1] - ends[e]);
        if (!has_offsets && !made->cells[e].is_null) {
            put_view(made, values + e * size, column->buffer_count - 1, ends[e],
                     ends[e + 1] - ends[e]);
        }
    }
}

static void sample_intervals(sampler *from, sample *made) {
    static const int64_t tick_lengths[] = {1, 1000000, 1000, 1};
    size_t kind = made->column.type - TORNADO_TYPE_INTERVAL_MONTHS;
    size_t size = kind < 2 ? 4U << kind : 16;
    uint8_t *values = junk_values(from, &made->column, size, 0);
    for (size_t e = 0; e < made->column.length; e++, values += size) {
        int64_t first = (int32_t)random_word(from) >> random_below(from, 32);
        int64_t second = kind < 1 ? 0 : (int32_t)random_word(from) >> random_below(from, 32);
        int64_t ticks = kind < 2 ? 0 : (int64_t)random_word(from) >> random_below(from, 64);
        ticks -= random_below(from, 2) ? ticks % 1000 : 0;
        put_number(values, 0, 4, (uint64_t)first);
        put_number(values, 1, size > 4 ? 4 : 0, (uint64_t)second);
        put_number(values, 1, size > 8 ? 8 : 0, (uint64_t)ticks);
        made->cells[e].key =
            model_interval_key(from->hasher, kind == 1 ? first : 30 * first + second,
                               kind == 1 ? second : ticks, tick_lengths[kind]);
    }
}

static tornado_type choose_type(sampler *from) {
    if (from->nesting > 0 && choose(from, 4) != 0) {
        size_t kind = choose(from, 10);
        return kind < 8 ? (tornado_type)(TORNADO_TYPE_LIST32 + kind) : TORNADO_TYPE_STRUCT;
    }
    /* Lists of int64 have a path of their own. */
    size_t number = TORNADO_TYPE_NULL + choose(from, TORNADO_TYPE_INTERVAL_NANOS);
    bool is_int64 = number == TORNADO_TYPE_STRUCT || (from->depth > 0 && choose(from, 4) == 0);
    return is_int64 ? TORNADO_TYPE_INT64 : (tornado_type)number;
}

sample sample_flat(sampler *from, tornado_type type, size_t length) {
    type = type == (tornado_type)ANY_TYPE ? choose_type(from) : type;
    sample made = blank_sample(from, type, length);
    if (type == TORNADO_TYPE_NULL) {
        for (size_t e = 0; e < length; e++) {
            made.cells[e].is_null = true;
        }
    } else if (type == TORNADO_TYPE_BOOL_BIT) {
        sample_bits(from, &made);
    } else if (type == TORNADO_TYPE_FIXED_BYTES) {
        sample_fixed_bytes(from, &made);
    } else if (type == TORNADO_TYPE_STRUCT || type >= TORNADO_TYPE_LIST32) {
        sample_nested(from, &made);
    } else if (type >= TORNADO_TYPE_INTERVAL_MONTHS) {
        sample_intervals(from, &made);
    } else if (type >= TORNADO_TYPE_OFFSETS32) {
        sample_strings(from, &made);
    } else if (type == TORNADO_TYPE_UUID_INT128 ||
               (type >= TORNADO_TYPE_INT128 && type <= TORNADO_TYPE_INT256)) {
        sample_big_numbers(from, &made);
    } else {
        sample_numbers(from, &made);
    }
    return made;
}

/* A blank column of integers up to `largest` over `values`. */
static sample encoded_sample(sampler *from, const sample *values, size_t length, size_t largest) {
    tornado_type type = (tornado_type)(TORNADO_TYPE_INT8 + choose(from, 8));
    while (integer_size(type) < 4 && largest >> (8 * integer_size(type) - 1) != 0) {
        type = (tornado_type)(type + 1);
    }
    sample made = blank_sample(from, type, length);
    tornado_column *dictionary = from->allocate(from, sizeof *dictionary);
    *dictionary = values->column;
    made.column.dictionary = dictionary;
    return made;
}

static sample encode_as_dictionary(sampler *from, const sample *values, size_t length) {
    sample made = encoded_sample(from, values, length, values->column.length);
    size_t size = integer_size(made.column.type);
    uint8_t *indices = junk_values(from, &made.column, size, 0);
    made.column.encoding = TORNADO_DICTIONARY;
    for (size_t e = 0; e < length; e++) {
        if (!made.cells[e].is_null) {
            size_t index = random_below(from, values->column.length);
            put_number(indices, e, size, index);
            made.cells[e] = values->cells[index];
        }
    }
    return made;
}

static sample encode_as_runs(sampler *from, const sample *values, size_t length) {
    size_t runs = values->column.length;
    size_t longest = 2 * ((length + 70) / runs + 1);
    sample made = encoded_sample(from, values, length, runs * longest + length + 70);
    size_t size = integer_size(made.column.type);
    uint8_t *ends = junk(from, runs * size);
    size_t offset = made.column.offset;
    for (size_t run = 0, start = 0; run < runs; run++) {
        size_t end = start + 1 + random_below(from, longest);
        end = run + 1 == runs && end < offset + length ? offset + length : end;
        put_number(ends, run, size, end);
        for (; start < end; start++) {
            if (start >= offset && start - offset < length) {
                made.cells[start - offset] = values->cells[run];
            }
        }
    }
    made.column.encoding = TORNADO_RUN_END;
    made.column.values = ends;
    made.column.validity = NULL;
    return made;
}

/* Few distinct values, about a third as many as elements, or more than those. */
static size_t distinct_count(sampler *from, size_t length) {
    const size_t counts[] = {1 + choose(from, 9), length / 3 + 1, length + 1 + choose(from, 9)};
    return counts[choose(from, 3)];
}

static sample sample_elements(sampler *from, tornado_type type, size_t length) {
    size_t lengths[4] = {length};
    size_t depth = 0;
    for (; depth + 1 < sizeof lengths / sizeof *lengths && choose(from, 5) < 2; depth++) {
        lengths[depth + 1] = distinct_count(from, lengths[depth]);
    }
    sample made = sample_flat(from, type, lengths[depth]);
    while (depth-- > 0) {
        made = choose(from, 2) ? encode_as_dictionary(from, &made, lengths[depth])
                               : encode_as_runs(from, &made, lengths[depth]);
    }
    return made;
}

sample sample_column(sampler *from, tornado_type type, size_t count) {
    size_t kind = choose(from, 10);
    if (kind > 3) {
        return sample_elements(from, type, count);
    }
    sample made = kind == 0 ? sample_flat(from, type, 1)
                            : sample_elements(from, type, distinct_count(from, count));
    uint32_t *selection = from->allocate(from, count * sizeof *selection);
    cell *cells = from->allocate(from, count * sizeof *cells);
    for (size_t i = 0; i < count; i++) {
        selection[i] = (uint32_t)random_below(from, made.column.length);
        cells[i] = made.cells[selection[i]];
    }
    made.cells = cells;
    if (kind == 0) {
        made.column.encoding = TORNADO_CONSTANT;
    } else {
        made.column.selection = selection;
    }
    return made;
}
