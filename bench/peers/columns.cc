// xxHash on strings and rows. Each loop is flattened, so that only long inputs cost a call.
#ifndef __clang__ // gcc 12 warns of its own AVX-512 header
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "peers.h"

namespace peers {
namespace {

struct View {
    uint32_t size;
    uint8_t prefix[4];
    union {
        const uint8_t *pointer;
        int32_t buffer_and_offset[2];
    };
};

template <typename Hash>
void each_string(const tornado_column &column, uint64_t *__restrict hashes, Hash hash) {
    const auto *offsets = static_cast<const int32_t *>(column.values);
    const auto *data = static_cast<const uint8_t *>(column.data);
    for (size_t i = 0, count = column.length; i < count; i++) {
        hashes[i] = hash(data + offsets[i], static_cast<size_t>(offsets[i + 1] - offsets[i]));
    }
}

// With the two kinds of view apart, the compiler drops the sizes that neither can have.
template <typename Follow>
void xxh3_of_views(const tornado_column &column, uint64_t *__restrict hashes, Follow follow) {
    const auto *views = static_cast<const View *>(column.values);
    for (size_t i = 0, count = column.length; i < count; i++) {
        const View &view = views[i];
        const uint8_t *in_place = reinterpret_cast<const uint8_t *>(&view) + sizeof view.size;
        hashes[i] = view.size <= 12 ? XXH3_64bits(in_place, view.size)
                                    : XXH3_64bits(follow(view), view.size);
    }
}

} // namespace

[[gnu::flatten]] void xxh3_strings(const tornado_column &column, uint64_t *hashes) {
    if (column.type == TORNADO_TYPE_POINTER_VIEW) {
        xxh3_of_views(column, hashes, [](const View &view) { return view.pointer; });
    } else if (column.type == TORNADO_TYPE_BUFFER_VIEW) {
        xxh3_of_views(column, hashes, [buffers = column.buffers](const View &view) {
            auto [buffer, offset] = view.buffer_and_offset;
            return static_cast<const uint8_t *>(buffers[buffer]) + offset;
        });
    } else {
        each_string(column, hashes,
                    [](const void *data, size_t size) { return XXH3_64bits(data, size); });
    }
}

[[gnu::flatten]] void xxh64_strings(const tornado_column &column, uint64_t *hashes) {
    each_string(column, hashes, [](const void *data, size_t size) { return XXH64(data, size, 0); });
}

// A column at a time, as engines do: the rows then overlap in the processor.
[[gnu::flatten]] void xxh3_rows(const uint64_t *__restrict words, size_t width, size_t count,
                                uint64_t *__restrict hashes) {
    for (size_t i = 0; i < count; i++) {
        hashes[i] = XXH3_64bits(&words[i], sizeof *words);
    }
    for (size_t column = 1; column < width; column++) {
        words += count;
        for (size_t i = 0; i < count; i++) {
            hashes[i] = hashes[i] * row_multiplier ^ XXH3_64bits(&words[i], sizeof *words);
        }
    }
}

[[gnu::flatten]] uint64_t xxh3_chain(uint64_t key, size_t length) {
    for (size_t i = 0; i < length; i++) {
        key = XXH3_64bits(&key, sizeof key);
    }
    return key;
}

} // namespace peers
