/* Storage for strings, and what builds and cuts them by byte.
 *
 *     | header | bytes | room | slack |
 *              '- capacity ---'
 *
 * The slack lets a short piece be appended with one store of its whole word.
 */
#include "private.h"

#include <stdlib.h>

#define OVERHEAD (HEADER_SIZE + DX_SHORT)
#define FIRST_CAPACITY 32

static int64_t rounded(int64_t capacity) { return (capacity + 7) & ~(int64_t)7; }

static dx_string long_string(char *bytes, int64_t length) {
    return (dx_string){(uintptr_t)bytes, length};
}

static inline char *place_header(dx_header *header, int64_t capacity) {
    *header = (dx_header){0, capacity, 1};
    return (char *)(header + 1);
}

static inline char *try_new_storage(int64_t capacity) {
    capacity = rounded(capacity);
    dx_header *header = try_allocate(OVERHEAD + capacity);
    return header ? place_header(header, capacity) : NULL;
}

static char *try_resize_storage(char *bytes, int64_t capacity) {
    capacity = rounded(capacity);
    dx_header *header = header_of(bytes);
    header = dx_try_reallocate(header, OVERHEAD + header->capacity, OVERHEAD + capacity);
    if (!header) return NULL;
    header->capacity = capacity;
    return (char *)(header + 1);
}

static NOINLINE void free_with_index(char *bytes) {
    dx_free_character_index(bytes);
    dx_string_free(bytes);
}

void dx_string_free(char *bytes) {
    dx_header *header = header_of(bytes);
    if (header->extra > 0) free_with_index(bytes);
    else free_block(header, OVERHEAD + header->capacity);
}

char *dx_try_new_string(dx_string *text, int64_t length) {
    *text = (dx_string){0, length};
    if (!is_long(*text)) return (char *)&text->word;
    char *bytes = try_new_storage(length);
    *text = bytes ? long_string(bytes, length) : EMPTY_STRING;
    return bytes;
}

char *dx_new_string(dx_string *text, int64_t length) {
    if (length > DX_MAX_LENGTH) dx_panic_error(NULL, DX_CAPACITY_EXCEEDED);
    char *bytes = dx_try_new_string(text, length);
    if (!bytes) dx_out_of_memory();
    return bytes;
}

static NOINLINE dx_string from_any_bytes(const char *bytes, int64_t length) {
    if (length <= DX_SHORT) {
        uint64_t word = 0;
        for (int64_t i = 0; i < length; i++) word |= (uint64_t)(uint8_t)bytes[i] << 8 * i;
        return (dx_string){word, length};
    }
    char *copy = try_new_storage(length);
    if (!copy) dx_out_of_memory();
    copy_bytes(copy, bytes, length);
    return long_string(copy, length);
}

dx_string dx_from_bytes(const char *bytes, int64_t length) {
    /* Names and words take this path, which calls nothing and so saves no registers. */
    int64_t capacity = rounded(length);
    if (length <= DX_SHORT || length > 32 || !is_at_hand(OVERHEAD + capacity))
        return from_any_bytes(bytes, length);
    char *copy = place_header(pop_block(OVERHEAD + capacity), capacity);
    copy_bytes(copy, bytes, length);
    return long_string(copy, length);
}

/* Growing */

/* Takes `text` and gives unshared storage with its bytes and room for `length`. If memory runs out
 * it takes nothing and gives null. */
static NOINLINE char *try_make_room(dx_string text, int64_t length) {
    if (length > DX_MAX_LENGTH) return NULL;
    if (is_unshared(text)) {
        for (int64_t spare = max(2 * text.length - length, 0);; spare /= 4) {
            char *bytes = try_resize_storage(long_bytes(text), length + spare);
            if (bytes || spare == 0) return bytes;
        }
    }
    char *bytes = try_new_storage(max(length, FIRST_CAPACITY));
    if (!bytes) return NULL;
    copy_bytes(bytes, bytes_of(&text), max(text.length, DX_SHORT));
    release_string(text);
    return bytes;
}

/* Most strings that outgrow their word stay small. Gives null if no block is at hand. */
static inline char *first_room_for(dx_string text, int64_t length) {
    int64_t capacity = rounded(max(length, FIRST_CAPACITY));
    if (is_long(text) || !is_at_hand(OVERHEAD + capacity)) return NULL;
    return memcpy(place_header(pop_block(OVERHEAD + capacity), capacity), &text.word, DX_SHORT);
}

static inline char *try_room_for(dx_string text, int64_t length) {
    return LIKELY(has_room(text, length)) ? long_bytes(text) : try_make_room(text, length);
}

static inline char *room_for(dx_string text, int64_t length) {
    char *bytes = try_room_for(text, length);
    if (bytes) return bytes;
    dx_panic_error(NULL, length > DX_MAX_LENGTH ? DX_CAPACITY_EXCEEDED : DX_OUT_OF_MEMORY);
}

char *dx_string_room(dx_string text, int64_t length) {
    char *bytes = first_room_for(text, length);
    return bytes ? bytes : room_for(text, length);
}

dx_string dx_string_reserve(dx_string text, int64_t extra) {
    dx_failure = extra > DX_MAX_LENGTH - text.length ? DX_CAPACITY_EXCEEDED : DX_OK;
    int64_t length = dx_failure ? 0 : text.length + extra;
    if (length <= DX_SHORT || extra <= 0) return text;
    char *bytes = try_room_for(text, length);
    if (!bytes) dx_failure = DX_OUT_OF_MEMORY;
    else if (is_long(text)) return long_string(bytes, text.length);
    else dx_string_free(bytes); /* a short string has nowhere to keep the room */
    return text;
}

dx_string dx_fit_string(dx_string text) {
    char *bytes = is_unshared(text) ? try_resize_storage(long_bytes(text), text.length) : NULL;
    return bytes ? long_string(bytes, text.length) : text;
}

static inline dx_string append_short(dx_string text, dx_string piece) {
    int64_t length = text.length + piece.length;
    if (piece.length == 0) return text;
    if (length <= DX_SHORT) return (dx_string){text.word | piece.word << 8 * text.length, length};
    char *bytes = room_for(text, length);
    memcpy(bytes + text.length, &piece.word, sizeof piece.word);
    return long_string(bytes, length);
}

static NOINLINE dx_string append_any(dx_string text, dx_string piece) {
    if (!is_long(piece)) return append_short(text, piece);
    if (text.length == 0) return retain_string(piece);
    int64_t length = text.length + piece.length;
    char *bytes = room_for(text, length);
    /* When a string is appended to itself, growing may have moved the piece. */
    bool is_itself = is_long(text) && piece.word == text.word;
    copy_bytes(bytes + text.length, is_itself ? bytes : long_bytes(piece), piece.length);
    return long_string(bytes, length);
}

dx_string dx_append(dx_string text, dx_string piece) {
    int64_t length = text.length + piece.length;
    if (is_long(piece) || length <= DX_SHORT) return append_any(text, piece);
    char *bytes = has_room(text, length) ? long_bytes(text) : first_room_for(text, length);
    if (!bytes) return append_any(text, piece);
    memcpy(bytes + text.length, &piece.word, sizeof piece.word);
    return long_string(bytes, length);
}

bool dx_try_append_bytes(dx_string *text, const char *bytes, int64_t count) {
    int64_t length = text->length + count;
    if (count == 0) return true;
    char *target = length <= DX_SHORT ? (char *)&text->word : try_room_for(*text, length);
    if (!target) return false;
    copy_bytes(target + text->length, bytes, count);
    if (length > DX_SHORT) text->word = (uintptr_t)target;
    text->length = length;
    return true;
}

dx_string dx_append_bytes(dx_string text, const char *bytes, int64_t count) {
    if (!dx_try_append_bytes(&text, bytes, count)) dx_out_of_memory();
    return text;
}

/* A short piece spills into the next one's place, or into the slack. */
static inline char *write_piece(char *target, dx_string piece) {
    if (is_long(piece)) copy_bytes(target, long_bytes(piece), piece.length);
    else memcpy(target, &piece.word, sizeof piece.word);
    return target + piece.length;
}

dx_string dx_join(dx_string text, dx_array pieces, dx_string separator) {
    const dx_string *piece = (const dx_string *)pieces.data;
    if (pieces.length < 2) return pieces.length ? dx_append(text, *piece) : text;
    int64_t length = text.length - separator.length;
    for (int64_t i = 0; i < pieces.length && length <= DX_MAX_LENGTH; i++)
        length += separator.length + piece[i].length;
    if (length <= DX_SHORT) {
        for (int64_t i = 0; i < pieces.length; i++)
            text = append_short(i ? append_short(text, separator) : text, piece[i]);
        return text;
    }
    char *bytes = room_for(text, length), *next = write_piece(bytes + text.length, *piece);
    for (int64_t i = 1; i < pieces.length; i++)
        next = write_piece(write_piece(next, separator), piece[i]);
    return long_string(bytes, length);
}

static char escape_of(char byte) {
    switch (byte) {
    case '\\': return '\\';
    case '"': return '"';
    case '\n': return 'n';
    case '\r': return 'r';
    case '\t': return 't';
    default: return 0;
    }
}

dx_string dx_append_quoted(dx_string text, dx_string piece) {
    const dx_string quote = {'"', 1};
    retain_string(piece); /* it may be `text` itself */
    const char *bytes = bytes_of(&piece);
    text = append_short(text, quote);
    int64_t copied = 0;
    for (int64_t i = 0; i < piece.length; i++) {
        char escape = escape_of(bytes[i]);
        if (!escape) continue;
        text = dx_append_bytes(text, bytes + copied, i - copied);
        text = append_short(text, (dx_string){'\\' | (uint64_t)escape << 8, 2});
        copied = i + 1;
    }
    text = dx_append_bytes(text, bytes + copied, piece.length - copied);
    release_string(piece);
    return append_short(text, quote);
}

static dx_string spliced_copy(dx_string text, int64_t start, int64_t count, dx_string piece) {
    dx_string result;
    char *target = dx_new_string(&result, text.length - count + piece.length);
    const char *source = bytes_of(&text);
    memcpy(target, source, start);
    memcpy(target + start, bytes_of(&piece), piece.length);
    memcpy(target + start + piece.length, source + start + count, text.length - start - count);
    release_string(text);
    return result;
}

dx_string dx_splice(dx_string text, int64_t start, int64_t count, dx_string piece) {
    int64_t length = text.length - count + piece.length;
    if (length <= DX_SHORT || !is_unshared(text) || (is_long(piece) && piece.word == text.word))
        return spliced_copy(text, start, count, piece);
    bool is_mostly_room = header_of(long_bytes(text))->capacity > 4 * length + DX_SPARE;
    if (is_mostly_room && length < text.length) return spliced_copy(text, start, count, piece);
    char *bytes = room_for(text, length);
    if (header_of(bytes)->extra) dx_forget_characters(bytes, start);
    memmove(bytes + start + piece.length, bytes + start + count, text.length - start - count);
    memcpy(bytes + start, bytes_of(&piece), piece.length);
    return long_string(bytes, length);
}

/* Whole strings */

dx_string dx_substring(dx_string text, int64_t start, int64_t count) {
    return substring(text, start, count);
}

int64_t dx_string_compare(dx_string a, dx_string b) {
    /* With its bytes reversed, a word orders as its text does. The first word mostly decides. */
    uint64_t first = __builtin_bswap64(load_word(bytes_of(&a)));
    uint64_t second = __builtin_bswap64(load_word(bytes_of(&b)));
    if (first != second) return first < second ? -1 : 1;
    int64_t common = min(a.length, b.length);
    int order = common > 8 ? memcmp(long_bytes(a) + 8, long_bytes(b) + 8, common - 8) : 0;
    if (order) return order < 0 ? -1 : 1;
    return (a.length > b.length) - (a.length < b.length);
}

void dx_fill(char *target, int64_t size, dx_string piece) {
    if (size == 0) return;
    if (piece.length == 1) {
        memset(target, (int)piece.word, size);
        return;
    }
    memcpy(target, bytes_of(&piece), piece.length);
    for (int64_t done = piece.length; done < size; done *= 2)
        memcpy(target + done, target, min(done, size - done));
}

dx_string dx_repeat(dx_string text, int64_t times) {
    dx_string result = EMPTY_STRING;
    dx_failure = DX_OK;
    if (times < 1 || text.length == 0) return result;
    if (text.length == 1 && times <= DX_SHORT)
        return (dx_string){EVERY_BYTE(text.word) >> 8 * (DX_SHORT - times), times};
    int64_t length;
    if (__builtin_mul_overflow(times, text.length, &length) || length > DX_MAX_LENGTH) {
        dx_failure = DX_CAPACITY_EXCEEDED;
        return result;
    }
    char *target = dx_try_new_string(&result, length);
    if (target) dx_fill(target, result.length, text);
    else dx_failure = DX_OUT_OF_MEMORY;
    return result;
}

dx_array dx_bytes(dx_string text) {
    char *data = dx_array_new(text.length, 1, NULL);
    return (dx_array){memcpy(data, bytes_of(&text), text.length), text.length};
}

dx_string dx_pack(dx_array bytes) { return dx_from_bytes(bytes.data, bytes.length); }

/* C's strings */

char *dx_to_c_string(dx_string text) {
    char *copy = malloc(text.length + 1);
    if (!copy) dx_out_of_memory();
    copy[text.length] = '\0';
    return memcpy(copy, bytes_of(&text), text.length);
}

void dx_free_c_string(char *text) { free(text); }

dx_string dx_from_c_string(const char *text) {
    return text ? dx_from_bytes(text, strlen(text)) : EMPTY_STRING;
}
