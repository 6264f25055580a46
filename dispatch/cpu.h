/* What this machine supports, and what it is slow at. */
#ifndef TND_CPU_H
#define TND_CPU_H

#include <stdint.h>

/* Both are TND_CPU_ flags. */
typedef struct tnd_cpu {
    unsigned features;
    unsigned slow; /* those with which a kernel loses to a narrower one */
} tnd_cpu;

/* The registers that say what an x86 CPU is, and what it and its operating system support. */
typedef struct tnd_x86_report {
    uint32_t leaf1_ecx, leaf7_ebx, leaf7_ecx;
    uint64_t xcr0;
    uint32_t leaf0_ebx, leaf1_eax; /* the vendor's first letters; the family and the model */
} tnd_x86_report;

tnd_cpu tnd_x86_cpu(const tnd_x86_report *report);

tnd_cpu tnd_this_cpu(void);

#endif
