// The column's own share of a call is timed on a hasher whose batch loops do nothing.
#include <map>

#include "columns.h"

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic" // a flexible array member, which is C
extern "C" {
#include "hasher/hasher.h"
}
#pragma GCC diagnostic pop

namespace {

void skip_hashing(const tnd_function *, const void *, size_t, void *, tnd_key_type,
                  tnd_result_type) {}

const tornado_hasher *idle_hasher(const tnd_kernel *kernel) {
    static std::map<const tnd_kernel *, tornado_hasher> made;
    tornado_hasher &idle = made.try_emplace(kernel, *bench::hasher("scalar")).first->second;
    idle.kernel = kernel;
    idle.batch_loop = idle.short_loop = skip_hashing;
    return &idle;
}

// The column loops of avx512vbmi need no VBMI.
bool runs_only_the_avx512_column_loops() {
#if TND_X86_64
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && bench::kernels()[0] != tnd_avx512vbmi_kernel.name;
#else
    return false;
#endif
}

} // namespace

std::vector<columns::Subject> columns::subjects() {
    std::vector<Subject> all;
    for (const std::string &kernel : bench::kernels()) {
        all.push_back({"/" + kernel, [=] { return bench::hasher(kernel); }});
        all.push_back(
            {"_share/" + kernel, [=] { return idle_hasher(bench::hasher(kernel)->kernel); }});
    }
    if (runs_only_the_avx512_column_loops()) {
        all.push_back({"_share/avx512vbmi", [] { return idle_hasher(&tnd_avx512vbmi_kernel); }});
    }
    return all;
}
