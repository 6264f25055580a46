// The list of cases.
#include <stdexcept>

#include "suite.h"

namespace bench {
namespace {

std::vector<Case> added;

// In a function, since other files use it before main begins.
std::vector<void (*)()> &case_adders() {
    static std::vector<void (*)()> adders;
    return adders;
}

} // namespace

bool remember(void (*add_cases)()) noexcept {
    case_adders().push_back(add_cases);
    return true;
}

void add(const std::string &name, size_t items, const std::function<Body()> &prepare, Cost cost) {
    added.push_back({name, items, prepare, cost});
}

void add_for_kernels(const std::string &name, size_t items,
                     const std::function<Body(const tornado_hasher *)> &prepare,
                     Parameters parameters, Cost cost) {
    std::string prefix = name + "/";
    for (const std::string &kernel : kernels()) {
        auto with_hasher = [=] { return prepare(hasher(kernel, parameters)); };
        add(prefix + kernel, items, with_hasher, cost);
    }
}

std::vector<Case> gather_cases() {
    added.clear();
    for (auto add_cases : case_adders()) {
        add_cases();
    }
    return added;
}

void require(tornado_status status) {
    if (status != TORNADO_OK) {
        throw std::runtime_error(tornado_status_text(status));
    }
}

} // namespace bench
