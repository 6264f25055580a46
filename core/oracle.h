/* The format's definitions as plain loops, to be read beside docs/format.md. Every kernel is tested
 * against them. Nothing else calls them, so they need not be fast. */
#ifndef TND_ORACLE_H
#define TND_ORACLE_H

#include "function.h"

uint64_t tnd_oracle_hash(const tnd_function *function, uint64_t key);

/* `words` are S, or for a digest the N of its depth. */
uint64_t tnd_oracle_signature(const uint64_t words[TND_SIGNATURE_WORDS], const uint8_t *bytes,
                              size_t size);

#endif
