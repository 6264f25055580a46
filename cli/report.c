#include "report.h"

#include <stdio.h>
#include <stdlib.h>

/* With as few digits as give the same double back: rounding could understate a bound. */
static void print_number(double value) {
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    fputs(text, stdout);
}

static void print_entry(named_number number, bool is_first, bool as_json) {
    if (as_json) {
        printf("%s\"%s\": ", is_first ? "{" : ", ", number.name);
    } else {
        printf("%s%-21s", is_first ? "" : "\n", number.name);
    }
    print_number(number.value);
}

void print_report(const named_number *numbers, size_t count, bound_basis basis, bool as_json) {
    for (size_t i = 0; i < count; i++) {
        print_entry(numbers[i], i == 0, as_json);
    }
    print_entry((named_number){"proved_for_tornado", basis == BASIS_PROVED}, false, as_json);
    print_entry((named_number){"assumes_fully_random", basis == BASIS_FULLY_RANDOM}, false,
                as_json);
    puts(as_json ? "}" : "");
}
