#define _POSIX_C_SOURCE 200809L

#include "progress.h"

#include <signal.h>
#include <string.h>

#include "system.h"

static volatile sig_atomic_t shown_width;

/* Overwrites with spaces, since not every console obeys escape sequences. It makes one write, and
 * calls nothing that a signal handler may not. */
static void write_line(const char *line, size_t size) {
    char text[LONGEST_PROGRESS + 1];
    size_t width = size > (size_t)shown_width ? size : (size_t)shown_width;
    memset(text, ' ', sizeof text);
    memcpy(text + 1, line, size);
    text[0] = text[width + 1] = '\r';
    shown_width = (sig_atomic_t)width;
    /* NOLINTNEXTLINE(bugprone-signal-handler): it only calls write */
    (void)write_all(STANDARD_ERROR, text, width + 2);
    shown_width = (sig_atomic_t)size;
}

void erase_progress(void) {
    if (shown_width > 0) {
        write_line("", 0);
    }
}

/* The command still dies of the signal, so that a shell's loop stops too. */
static void erase_and_die(int number) {
    erase_progress(); /* NOLINT(bugprone-signal-handler): it calls memset, memcpy and write */
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_ending_signals(void) {
#ifdef _WIN32
    static const int numbers[] = {SIGINT, SIGTERM, SIGBREAK};
#else
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
#endif
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0]; i++) {
        if (signal(numbers[i], erase_and_die) == SIG_IGN) {
            signal(numbers[i], SIG_IGN);
        }
    }
}

void show_progress(const char *line) {
    if (shown_width == 0) {
        catch_ending_signals();
    }
    write_line(line, strlen(line));
}
