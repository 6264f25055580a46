// The strings of the column cases.
#ifndef BENCH_STRING_DATA_H
#define BENCH_STRING_DATA_H

#include <array>

#include "suite.h"

namespace bench {

// Sizes drawn evenly from least, least + step, ... most.
struct Sizes {
    // A branch predictor learns the sizes of a few vectors by heart, which no real column allows.
    static constexpr size_t unlearnable_rows = size_t{1} << 17;

    size_t least, most, step = 1;
    size_t vectors = least == most ? 1 : unlearnable_rows / batch_keys; // a call takes the next
    bool share_bytes = true; // or each vector has its own, so that they outgrow the caches
};

// Vectors of strings in three layouts. As a rule every vector cuts the same random bytes at sizes
// of its own, so that the bytes stay in the cache however many vectors there are.
class Strings {
  public:
    // Made on first use and then shared.
    static const Strings &of(Sizes sizes);

    // For OFFSETS32, POINTER_VIEW or BUFFER_VIEW.
    tornado_column column(tornado_type type, size_t vector) const;

    // A body that gives `hash` the next vector at each call, and room for its hashes.
    Body in_turn(tornado_type type,
                 const std::function<void(const tornado_column &, uint64_t *)> &hash) const;

    explicit Strings(Sizes sizes);

  private:
    using View = std::array<uint8_t, 16>;

    void add_views(int32_t offset, int32_t size);

    size_t vectors_;
    std::vector<uint8_t> bytes_;
    const void *buffer_;
    int64_t buffer_size_;
    std::vector<int32_t> offsets_;
    std::vector<View> pointer_views_, buffer_views_;
};

struct StringCase {
    const char *name;
    tornado_type type;
    Sizes sizes;
};

// The library and its peers run each of these, as columns/NAME/SUBJECT.
constexpr StringCase string_cases[] = {
    {"strings1to24", TORNADO_TYPE_OFFSETS32, {1, 24}},
    {"strings1to24_same", TORNADO_TYPE_OFFSETS32, {1, 24, 1, 1}},
    {"strings25to128", TORNADO_TYPE_OFFSETS32, {25, 128}},
    {"strings25to128_memory", TORNADO_TYPE_OFFSETS32, {25, 128, 1, 1024, false}},
    {"strings36", TORNADO_TYPE_OFFSETS32, {36, 36}},
    {"strings4096", TORNADO_TYPE_OFFSETS32, {4096, 4096}},
    {"views1to12", TORNADO_TYPE_POINTER_VIEW, {1, 12}},
    {"views12", TORNADO_TYPE_POINTER_VIEW, {12, 12}},
    {"views1to24", TORNADO_TYPE_POINTER_VIEW, {1, 24}},
    {"views32", TORNADO_TYPE_POINTER_VIEW, {32, 32}},
    {"arrow_views1to12", TORNADO_TYPE_BUFFER_VIEW, {1, 12}},
    {"arrow_views12", TORNADO_TYPE_BUFFER_VIEW, {12, 12}},
};

} // namespace bench

#endif
