// Two flat maps in a group-by.
#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>

#include "group_by.h"

namespace {

using group_by::Grouped;
using group_by::Rows;

using Entries = group_by::Allocator<std::pair<const uint64_t, uint32_t>>;
using AbslMap =
    absl::flat_hash_map<uint64_t, uint32_t, absl::Hash<uint64_t>, std::equal_to<>, Entries>;
using BoostMap =
    boost::unordered_flat_map<uint64_t, uint32_t, boost::hash<uint64_t>, std::equal_to<>, Entries>;

// A peer counts in place. Abseil can also be told to fetch a later key's slots; Boost cannot.
template <typename Map, size_t ahead = 0>
Grouped group_by_map(const Rows &rows) {
    Map counts;
    for (size_t i = 0; i < rows.size(); i++) {
        if constexpr (ahead > 0) {
            counts.prefetch(rows[std::min(i + ahead, rows.size() - 1)]);
        }
        counts[rows[i]]++;
    }
    return {counts.size(), group_by::allocated_bytes()};
}

} // namespace

BENCH_CASES(peer_tables) {
    group_by::add("absl", group_by_map<AbslMap>);
    group_by::add("absl-prefetch", group_by_map<AbslMap, 16>);
    group_by::add("boost", group_by_map<BoostMap>);
}
