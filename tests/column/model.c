#include "model.h"

#include <math.h>

#include "hasher/hasher.h"

static const uint64_t prime = (UINT64_C(1) << 61) - 1;

static uint64_t pair(uint64_t word, uint64_t a, uint64_t b) {
    return (a + (word & UINT32_MAX)) * (b + (word >> 32));
}

static uint64_t join(uint64_t a, uint64_t b) {
    return ((a >> 32) << 32) + (b >> 32);
}

static uint64_t half(const uint64_t *k, const uint8_t *bytes, size_t size) {
    uint64_t words[32] = {0};
    for (size_t i = 0; i < size; i++) {
        words[i / 8] |= (uint64_t)bytes[i] << 8 * (i % 8);
    }
    uint64_t sum = k[0] + k[1] * size;
    for (size_t i = 0; i < 32; i++) {
        sum += pair(words[i], k[2 + 2 * i], k[3 + 2 * i]);
    }
    return sum;
}

static uint64_t times_mod_prime(uint64_t x, uint64_t y) {
    uint64_t product = 0;
    for (int bit = 60; bit >= 0; bit--) {
        product = (2 * product + (y >> bit & 1) * x) % prime;
    }
    return product;
}

uint64_t model_signature(const tornado_hasher *hasher, const uint8_t *bytes, size_t size) {
    const uint64_t *s = hasher->function.signature_words;
    if (size <= 256) {
        return join(half(s, bytes, size), half(s + 66, bytes, size));
    }
    uint64_t sum = 1;
    for (size_t at = 0; at < size; at += 256) {
        size_t length = tnd_min(size - at, 256);
        uint64_t block = join(half(s, bytes + at, length), half(s + 66, bytes + at, length));
        sum = (times_mod_prime(sum, s[132] % prime) + (block >> 32)) % prime;
        sum = (times_mod_prime(sum, s[132] % prime) + (block & UINT32_MAX)) % prime;
    }
    return sum ^ s[133];
}

static bool fits_in(const uint8_t number[32], size_t size) {
    for (size_t i = size; i < 32; i++) {
        if (number[i] != (number[size - 1] < 0x80 ? 0 : 0xff)) {
            return false;
        }
    }
    return true;
}

uint64_t model_wide_key(const tornado_hasher *hasher, const uint8_t number[32]) {
    return fits_in(number, 8) ? tnd_load64(number)
                              : model_signature(hasher, number, fits_in(number, 16) ? 16 : 32);
}

static double value_of_binary16(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double magnitude = exponent == 31  ? (fraction > 0 ? NAN : INFINITY)
                       : exponent == 0 ? ldexp(fraction, -24)
                                       : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 & 1 ? -magnitude : magnitude;
}

uint64_t model_float_key(uint64_t bits, size_t size) {
    double value;
    memcpy(&value, &bits, sizeof value);
    if (size == 4) {
        uint32_t narrow_bits = (uint32_t)bits;
        float narrow;
        memcpy(&narrow, &narrow_bits, sizeof narrow);
        value = narrow;
    } else if (size == 2) {
        value = value_of_binary16(bits);
    }
    memcpy(&bits, &value, sizeof bits);
    return isnan(value) ? UINT64_C(0x7ff8000000000000) : value == 0 ? 0 : bits;
}

uint64_t model_row_hash(const tornado_hasher *hasher, const cell *cells, size_t width) {
    if (width == 1) {
        return cells->is_null ? hasher->function.signature_words[134]
                              : tornado_hash(hasher, cells->key);
    }
    uint64_t key = 0;
    for (size_t j = 0; j < width; j++) {
        uint64_t c[TND_ROW_WORDS];
        tnd_row_words(&hasher->function, (uint32_t)j, c);
        key ^= cells[j].is_null ? c[6]
                                : join(c[0] + pair(cells[j].key, c[1], c[2]),
                                       c[3] + pair(cells[j].key, c[4], c[5]));
    }
    return tornado_hash(hasher, key);
}
