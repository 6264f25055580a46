// Traces one call of some cases. Before each trace it prints a line: case NAME ITEMS.
#include <algorithm>
#include <cstdio>
#include <exception>

#include "bench/suite/suite.h"
#include "trace.h"

size_t bench::scaled(size_t count) {
    return std::min(count, batch_keys);
}

namespace {

bool has_word(const std::string &words, const std::string &word) {
    return (" " + words + " ").find(" " + word + " ") != std::string::npos;
}

void trace_cases(const std::string &wanted, const std::string &skipped_subjects) {
    for (const bench::Case &one : bench::gather_cases()) {
        size_t slash = one.name.rfind('/');
        std::string subject = one.name.substr(slash + 1);
        std::vector<std::string> kernels = bench::kernels();
        bool is_kernel = std::find(kernels.begin(), kernels.end(), subject) != kernels.end();
        if (has_word(wanted, is_kernel ? one.name.substr(0, slash) : one.name) &&
            !has_word(skipped_subjects, subject)) {
            bench::Body body = one.prepare();
            std::printf("case %s %zu\n", one.name.c_str(), one.items);
            trace_begin();
            body();
            trace_end();
        }
    }
}

} // namespace

int main(int argc, char **argv) try {
    if (argc != 3) {
        std::fputs("usage: estimate_trace 'CASE...' 'SKIPPED_SUBJECT...'\n"
                   "Name the library's cases without a kernel, and the peers' in full.\n",
                   stderr);
        return 2;
    }
    trace_cases(argv[1], argv[2]);
    return 0;
} catch (const std::exception &error) {
    std::fprintf(stderr, "estimate_trace: %s\n", error.what());
    return 1;
}
