/* The C calls that the Python package is measured against, for ctypes. */
#include <tornadohash/arrow.h>
#include <tornadohash/keys.h>

tornado_hasher *make_hasher(void);
void hash_keys(const tornado_hasher *hasher, const int64_t *keys, size_t count, uint64_t *hashes);
void hash_arrow(const tornado_hasher *hasher, const struct ArrowSchema *schema,
                const struct ArrowArray *array, uint64_t *hashes);

tornado_hasher *make_hasher(void) {
    tornado_hasher *hasher;
    tornado_create(0, NULL, &hasher);
    return hasher;
}

void hash_keys(const tornado_hasher *hasher, const int64_t *keys, size_t count, uint64_t *hashes) {
    tornado_hash64_i64(hasher, keys, count, hashes);
}

void hash_arrow(const tornado_hasher *hasher, const struct ArrowSchema *schema,
                const struct ArrowArray *array, uint64_t *hashes) {
    tornado_hash_arrow(hasher, schema, array, hashes, NULL);
}
