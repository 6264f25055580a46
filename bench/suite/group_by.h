// SELECT key, count(*) GROUP BY key, starting from an empty table:
// structures/group-by/DISTINCT/SUBJECT.
#ifndef BENCH_GROUP_BY_H
#define BENCH_GROUP_BY_H

#include "suite.h"

namespace group_by {

using Rows = std::vector<uint64_t>;

struct Grouped {
    size_t groups, bytes;
};

// Adds a case for each number of distinct keys.
void add(const std::string &subject, Grouped (*group)(const Rows &rows));

// Memory as the library gets it by default, so that the peers have huge pages too.
void *allocate(size_t size);
void release(void *block, size_t size);
size_t allocated_bytes();

template <typename T>
struct Allocator {
    using value_type = T;

    Allocator() = default;
    template <typename U>
    Allocator(const Allocator<U> & /*other*/) {}

    T *allocate(size_t count) {
        return static_cast<T *>(group_by::allocate(count * sizeof(T)));
    }
    void deallocate(T *block, size_t count) {
        release(block, count * sizeof(T));
    }
    bool operator==(const Allocator & /*other*/) const {
        return true;
    }
    bool operator!=(const Allocator & /*other*/) const {
        return false;
    }
};

} // namespace group_by

#endif
