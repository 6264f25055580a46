#include "one_pass.h"

#if TND_HAS_X86_KERNELS
#include "indices.h"
#include "kernels/common/specialize.h"
#include "transpose.h"

enum { PASS_FIELDS = TND_ONE_PASS_DERIVED + 1, PASS_PARTS = 3 };
enum { FIRST_FIELD_SLOT = TND_OUTPUT_SLOT - PASS_FIELDS };

/* The planes of a position before the twisted one. Each later position has one plane less. */
#define KEY_TABLE_SIZE ((size_t)(PASS_FIELDS + 8) * TND_PLANE_SIZE)

enum { KEYS_AHEAD = 512 }; /* of the block, where it prefetches */

typedef struct pass_sums {
    __m512i fields[PASS_FIELDS][PASS_PARTS];
    __m512i wanted[8][PASS_PARTS];
} pass_sums;

/* Xors each key's byte of a plane into its sum. Only half of the plane is held at a time. */
TND_AVX512 TND_INLINE void xor_plane_by_halves(__m512i *sums, const uint8_t *plane,
                                               const tnd_plane_indices *indices, size_t parts) {
    __m512i found[PASS_PARTS];
    TND_EACH(half, 2, 2) {
        const uint8_t *from = half == 0 ? plane + 128 : plane;
        __m512i first = avx512_as_written(_mm512_loadu_si512(from));
        __m512i second = avx512_as_written(_mm512_loadu_si512(from + 64));
        TND_EACH(part, parts, PASS_PARTS) {
            __m512i values = half == 0 ? indices->values[part] : found[part];
            uint64_t lanes = half == 0 ? indices->upper[part] : indices->lower[part];
            found[part] = avx512_as_written(tnd_look_up_half(values, lanes, first, second));
        }
    }
    TND_EACH(part, parts, PASS_PARTS) {
        sums[part] = avx512_as_written(_mm512_xor_si512(sums[part], found[part]));
    }
}

TND_AVX512 TND_INLINE void start_one_pass(pass_sums *sums, const tnd_plane_batch *batch,
                                          size_t slots, size_t parts) {
    const uint32_t *constants = batch->block.constant_sums;
    TND_EACH(part, parts, PASS_PARTS) {
        TND_EACH(f, PASS_FIELDS, PASS_FIELDS) {
            sums->fields[f][part] = _mm512_set1_epi32((int)constants[FIRST_FIELD_SLOT + f]);
        }
        TND_EACH(s, slots, 8) {
            sums->wanted[s][part] = _mm512_set1_epi32((int)constants[batch->first_slot + s]);
        }
        __m512i twisted = _mm512_loadu_si512(batch->block.characters[0] + TND_PART_KEYS * part);
        sums->fields[0][part] = _mm512_xor_si512(sums->fields[0][part], twisted);
    }
}

/* Xors a position's records into the fields from `first_fed` on, and into the wanted slots. */
TND_AVX512 TND_INLINE void visit_position(pass_sums *sums, const uint8_t *planes_end,
                                          ptrdiff_t first_wanted, const tnd_plane_indices *indices,
                                          size_t first_fed, size_t slots, size_t parts) {
    TND_EACH(f, PASS_FIELDS, PASS_FIELDS) {
        if (f >= first_fed) {
            xor_plane_by_halves(sums->fields[f], planes_end + tnd_slot_offset(FIRST_FIELD_SLOT + f),
                                indices, parts);
        }
    }
    const uint8_t *planes = (const uint8_t *)tnd_fresh_address(planes_end + first_wanted);
    TND_EACH(s, slots, 8) {
        xor_plane_by_halves(sums->wanted[s], planes + s * TND_PLANE_SIZE, indices, parts);
    }
}

/* Prefetches a share of the keys or results that lie KEYS_AHEAD after a block's. */
TND_INLINE void prefetch_share(const uint8_t *block_start, size_t size, size_t share,
                               size_t parts) {
    TND_EACH(line, 8 * parts, 8 * PASS_PARTS) {
        if (line * PASS_FIELDS / (8 * parts) == share) {
            tnd_prefetch_past(block_start, size * (KEYS_AHEAD + 8 * line));
        }
    }
}

TND_AVX512 TND_INLINE void write_one_pass(const pass_sums *sums, bool reorder, uint8_t *results,
                                          size_t slots, size_t parts) {
    const size_t width = slots == 8 ? 8 : 4;
    tnd_column_masks masks = tnd_make_column_masks();
    TND_EACH(part, parts, PASS_PARTS) {
        __m512i rows[8];
        TND_EACH(r, slots, 8) {
            rows[r] = sums->wanted[r][part];
        }
        tnd_store_rows_as_words(rows, slots, width == 4 && reorder,
                                results + part * TND_PART_KEYS * width, width, masks);
    }
}

TND_AVX512 TND_INLINE void run_one_pass(tnd_plane_batch *batch, const uint8_t *keys, size_t blocks,
                                        uint8_t *results, size_t slots, size_t parts) {
    const size_t result_size = slots == 8 ? 8 : 4;
    const ptrdiff_t first_wanted =
        tnd_slot_offset(slots == 8 ? TND_OUTPUT_SLOT : batch->first_slot);
    const uint8_t *signed_end = (const uint8_t *)batch->function->kernel_tables + KEY_TABLE_SIZE;
    const size_t signed_byte = tnd_signed_byte(batch);
    do {
        tnd_start_plane_block(batch, keys);
        pass_sums sums;
        start_one_pass(&sums, batch, slots, parts);
        tnd_plane_indices indices;
        /* The planes' addresses are computed. To load them from a list is slower on Zen 5. */
        for (unsigned bytes = batch->varying_bytes; bytes != 0; bytes &= bytes - 1) {
            size_t byte = avx2_lowest_bit(bytes);
            tnd_load_indices(&indices, batch->block.characters[byte], parts);
            visit_position(&sums, signed_end + KEY_TABLE_SIZE * (byte == signed_byte ? 0 : byte),
                           first_wanted, &indices, 0, slots, parts);
        }
        const uint8_t *planes_end = signed_end + KEY_TABLE_SIZE * TND_TWISTED;
        TND_EACH(f, PASS_FIELDS, PASS_FIELDS) {
            planes_end = (const uint8_t *)tnd_fresh_address(planes_end) + KEY_TABLE_SIZE -
                         (f + 1) * TND_PLANE_SIZE;
            tnd_set_indices(&indices, sums.fields[f], parts);
            prefetch_share(keys, batch->key_size, f, parts);
            prefetch_share(results, result_size, f, parts);
            visit_position(&sums, planes_end, first_wanted, &indices, f + 1, slots, parts);
        }
        write_one_pass(&sums, batch->block.row_order == 8, results, slots, parts);
        keys += parts * TND_PART_KEYS * batch->key_size;
        results += parts * TND_PART_KEYS * result_size;
    } while (--blocks > 0);
}

typedef void one_pass_loop(tnd_plane_batch *batch, const uint8_t *keys, size_t blocks,
                           uint8_t *results);

#define ONE_PASS_LOOP(name, slots, parts)                                                          \
    TND_AVX512 static void name(tnd_plane_batch *batch, const uint8_t *keys, size_t blocks,        \
                                uint8_t *results) {                                                \
        run_one_pass(batch, keys, blocks, results, slots, parts);                                  \
    }
#define NARROW_PASS_LOOP(name, slot_bits, last_part)                                               \
    ONE_PASS_LOOP(name, 1 << (slot_bits), (last_part) + 1)
#define WORD_PASS_LOOP(name, unused, last_part) ONE_PASS_LOOP(name, 8, (last_part) + 1)
TND_SPECIALIZE(one_pass_loop, narrow_pass_loops, 3, 3, NARROW_PASS_LOOP);
TND_SPECIALIZE(one_pass_loop, word_pass_loops, 1, 2, WORD_PASS_LOOP);

void tnd_hash_in_one_pass(tnd_plane_batch *batch, const void *keys, size_t blocks, void *results) {
    one_pass_loop *const *loops =
        batch->slots == 8 ? word_pass_loops[0] : narrow_pass_loops[batch->slots / 2];
    loops[batch->block.parts - 1](batch, (const uint8_t *)keys, blocks, (uint8_t *)results);
}

#endif
