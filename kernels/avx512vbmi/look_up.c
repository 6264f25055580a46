#include "look_up.h"

#if TND_HAS_X86_KERNELS
#include "indices.h"
#include "kernels/common/specialize.h"
#include "transpose.h"

TND_AVX512_STEP __m512i look_up_part(const __m512i plane[4], const tnd_plane_indices *indices,
                                     size_t part) {
    __m512i values = indices->values[part];
    if (part < TND_TWO_MASK_PARTS) {
        values = tnd_look_up_half(values, indices->upper[part], plane[2], plane[3]);
        return tnd_look_up_half(values, indices->lower[part], plane[0], plane[1]);
    }
    /* The plane's last user may overwrite it, so this blend takes the place of a move. */
    return tnd_blend_bytes(indices->upper[part],
                           _mm512_permutex2var_epi8(plane[0], values, plane[1]),
                           _mm512_permutex2var_epi8(plane[2], values, plane[3]));
}

TND_AVX512 TND_INLINE void load_plane(__m512i quarters[4], const uint8_t *plane) {
    TND_EACH(quarter, 4, 4) {
        quarters[quarter] = tnd_load_once(plane + 64 * quarter);
    }
}

/* Xors each key's byte of a plane into its sum, in registers. */
TND_AVX512 TND_INLINE void xor_plane(__m512i *sums, const uint8_t *plane,
                                     const tnd_plane_indices *indices, size_t parts) {
    __m512i quarters[4];
    load_plane(quarters, plane);
    TND_EACH(part, parts, TND_MOST_PARTS) {
        sums[part] = _mm512_xor_si512(sums[part], look_up_part(quarters, indices, part));
    }
}

/* A block's loads and stores come in two bursts, with more instructions between them than a core
 * looks ahead, so their misses would overlap no lookups. Prefetches do only if they are spread out:
 * a burst of them waits for miss buffers, as the loads would. */
TND_INLINE void prefetch_two_lines(tnd_prefetch_cursor *cursor) {
    tnd_prefetch_past(NULL, cursor->address);
    tnd_prefetch_past(NULL, cursor->address + cursor->stride);
    cursor->address = tnd_as_written(cursor->address + 2 * cursor->stride);
}

TND_AVX512 TND_INLINE void start_pass_sums(__m512i sums[][TND_MOST_PARTS],
                                           const tnd_plane_block *block, const tnd_plane_pass *pass,
                                           size_t slots, size_t parts) {
    const uint32_t *constants = block->constant_sums + pass->first_slot;
    TND_EACH(s, slots, TND_MOST_PASS_SLOTS) {
        TND_EACH(part, parts, TND_MOST_PARTS) {
            sums[s][part] = _mm512_set1_epi32((int)constants[s]);
        }
    }
    if (pass->twisted) {
        TND_EACH(part, parts, TND_MOST_PARTS) {
            __m512i twisted = _mm512_loadu_si512(block->characters[0] + TND_PART_KEYS * part);
            sums[0][part] = _mm512_xor_si512(sums[0][part], twisted);
        }
    }
}

/* Each slot in turn is complete, and so gives the indices of the position that feeds the rest. */
TND_AVX512 TND_INLINE void feed_later_slots(__m512i sums[][TND_MOST_PARTS],
                                            const tnd_plane_step *steps, ptrdiff_t first,
                                            size_t slots, size_t parts) {
    TND_EACH(own, slots - 1, TND_MOST_PASS_SLOTS - 1) {
        tnd_plane_indices indices;
        tnd_set_indices(&indices, sums[own], parts);
        const uint8_t *planes = (const uint8_t *)tnd_fresh_address(steps[own].planes_end + first);
        TND_EACH(s, slots, TND_MOST_PASS_SLOTS) {
            if (s > own) {
                xor_plane(sums[s], planes + s * TND_PLANE_SIZE, &indices, parts);
            }
        }
    }
}

TND_AVX512 TND_INLINE void run_plane_pass(tnd_plane_block *block, const tnd_plane_pass *pass,
                                          size_t slots, size_t parts) {
    __m512i sums[TND_MOST_PASS_SLOTS][TND_MOST_PARTS];
    start_pass_sums(sums, block, pass, slots, parts);
    uint8_t *sums_end = block->sums + sizeof block->sums;
    ptrdiff_t first = tnd_slot_offset(pass->first_slot);
    tnd_prefetch_cursor next_keys = block->next_keys;
    tnd_prefetch_cursor next_results = block->next_results;
    const tnd_plane_step *steps_end = pass->steps_end;
    for (const tnd_plane_step *step = block->first_step; step != steps_end; step++) {
        tnd_plane_indices indices;
        tnd_load_indices(&indices, step->values, parts);
        prefetch_two_lines(&next_keys);
        prefetch_two_lines(&next_results);
        const uint8_t *planes = (const uint8_t *)tnd_fresh_address(step->planes_end + first);
        TND_EACH(s, slots, TND_MOST_PASS_SLOTS) {
            xor_plane(sums[s], planes + s * TND_PLANE_SIZE, &indices, parts);
        }
    }
    if (pass->chained) {
        feed_later_slots(sums, steps_end, first, slots, parts);
    }
    block->next_keys.address = next_keys.address;
    block->next_results.address = next_results.address;
    uint8_t *rows = (uint8_t *)tnd_fresh_address(sums_end + first);
    TND_EACH(s, slots, TND_MOST_PASS_SLOTS) {
        TND_EACH(part, parts, TND_MOST_PARTS) {
            _mm512_storeu_si512(rows + s * sizeof(tnd_byte_row) + part * TND_PART_KEYS,
                                sums[s][part]);
        }
    }
}

typedef void plane_loop(tnd_plane_block *block, const tnd_plane_pass *pass);

#define PLANE_LOOP(name, part_bits, last_slot)                                                     \
    TND_AVX512 static void name(tnd_plane_block *block, const tnd_plane_pass *pass) {              \
        run_plane_pass(block, pass, (last_slot) + 1, 1 << (part_bits));                            \
    }
TND_SPECIALIZE(plane_loop, plane_loops, 3, 5, PLANE_LOOP);

void tnd_run_plane_pass(tnd_plane_block *block, const tnd_plane_pass *pass) {
    plane_loops[block->parts / 2][pass->slots - 1](block, pass);
}

#endif
