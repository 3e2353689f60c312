// Stresses building output a byte at a time, with += on a string and push on a byte[], from table look-ups (base64).
// It uses malloc.
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

static const char ALPHABET[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static int64_t values[256];

static char *encode(const uint8_t *data, size_t size, size_t *length) {
    char *out = malloc(size / 3 * 4), *p = out;
    for (size_t i = 0; i + 2 < size; i += 3) {
        int64_t n = data[i] * 65536 + data[i + 1] * 256 + data[i + 2];
        *p++ = ALPHABET[n >> 18];
        *p++ = ALPHABET[n >> 12 & 63];
        *p++ = ALPHABET[n >> 6 & 63];
        *p++ = ALPHABET[n & 63];
    }
    *length = p - out;
    return out;
}

static uint8_t *decode(const char *text, size_t length, size_t *size) {
    uint8_t *out = malloc(length / 4 * 3), *p = out;
    for (size_t i = 0; i + 3 < length; i += 4) {
        int64_t n = 0;
        for (int k = 0; k < 4; k++) n = n * 64 + values[(uint8_t)text[i + k]];
        *p++ = n >> 16;
        *p++ = n >> 8;
        *p++ = n;
    }
    *size = p - out;
    return out;
}

int main(void) {
    enum { SIZE = 120000 };
    static uint8_t data[SIZE];
    for (int i = 0; i < 64; i++) values[(uint8_t)ALPHABET[i]] = i;
    for (int i = 0; i < SIZE; i++) data[i] = random_below(256);
    int64_t checksum = 0;
    for (int round = 1; round <= 1500; round++) {
        size_t length, size;
        data[round] = round % 256;
        char *text = encode(data, SIZE, &length);
        uint8_t *back = decode(text, length, &size);
        if (size != SIZE || memcmp(back, data, size)) abort();
        checksum += length + text[round * 7] + back[round * 5];
        free(text), free(back);
    }
    printf("checksum %" PRId64 "\n", checksum);
}
