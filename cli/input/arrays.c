#include "arrays.h"

#include <errno.h>
#include <inttypes.h>

#include "formats.h"
#include "words.h"

enum { LONGEST_NPY_HEADER = 65535, NPY_MAGIC_SIZE = sizeof NPY_MAGIC - 1 };

array_reader array_reader_of(byte_source source, bool is_npy, const input_options *options,
                             input_problem *problem) {
    input_form form = options->form;
    return (array_reader){
        .source = source,
        .options = options,
        .problem = problem,
        .is_npy = is_npy,
        .type.width = form == FORM_U32 || form == FORM_I32 ? 4 : 8,
        .type.is_signed = form == FORM_I32 || form == FORM_I64,
    };
}

/* Reads until `bytes` holds `least` or more, of which it has `size`. Returns how many it holds. */
static size_t read_at_least(array_reader *reader, void *bytes, size_t size, size_t least,
                            size_t most) {
    while (size < least) {
        ptrdiff_t added =
            reader->source.read(reader->source.context, (uint8_t *)bytes + size, most - size);
        if (added < 0) {
            set_problem(reader->problem, 0, "%s", strerror(errno));
        }
        if (added <= 0) {
            break;
        }
        size += (size_t)added;
    }
    return size;
}

static bool read_header_part(array_reader *reader, void *bytes, size_t size) {
    return read_at_least(reader, bytes, 0, size, size) == size ||
           set_problem(reader->problem, 0, "the .npy file is truncated: it ends inside a header");
}

/* What follows the magic: the version, the dictionary's size and the dictionary. */
static bool read_npy_header(array_reader *reader, npy_header *header) {
    uint8_t version[2], size_bytes[8] = {0};
    if (!read_header_part(reader, version, sizeof version)) {
        return false;
    }
    if (version[0] < 1 || version[0] > 3) {
        return set_problem(reader->problem, 0, "this is version %d of .npy; 1 to 3 can be read",
                           version[0]);
    }
    if (!read_header_part(reader, size_bytes, version[0] == 1 ? 2 : 4)) {
        return false;
    }
    size_t size = (size_t)load_word(size_bytes);
    if (size > LONGEST_NPY_HEADER) {
        return set_problem(reader->problem, 0, "the .npy header is over the limit of %d bytes",
                           LONGEST_NPY_HEADER);
    }
    char text[LONGEST_NPY_HEADER + 1];
    text[size] = '\0';
    return read_header_part(reader, text, size) && parse_npy_header(text, header, reader->problem);
}

/* False at the end of the input, too. */
static bool start_npy_array(array_reader *reader) {
    uint8_t magic[NPY_MAGIC_SIZE];
    size_t size = read_at_least(reader, magic, 0, sizeof magic, sizeof magic);
    if (size == 0) {
        return false;
    }
    if (size < sizeof magic || memcmp(magic, NPY_MAGIC, sizeof magic) != 0) {
        return set_problem(
            reader->problem, 0,
            "the .npy file is damaged: more bytes follow than its shape has room for");
    }
    npy_header header = {0};
    if (!read_npy_header(reader, &header)) {
        return false;
    }
    if (header.by_columns && !reader->options->as_set) {
        return set_problem(reader->problem, 0,
                           "the .npy array is in Fortran order, so its hashes would come out of "
                           "order: save numpy.ascontiguousarray of it");
    }
    reader->type = header.type;
    reader->keys_left = header.count;
    return true;
}

static tornado_type column_type(array_type type) {
    switch (type.width) {
    case 1:
        return type.is_signed ? TORNADO_TYPE_INT8 : TORNADO_TYPE_UINT8;
    case 2:
        return type.is_signed ? TORNADO_TYPE_INT16 : TORNADO_TYPE_UINT16;
    case 4:
        return type.is_signed ? TORNADO_TYPE_INT32 : TORNADO_TYPE_UINT32;
    default:
        return type.is_signed ? TORNADO_TYPE_INT64 : TORNADO_TYPE_UINT64;
    }
}

static void report_early_end(array_reader *reader, size_t partial_size) {
    if (reader->is_npy) {
        set_problem(reader->problem, 0,
                    "the .npy file is truncated: it lacks %" PRIu64 " of its elements",
                    reader->keys_left);
    } else if (partial_size > 0) {
        set_problem(reader->problem, 0, "the last key is partial: it has %zu of its %zu bytes",
                    partial_size, reader->type.width);
    }
}

void read_array(array_reader *reader, key_batch *batch) {
    while (reader->is_npy && reader->keys_left == 0) {
        if (!start_npy_array(reader)) {
            return;
        }
    }
    size_t width = reader->type.width, most = BATCH_CAPACITY;
    if (reader->is_npy && reader->keys_left < most) {
        most = (size_t)reader->keys_left;
    }
    uint8_t *bytes = (uint8_t *)&batch->stores->values;
    memcpy(bytes, reader->partial_key, reader->partial_size);
    size_t size = read_at_least(reader, bytes, reader->partial_size, width, most * width);
    if (size < width) {
        report_early_end(reader, size);
        return;
    }
    reader->partial_size = size % width; /* NOLINT(clang-analyzer-core.DivideZero): 1 to 8 */
    memcpy(reader->partial_key, bytes + size - reader->partial_size, reader->partial_size);
    batch->count = size / width;
    batch->columns->type = column_type(reader->type);
    reader->keys_left -= reader->is_npy ? batch->count : 0;
    if (reader->type.is_big_endian != is_big_endian()) {
        reverse_each(bytes, batch->count, width);
    }
    for (size_t i = 0; reader->type.is_bool && i < batch->count; i++) {
        bytes[i] = bytes[i] != 0;
    }
}
