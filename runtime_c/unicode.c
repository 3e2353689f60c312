/* UTF-8, white space and case. A byte that is no part of a valid character stands alone. */
#include "private.h"

#include "unicode_tables.h"

#define REPLACEMENT_CHARACTER 0xFFFD

static bool is_continuation(char byte) { return ((uint8_t)byte & 0xC0) == 0x80; }

int64_t dx_multibyte_size(const char *bytes, int64_t available) {
    uint8_t lead = (uint8_t)bytes[0];
    int64_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (lead < 0xC2 || lead > 0xF4 || size > available) return 1;
    /* These bounds rule out overlong forms, surrogates and anything past U+10FFFF. */
    uint8_t lowest = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    uint8_t highest = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if ((uint8_t)bytes[1] < lowest || (uint8_t)bytes[1] > highest) return 1;
    for (int64_t i = 2; i < size; i++)
        if (!is_continuation(bytes[i])) return 1;
    return size;
}

int64_t dx_decode(const char *bytes, int64_t size) {
    uint8_t lead = (uint8_t)bytes[0];
    if (size == 1) return lead < 0x80 ? lead : REPLACEMENT_CHARACTER;
    int64_t code = lead & (0x7F >> size);
    for (int64_t i = 1; i < size; i++) code = code << 6 | (bytes[i] & 0x3F);
    return code;
}

static dx_string encode(int64_t code) {
    if (code < 0x80) return (dx_string){code, 1};
    int64_t size = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    uint64_t word = 0;
    for (int64_t i = 1; i < size; i++, code >>= 6) word = (word | 0x80 | (code & 0x3F)) << 8;
    return (dx_string){word | (uint8_t)(0xFF00 >> size) | code, size};
}

dx_string dx_char(int64_t code) {
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    dx_failure = code < 0 || code > 0x10FFFF || is_surrogate ? DX_INVALID_ENCODING : DX_OK;
    return dx_failure ? EMPTY_STRING : encode(code);
}

static int64_t last_size(const char *begin, const char *end) {
    int64_t size = 1;
    while (size < 4 && size < end - begin && is_continuation(end[-size])) size++;
    return character_size(end - size, size) == size ? size : 1;
}

int64_t dx_character_size(dx_string text, int64_t start) {
    return character_size(bytes_of(&text) + start, text.length - start);
}

int64_t dx_last_character_size(dx_string text) {
    return last_size(bytes_of(&text), bytes_of(&text) + text.length);
}

/* White space */

static bool is_wide_space(int64_t code) {
    for (int64_t i = 0; i < COUNT_OF(wide_spaces) && wide_spaces[i] <= code; i++)
        if (wide_spaces[i] == code) return true;
    return false;
}

static inline bool is_space(const char *bytes, int64_t size) {
    if (size > 1) return is_wide_space(dx_decode(bytes, size));
    return *bytes == ' ' || (*bytes >= '\t' && *bytes <= '\r');
}

/* Passes the characters that are white space, or those that are not. */
static inline const char *skip(const char *next, const char *end, bool spaces) {
    while (next < end) {
        int64_t size = character_size(next, end - next);
        if (is_space(next, size) != spaces) break;
        next += size;
    }
    return next;
}

void dx_skip_outer_space(const char **begin, const char **end) {
    *begin = skip(*begin, *end, true);
    while (*begin < *end) {
        int64_t size = last_size(*begin, *end);
        if (!is_space(*end - size, size)) break;
        *end -= size;
    }
}

dx_string dx_trim(dx_string text) {
    const char *bytes = bytes_of(&text), *begin = bytes, *end = bytes + text.length;
    dx_skip_outer_space(&begin, &end);
    return substring(text, begin - bytes, end - begin);
}

dx_array dx_words(dx_string text) {
    const char *bytes = bytes_of(&text), *end = bytes + text.length;
    dx_array words = EMPTY_ARRAY;
    for (const char *word = skip(bytes + mark_size(text), end, true); word < end;) {
        const char *after = skip(word, end, false);
        words = dx_push_string(words, substring(text, word - bytes, after - word));
        word = skip(after, end, true);
    }
    return words;
}

/* Case */

typedef struct {
    uint8_t first_letter; /* of the ASCII letters that change */
    const case_run *runs;
    int64_t run_count;
} case_mapping;

static int64_t map_code(int64_t code, case_mapping mapping) {
    int64_t low = 0, high = mapping.run_count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        const case_run *run = &mapping.runs[middle];
        if (code < run->first) high = middle;
        else if (code > run->last) low = middle + 1;
        else return (code - run->first) % run->step == 0 ? code + run->shift : code;
    }
    return code;
}

/* Eight ASCII bytes at once: a sum's top bit tells whether its byte has reached a bound. */
static uint64_t map_ascii_word(uint64_t word, uint8_t first_letter) {
    uint64_t from_first = word + EVERY_BYTE(0x80 - first_letter);
    uint64_t past_last = word + EVERY_BYTE(0x80 - first_letter - 26);
    return word ^ (from_first & ~past_last & EVERY_BYTE(0x80)) >> 2;
}

static dx_string map_character(dx_string character, case_mapping mapping) {
    if (character.length > 1)
        return encode(map_code(dx_decode(bytes_of(&character), character.length), mapping));
    if (character.word >= 0x80) return character;
    return (dx_string){map_ascii_word(character.word, mapping.first_letter), 1};
}

static dx_string map_case(dx_string text, case_mapping mapping) {
    dx_string result = EMPTY_STRING;
    for (int64_t start = 0, size; start < text.length; start += size) {
        size = min(text.length - start, DX_SHORT);
        dx_string piece = substring(text, start, size);
        if (piece.word & EVERY_BYTE(0x80)) {
            size = character_size(bytes_of(&piece), size);
            piece = map_character(substring(piece, 0, size), mapping);
        } else {
            piece.word = map_ascii_word(piece.word, mapping.first_letter);
        }
        result = dx_append(result, piece);
    }
    return result;
}

dx_string dx_lower(dx_string text) {
    return map_case(text, (case_mapping){'A', lower_runs, COUNT_OF(lower_runs)});
}

dx_string dx_upper(dx_string text) {
    return map_case(text, (case_mapping){'a', upper_runs, COUNT_OF(upper_runs)});
}
