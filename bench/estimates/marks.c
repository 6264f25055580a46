/* The marks of a trace. On x86-64 Linux the program single-steps itself between them. */
#define _GNU_SOURCE
#include "trace.h"

#ifdef __x86_64__
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>

#include "kernels/common/platform.h"

enum { MOST_STEPS = 1 << 20, TRAP_FLAG = 0x100, EVEX_PREFIX = 0x62, PADDING_PREFIX = 0x2e };

static greg_t steps[MOST_STEPS];
static volatile size_t step_count;

static void record_step(greg_t *registers) {
    if (step_count == MOST_STEPS) {
        abort();
    }
    steps[step_count++] = registers[REG_RIP];
    if (registers[REG_RIP] == (greg_t)trace_end) {
        registers[REG_EFL] &= ~TRAP_FLAG;
    }
}

static void on_trap(int number, siginfo_t *info, void *context) {
    (void)number, (void)info;
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    registers[REG_EFL] |= TRAP_FLAG;
    record_step(registers);
}

/* Of an EVEX instruction without an immediate, as all of VBMI's are. */
static greg_t instruction_length(const uint8_t *code) {
    greg_t padding = 0;
    while (code[padding] == PADDING_PREFIX) {
        padding++;
    }
    if (code[padding] != EVEX_PREFIX) {
        abort();
    }
    const uint8_t *operand = code + padding + 5;
    int mode = operand[0] >> 6;
    bool indexed = mode != 3 && (operand[0] & 7) == 4;
    bool no_base = mode == 0 && (operand[indexed] & 7) == 5;
    return padding + 6 + indexed + (mode == 1 ? 1 : mode == 2 || no_base ? 4 : 0);
}

/* No branch depends on what a byte permute finds, so a CPU without them can skip them. */
static void on_illegal_instruction(int number, siginfo_t *info, void *context) {
    (void)number;
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    registers[REG_RIP] += instruction_length(info->si_addr);
    if (registers[REG_EFL] & TRAP_FLAG) {
        record_step(registers);
    }
}

static void handle(int number, void (*handler)(int, siginfo_t *, void *)) {
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO};
    sigaction(number, &action, NULL);
}

/* The linker puts this in the place of the library's own. */
unsigned __wrap_tnd_cpu_features(void);
unsigned __wrap_tnd_cpu_features(void) {
    handle(SIGILL, on_illegal_instruction);
    return __builtin_cpu_supports("avx512bw") ? TND_CPU_AVX2 | TND_CPU_AVX512VBMI : 0;
}

void trace_begin(void) {
    handle(SIGTRAP, on_trap);
    __asm__ volatile("int3");
}

void trace_end(void) {
    for (size_t i = 0; i < step_count; i++) {
        printf("%llx\n", (unsigned long long)steps[i]);
    }
}

#else

void trace_begin(void) {
    __asm__ volatile("nop");
}

void trace_end(void) {
    __asm__ volatile("yield"); /* unlike trace_begin, so that the two are not merged */
}

#endif
