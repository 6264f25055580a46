/* The plane loop: sums a few slots of the records of a block's keys, position by position. */
#ifndef TND_AVX512VBMI_LOOK_UP_H
#define TND_AVX512VBMI_LOOK_UP_H

#include "block.h"

/* Sums a few neighbouring slots over the steps from the block's first. */
typedef struct tnd_plane_pass {
    const tnd_plane_step *steps_end;
    size_t first_slot, slots;
    bool twisted; /* its first slot is the twisted position's, which starts as character 0 */
    bool chained; /* its slots are the fields of the steps from steps_end on */
} tnd_plane_pass;

/* Fills the pass's rows of sums. */
void tnd_run_plane_pass(tnd_plane_block *block, const tnd_plane_pass *pass);

#endif
