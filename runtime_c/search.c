/* Finding one string in another, and splitting and replacing, all in linear time. */
#include "private.h"

int64_t dx_find_from(dx_string text, dx_string part, int64_t start) {
    if (part.length > text.length - start) return -1;
    if (part.length == 0) return start;
    const char *bytes = bytes_of(&text), *wanted = bytes_of(&part);
    const char *next = bytes + start, *end = bytes + text.length, *last = end - part.length;

    /* Hopping between first bytes needs no set-up and mostly wins, but it is quadratic on
     * repetitive text. Once it has wasted more work than it has covered, memmem takes over. */
    for (int64_t wasted = 0; wasted <= next - bytes - start + 128; wasted += 16 + part.length) {
        next = memchr(next, wanted[0], last + 1 - next);
        if (!next) return -1;
        if (part.length == 1 || memcmp(next, wanted, part.length) == 0) return next - bytes;
        next++;
    }
    next = memmem(next, end - next, wanted, part.length);
    return next ? next - bytes : -1;
}

int64_t dx_find(dx_string text, dx_string part) { return dx_find_from(text, part, 0); }

int64_t dx_contains(dx_string text, dx_string part) { return dx_find_from(text, part, 0) >= 0; }

static bool stands_at(dx_string text, dx_string part, int64_t start) {
    if (part.length > text.length) return false;
    if (is_long(part)) return memcmp(long_bytes(text) + start, long_bytes(part), part.length) == 0;
    return part.length == 0 || word_of(text, start, part.length) == part.word;
}

int64_t dx_starts_with(dx_string text, dx_string part) { return stands_at(text, part, 0); }

int64_t dx_ends_with(dx_string text, dx_string part) {
    return stands_at(text, part, text.length - part.length);
}

/* Splitting at one byte looks at 64 bytes at a time, since the pieces are mostly short. */

#define WINDOW 64

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Bit i tells whether byte i of the word is `byte`. */
static inline uint64_t matches_in_word(uint64_t word, uint8_t byte) {
    const uint64_t low_bits = EVERY_BYTE(0x7F);
    uint64_t difference = word ^ EVERY_BYTE(byte);
    uint64_t top_bits = ~(((difference & low_bits) + low_bits) | difference | low_bits);
    return top_bits * 0x0002040810204081 >> 56; /* gathers them in the highest byte */
}

static inline uint64_t matches_in_sixteen(const char *bytes, uint8_t byte) {
#ifdef __SSE2__
    __m128i all = _mm_loadu_si128((const __m128i *)bytes);
    return (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(all, _mm_set1_epi8((char)byte)));
#else
    uint64_t second = matches_in_word(load_word(bytes + 8), byte);
    return matches_in_word(load_word(bytes), byte) | second << 8;
#endif
}

/* The CPUs that the runtime is built for have no instruction for this, and gcc would call. */
static inline int64_t count_bits(uint64_t bits) {
    bits -= bits >> 1 & EVERY_BYTE(0x55);
    bits = (bits & EVERY_BYTE(0x33)) + (bits >> 2 & EVERY_BYTE(0x33));
    return (int64_t)(((bits + (bits >> 4)) & EVERY_BYTE(0x0F)) * EVERY_BYTE(1) >> 56);
}

static inline uint64_t matches_in_window(dx_string text, int64_t start, uint8_t byte) {
    uint64_t matches = 0;
    if (text.length - start >= WINDOW) {
#pragma GCC unroll 4
        for (int64_t i = 0; i < WINDOW; i += 16)
            matches |= matches_in_sixteen(long_bytes(text) + start + i, byte) << i;
        return matches;
    }
    int64_t count = text.length - start;
    for (int64_t i = 0; i < count; i += 8)
        matches |= matches_in_word(word_of(text, start + i, min(count - i, 8)), byte) << i;
    return matches & ((UINT64_C(1) << count) - 1);
}

static dx_array split_at_byte(dx_string text, uint8_t separator) {
    int64_t count = 1;
    for (int64_t window = 0; window < text.length; window += WINDOW)
        count += count_bits(matches_in_window(text, window, separator));

    dx_array pieces = {dx_array_new(count, sizeof text, NULL), count};
    dx_string *piece = (dx_string *)pieces.data;
    int64_t start = 0;
    for (int64_t window = 0; window < text.length; window += WINDOW) {
        for (uint64_t left = matches_in_window(text, window, separator); left; left &= left - 1) {
            int64_t end = window + __builtin_ctzll(left);
            *piece++ = substring(text, start, end - start);
            start = end + 1;
        }
    }
    *piece = substring(text, start, text.length - start);
    return pieces;
}

static dx_array split_into_characters(dx_string text) {
    int64_t count = dx_character_count(text);
    dx_array pieces = {dx_array_new(count, sizeof text, NULL), count};
    dx_string *piece = (dx_string *)pieces.data;
    for (int64_t start = 0, size; start < text.length; start += size) {
        size = character_size(bytes_of(&text) + start, text.length - start);
        *piece++ = (dx_string){word_of(text, start, size), size};
    }
    return pieces;
}

dx_array dx_split(dx_string text, dx_string separator) {
    if (separator.length == 0) return split_into_characters(text);
    if (separator.length == 1) return split_at_byte(text, (uint8_t)separator.word);
    dx_array pieces = EMPTY_ARRAY;
    int64_t start = 0;
    for (int64_t end; (end = dx_find_from(text, separator, start)) >= 0;) {
        pieces = dx_push_string(pieces, substring(text, start, end - start));
        start = end + separator.length;
    }
    return dx_push_string(pieces, substring(text, start, text.length - start));
}

dx_array dx_lines(dx_string text) {
    dx_array lines = split_at_byte(text, '\n');
    dx_string *line = (dx_string *)lines.data, *last = line + lines.length - 1;
    if (mark_size(*line)) *line = dx_splice(*line, 0, mark_size(*line), EMPTY_STRING);
    for (; line < last; line++) {
        if (line->length && bytes_of(line)[line->length - 1] == '\r')
            *line = dx_splice(*line, line->length - 1, 1, EMPTY_STRING);
    }
    if (last->length == 0) lines.length--;
    return lines;
}

dx_string dx_replace(dx_string text, dx_string old, dx_string replacement) {
    int64_t found = old.length ? dx_find_from(text, old, 0) : -1;
    if (found < 0) return retain_string(text);
    const char *bytes = bytes_of(&text);
    dx_string result = EMPTY_STRING;
    int64_t start = 0;
    do {
        result = dx_append(dx_append_bytes(result, bytes + start, found - start), replacement);
        start = found + old.length;
    } while ((found = dx_find_from(text, old, start)) >= 0);
    return dx_append_bytes(result, bytes + start, text.length - start);
}
