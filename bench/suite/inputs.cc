// The arrays and hashers that the cases share.
#include <cstdlib>
#include <map>
#include <new>
#include <tuple>

#include "suite.h"

namespace bench {
namespace {

constexpr size_t page = 4096;

// Reserves room for most_keys elements, but pages in only as many as were asked for.
template <typename Element>
class GrowingArray {
  public:
    template <typename Generate>
    Element *first(size_t count, Generate element_at) {
        if (elements_ == nullptr) {
            throw std::bad_alloc();
        }
        require(count > room ? TORNADO_TOO_LARGE : TORNADO_OK);
        for (; filled_ < count; filled_++) {
            elements_[filled_] = static_cast<Element>(element_at(filled_));
        }
        return elements_;
    }

  private:
    static constexpr size_t room = (most_keys / page + 2) * page;
    Element *elements_ = static_cast<Element *>(std::aligned_alloc(page, room * sizeof(Element)));
    size_t filled_ = 0;
};

// A Feistel network on two halves of 12 bits.
uint64_t shuffled_at(uint64_t index) {
    uint64_t left = index >> 12 & 0xfff, right = index & 0xfff;
    for (uint64_t round = 0; round < 2; round++) {
        left ^= random_at(right + (round << 13)) & 0xfff;
        right ^= random_at(left + (round << 13) + 0x1000) & 0xfff;
    }
    return left << 12 | right;
}

uint64_t key_at(Pattern pattern, uint64_t index) {
    constexpr uint64_t start_of_2024 = 1'704'067'200'000'000;
    switch (pattern) {
    case Pattern::sequential:
        return index;
    case Pattern::shuffled:
        return shuffled_at(index);
    case Pattern::timestamps:
        return start_of_2024 + 1000 * index + random_at(index) % 1000;
    default:
        return random_at(index);
    }
}

} // namespace

// SplitMix64.
uint64_t random_at(uint64_t index) {
    uint64_t word = (index + 1) * 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    return word ^ word >> 31;
}

const uint64_t *keys(Pattern pattern, size_t count) {
    static std::map<Pattern, GrowingArray<uint64_t>> arrays;
    return arrays[pattern].first(count, [=](size_t index) { return key_at(pattern, index); });
}

template <>
const uint64_t *random_keys(size_t count) {
    return keys(Pattern::random, count);
}

template <>
const uint32_t *random_keys(size_t count) {
    static GrowingArray<uint32_t> array;
    return array.first(count, random_at);
}

// The keys start on a page, and the output half a page in. A core takes a load and a recent store
// at the same offset in their pages for the same address, which slows the fastest peers most.
void *output_bytes(size_t size) {
    constexpr size_t skipped = page / 2 / sizeof(uint64_t);
    static GrowingArray<uint64_t> array;
    return array.first(skipped + (size + 7) / 8, [](size_t index) { return index; }) + skipped;
}

std::vector<std::string> kernels() {
    std::vector<std::string> names(tornado_kernel_count());
    for (size_t i = 0; i < names.size(); i++) {
        names[i] = tornado_kernel_name(i);
    }
    return names;
}

tornado_options options(const std::string &kernel, Parameters parameters) {
    tornado_options chosen = TORNADO_OPTIONS_INIT;
    chosen.char_bits = parameters.char_bits;
    chosen.derived = parameters.derived;
    chosen.mix_bits = parameters.mix_bits;
    chosen.kernel = kernel.c_str();
    return chosen;
}

const tornado_hasher *hasher(const std::string &kernel, Parameters parameters) {
    static std::map<std::tuple<std::string, uint32_t, uint32_t, uint32_t>, tornado_hasher *> made;
    tornado_hasher *&shared =
        made[{kernel, parameters.char_bits, parameters.derived, parameters.mix_bits}];
    if (shared == nullptr) {
        tornado_options chosen = options(kernel, parameters);
        require(tornado_create(1, &chosen, &shared));
    }
    return shared;
}

} // namespace bench
