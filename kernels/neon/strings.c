#include "strings.h"

#if TND_HAS_NEON_KERNEL
#include "kernels/common/strings.h"
#include "pairs.h"

/* A string from byte `at` to its end, and then zeros. */
TND_INLINE uint64x2_t neon_load_tail(const uint8_t *start, size_t size, size_t at, bool is_last) {
    size_t end = tnd_chunk_end(size, at, is_last);
    return vreinterpretq_u64_u8(
        vqtbl1q_u8(vld1q_u8(start + end - TND_STRING_CHUNK), vld1q_u8(tnd_chunk_shuffle(end, at))));
}

/* Adds one or both words of the chunk at byte `at` of four strings. */
TND_INLINE void neon_add_chunks(neon_sums *sums, const tnd_signer *signer, size_t at,
                                const uint64x2_t chunks[4], size_t word_count) {
    neon_add_word(sums, signer, at / 8,
                  neon_split(vzip1q_u64(chunks[0], chunks[1]), vzip1q_u64(chunks[2], chunks[3])));
    if (word_count > 1) {
        neon_add_word(
            sums, signer, at / 8 + 1,
            neon_split(vzip2q_u64(chunks[0], chunks[1]), vzip2q_u64(chunks[2], chunks[3])));
    }
}

TND_INLINE neon_sums neon_sum_four(const tnd_signer *signer, tnd_string_group *group,
                                   size_t first) {
    const uint8_t *starts[4];
    uint32_t sizes[4];
    TND_EACH(k, 4, 4) {
        starts[k] = group->starts[tnd_group_row(group, first + k)];
        sizes[k] = (uint32_t)group->sizes[tnd_group_row(group, first + k)];
    }
    neon_sums sums = neon_sums_of_sizes(signer, vld1q_u32(sizes));
    uint64x2_t chunks[4];
    for (size_t at = 0; at < group->whole_size; at += TND_STRING_CHUNK) {
        tnd_prefetch_for_group(group, 4 * TND_STRING_CHUNK);
        TND_EACH(k, 4, 4) {
            chunks[k] = neon_load_two_words(starts[k] + at);
        }
        neon_add_chunks(&sums, signer, at, chunks, 2);
    }
    TND_EACH(chunk, (group->tail_words + 1) / 2, TND_TAIL_WORDS / 2) {
        size_t at = group->whole_size + TND_STRING_CHUNK * chunk;
        size_t words_left = group->tail_words - 2 * chunk;
        tnd_prefetch_for_group(group, 4 * TND_STRING_CHUNK);
        TND_EACH(k, 4, 4) {
            chunks[k] = neon_load_tail(starts[k], sizes[k], at, words_left <= 2);
        }
        neon_add_chunks(&sums, signer, at, chunks, words_left);
    }
    return sums;
}

TND_INLINE void neon_sign_group(const tnd_signer *signer, tnd_string_group group,
                                uint64_t *TND_RESTRICT keys) {
    for (size_t i = 0; i < group.count; i += 4) {
        neon_sums sums = neon_sum_four(signer, &group, i);
        uint64_t listed[4];
        neon_store_signatures(group.form == TND_GROUP_LISTED ? listed : keys + i, &sums);
        TND_EACH(k, group.form == TND_GROUP_LISTED ? 4 : 0, 4) {
            keys[group.rows[i + k]] = listed[k];
        }
    }
}

#define NEON_GROUP_LOOP(name, form, tail)                                                          \
    static void name(const tnd_signer *signer, const tnd_string_group *group, uint64_t *keys) {    \
        neon_sign_group(signer, tnd_group_in_form(group, form, tail), keys);                       \
    }
TND_SPECIALIZE(tnd_group_loop, neon_group_loops, 3, 4, NEON_GROUP_LOOP);

void tnd_neon_sign_group(const tnd_signer *signer, const tnd_string_group *group, uint64_t *keys) {
    neon_group_loops[group->form][group->tail_words - 1](signer, group, keys);
}

#endif
