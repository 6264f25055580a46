/* The marks of a trace. On x86-64 Linux the program single-steps itself between them. */
#define _GNU_SOURCE
#include "trace.h"

#ifdef __x86_64__
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>

enum { MOST_STEPS = 1 << 20, TRAP_FLAG = 0x100, LONGEST_INSTRUCTION = 15 };

static greg_t steps[MOST_STEPS];
static volatile size_t step_count;

static void record_step(int number, siginfo_t *info, void *context) {
    (void)number, (void)info;
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (registers[REG_RIP] == (greg_t)trace_end) {
        registers[REG_EFL] &= ~TRAP_FLAG;
        return;
    }
    if (step_count == MOST_STEPS) {
        abort();
    }
    steps[step_count++] = registers[REG_RIP];
    registers[REG_EFL] |= TRAP_FLAG;
}

void trace_begin(void) {
    struct sigaction action = {.sa_sigaction = record_step, .sa_flags = SA_SIGINFO};
    sigaction(SIGTRAP, &action, NULL);
    step_count = 0;
    __asm__ volatile("int3");
}

/* The trace may leave an emulator by a slow serial port, so it is one short line: a capital letter
 * for a step of 1 to 15 bytes forward, and any other address in decimal, between spaces. A string
 * instruction stops once for each repetition, and is printed once. */
void trace_end(void) {
    greg_t last = 0;
    for (size_t i = 0; i < step_count; last = steps[i++]) {
        greg_t distance = steps[i] - last;
        if (distance < 0 || distance > LONGEST_INSTRUCTION) {
            printf(" %lld ", steps[i]);
        } else if (distance > 0) {
            putchar('A' + (int)distance - 1);
        }
    }
    putchar('\n');
}

#else

void trace_begin(void) {
    __asm__ volatile("nop");
}

void trace_end(void) {
    __asm__ volatile("yield"); /* unlike trace_begin, so that the two are not merged */
}

#endif
