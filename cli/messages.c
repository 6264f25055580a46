#include "messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/utf8.h"
#include "progress.h"

enum { LONGEST_MESSAGE = 8192 };

static void print_message(const char *message) {
    char shown[LONGEST_MESSAGE];
    erase_progress();
    fprintf(stderr, "tornadohash: %s\n",
            show_safely(message, strlen(message), shown, sizeof shown));
}

void tell(const char *format, ...) {
    char message[LONGEST_MESSAGE];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    print_message(message);
}

void stop(int exit_status, const char *format, ...) {
    char message[LONGEST_MESSAGE];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    print_message(message);
    exit(exit_status);
}

void require(tornado_status status, const tornado_error *error) {
    if (status == TORNADO_OK) {
        return;
    }
    bool misused = status == TORNADO_BAD_ARGUMENT || status == TORNADO_BAD_PARAMETERS ||
                   status == TORNADO_UNKNOWN_KERNEL;
    stop(misused ? EXIT_USAGE : EXIT_FAILED, "%s",
         error != NULL ? error->message : tornado_status_text(status));
}
