/* What the runtime's C tests share. Each NAME_test.c is a program that must exit with 0. */
#include "private.h"

#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                        \
    do {                                                                        \
        if (!(condition)) {                                                     \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);     \
            exit(1);                                                            \
        }                                                                       \
    } while (0)

static inline uint64_t random_bits(void) {
    static uint64_t state = 88172645463325252;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

static inline int64_t random_below(int64_t limit) { return (int64_t)(random_bits() >> 8) % limit; }

static inline dx_string text_of(const char *text) { return dx_from_c_string(text); }

/* Also checks that a short string is padded with zeros. */
static inline bool holds(dx_string text, const char *bytes, int64_t length) {
    if (text.length != length || memcmp(bytes_of(&text), bytes, length) != 0) return false;
    return length >= DX_SHORT || text.word >> 8 * length == 0;
}

/* Takes `text`. */
static inline bool is(dx_string text, const char *expected) {
    bool same = holds(text, expected, strlen(expected));
    if (!same) fprintf(stderr, "found %.*s, not %s\n", (int)text.length, bytes_of(&text), expected);
    release_string(text);
    return same;
}

/* Takes `strings`, and gives each of them with a bar after it. */
static inline dx_string listed(dx_array strings) {
    dx_string all = EMPTY_STRING;
    for (int64_t i = 0; i < strings.length; i++) {
        dx_string text = ((dx_string *)strings.data)[i];
        all = dx_append(dx_append(all, text), text_of("|"));
        release_string(text);
    }
    if (--header_of(strings.data)->references == 0) dx_array_free(strings.data, sizeof(dx_string));
    return all;
}
