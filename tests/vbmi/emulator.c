/* The four VBMI instructions, after Intel's pseudocode. compile.py writes the calls. */
#include <stddef.h>
#include <stdint.h>

#include "kernels/common/platform.h"

/* In Intel's order: the destination's old value, then the two sources. */
_Thread_local struct { uint8_t first[64], second[64], third[64], result[64]; } vbmi_operands;

static void permute_two_tables(const uint8_t *indices, const uint8_t *low, const uint8_t *high,
                               size_t size) {
    for (size_t i = 0; i < size; i++) {
        vbmi_operands.result[i] = (indices[i] & size ? high : low)[indices[i] & (size - 1)];
    }
}

#define INSTRUCTION(name)                                                                          \
    __attribute__((no_caller_saved_registers)) void emulate_##name(size_t size);                   \
    __attribute__((no_caller_saved_registers, flatten)) void emulate_##name(size_t size)

INSTRUCTION(vpermb) {
    permute_two_tables(vbmi_operands.second, vbmi_operands.third, vbmi_operands.third, size);
}

INSTRUCTION(vpermi2b) {
    permute_two_tables(vbmi_operands.first, vbmi_operands.second, vbmi_operands.third, size);
}

INSTRUCTION(vpermt2b) {
    permute_two_tables(vbmi_operands.second, vbmi_operands.first, vbmi_operands.third, size);
}

INSTRUCTION(vpmultishiftqb) {
    for (size_t i = 0; i < size; i++) {
        const uint8_t *word = vbmi_operands.third + i / 8 * 8;
        unsigned bit = vbmi_operands.second[i] % 64U;
        vbmi_operands.result[i] =
            (uint8_t)((word[bit / 8] | word[(bit / 8 + 1) % 8] << 8) >> bit % 8);
    }
}

/* The linker puts this in the place of the library's own. The test stage has checked the CPU. */
unsigned __wrap_tnd_cpu_features(void);
unsigned __wrap_tnd_cpu_features(void) {
    return TND_CPU_AVX2 | TND_CPU_AVX512VBMI;
}
