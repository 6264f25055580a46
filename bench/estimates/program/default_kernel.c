/* Prints the kernel that the dispatcher would choose on an x86-64 CPU that has every feature. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dispatch/cpu.h"
#include "dispatch/kernel_list.h"

/* CPUID splits the family and the model over two fields each. */
static uint32_t cpuid_signature(uint32_t family, uint32_t model) {
    uint32_t base_family = family < 15 ? family : 15;
    return (family - base_family) << 20 | model >> 4 << 16 | base_family << 8 | (model & 15) << 4;
}

int main(int argc, char **argv) {
    if (argc != 4 || strlen(argv[1]) < 4) {
        fputs("usage: default_kernel VENDOR FAMILY MODEL\n", stderr);
        return 2;
    }
    tnd_x86_report report = {UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT64_MAX, 0, 0};
    memcpy(&report.leaf0_ebx, argv[1], sizeof report.leaf0_ebx);
    report.leaf1_eax =
        cpuid_signature((uint32_t)strtoul(argv[2], NULL, 10), (uint32_t)strtoul(argv[3], NULL, 10));
    puts(tnd_ranked_kernel(tnd_x86_cpu(&report), 0)->name);
    return 0;
}
