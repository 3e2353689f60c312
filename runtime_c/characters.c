/* Strings by character position, without walking from the start each time.
 *
 * The header's `extra` word remembers what has been learnt about a long string:
 *
 *     0 or less    the first -extra bytes are ASCII, so there a position is an offset
 *     above 0      the address of an index, with the offset of every STRIDE-th character
 *
 * Both describe only a prefix, so they stay true when generated code appends in place.
 */
#include "private.h"

#define STRIDE 32
#define INDEXED_FROM 48 /* bytes: a shorter string is walked */
#define LONGEST_CHARACTER 4

typedef struct { int64_t position, offset; } place;

typedef struct character_index {
    place end;    /* of the indexed prefix, whose characters no appended byte can change */
    place cursor; /* the last place asked for, since the next is mostly near */
    int64_t *marks;
    int64_t capacity;
    char *literal; /* a literal is never freed, so its index is on a list for the end */
    struct character_index *next;
} character_index;

static character_index *literal_indexes;

static character_index *index_of(const char *bytes) {
    int64_t extra = header_of(bytes)->extra;
    return extra > 0 ? (character_index *)(uintptr_t)extra : NULL;
}

static character_index *new_index(char *bytes) {
    character_index *index = dx_allocate(sizeof *index);
    *index = (character_index){.marks = dx_allocate(4 * sizeof(int64_t)), .capacity = 4};
    index->marks[0] = 0;
    header_of(bytes)->extra = (int64_t)(uintptr_t)index;
    if (header_of(bytes)->capacity == 0) {
        index->literal = bytes;
        index->next = literal_indexes;
        literal_indexes = index;
    }
    return index;
}

void dx_free_character_index(char *bytes) {
    character_index *index = index_of(bytes);
    free_block(index->marks, index->capacity * sizeof(int64_t));
    free_block(index, sizeof *index);
    header_of(bytes)->extra = 0;
}

void dx_free_literal_indexes(void) {
    while (literal_indexes) {
        char *literal = literal_indexes->literal;
        literal_indexes = literal_indexes->next;
        dx_free_character_index(literal);
    }
}

static place mark_before(const character_index *index, int64_t position) {
    return (place){position / STRIDE * STRIDE, index->marks[position / STRIDE]};
}

void dx_forget_characters(char *bytes, int64_t start) {
    character_index *index = index_of(bytes);
    if (!index) {
        header_of(bytes)->extra = max(header_of(bytes)->extra, -start);
        return;
    }
    while (index->end.position > 0 && index->end.offset + LONGEST_CHARACTER > start)
        index->end = mark_before(index, index->end.position - 1);
    index->cursor = (place){0, 0};
}

static void add_mark(character_index *index, place mark) {
    int64_t number = mark.position / STRIDE, size = index->capacity * (int64_t)sizeof(int64_t);
    if (number == index->capacity) {
        index->marks = dx_try_reallocate(index->marks, size, 2 * size);
        if (!index->marks) dx_out_of_memory();
        index->capacity *= 2;
    }
    index->marks[number] = mark.offset;
}

static void extend_index(character_index *index, const char *bytes, int64_t length) {
    place end = index->end;
    while (end.offset + LONGEST_CHARACTER <= length) {
        end.offset += character_size(bytes + end.offset, LONGEST_CHARACTER);
        if (++end.position % STRIDE == 0) add_mark(index, end);
    }
    index->end = end;
}

static bool is_ascii_word(uint64_t word) { return !(word & EVERY_BYTE(0x80)); }

static NOINLINE bool scan_for_ascii(char *bytes, int64_t length) {
    int64_t known = -header_of(bytes)->extra;
    while (known + 8 <= length && is_ascii_word(load_word(bytes + known))) known += 8;
    while (known < length && (uint8_t)bytes[known] < 0x80) known++;
    header_of(bytes)->extra = -known;
    return known == length;
}

static inline bool is_ascii(dx_string text) {
    if (!is_long(text)) return is_ascii_word(text.word);
    int64_t extra = header_of(long_bytes(text))->extra;
    return extra == -text.length || (extra <= 0 && scan_for_ascii(long_bytes(text), text.length));
}

/* Goes forward to `position`, or to the end if that comes first. */
static place walk(const char *bytes, int64_t length, place from, int64_t position) {
    for (; from.position < position && from.offset < length; from.position++)
        from.offset += character_size(bytes + from.offset, length - from.offset);
    return from;
}

static NOINLINE place locate_in_unicode(dx_string text, int64_t position) {
    if (text.length < INDEXED_FROM)
        return walk(bytes_of(&text), text.length, (place){0, 0}, position);
    char *bytes = long_bytes(text);
    character_index *index = index_of(bytes) ? index_of(bytes) : new_index(bytes);
    extend_index(index, bytes, text.length);
    if (position >= index->end.position) return walk(bytes, text.length, index->end, position);

    place from = mark_before(index, position);
    if (index->cursor.position > from.position && index->cursor.position <= position)
        from = index->cursor;
    return index->cursor = walk(bytes, text.length, from, position);
}

/* The place of a position that is not negative, or else of the end. */
static inline place locate(dx_string text, int64_t position) {
    if (!is_ascii(text)) return locate_in_unicode(text, position);
    return (place){min(position, text.length), min(position, text.length)};
}

/* The same, but a negative position counts from the end. */
static place locate_clamped(dx_string text, int64_t position) {
    if (position < 0) position = max(position + locate(text, INT64_MAX).position, 0);
    return locate(text, position);
}

int64_t dx_character_count(dx_string text) { return locate(text, INT64_MAX).position; }

dx_string dx_pick(dx_string text, int64_t position) {
    int64_t offset = position < 0 ? text.length : locate(text, position).offset;
    dx_failure = offset < text.length ? DX_OK : DX_INDEX_OUT_OF_RANGE;
    if (dx_failure) return EMPTY_STRING;
    int64_t size = character_size(bytes_of(&text) + offset, text.length - offset);
    return (dx_string){word_of(text, offset, size), size};
}

int64_t dx_codepoint_at(dx_string text, int64_t position) {
    dx_string character = dx_pick(text, position);
    return character.length ? dx_decode(bytes_of(&character), character.length) : 0;
}

int64_t dx_index_of(dx_string text, dx_string part, int64_t start) {
    place at = locate_clamped(text, start);
    int64_t found = dx_find_from(text, part, at.offset);
    if (found < 0 || is_ascii(text)) return found;
    /* A match of invalid bytes can start inside a character, whose position it then has. */
    for (; at.offset < found; at.position++)
        at.offset += character_size(bytes_of(&text) + at.offset, text.length - at.offset);
    return at.position - (at.offset > found);
}

int64_t dx_character_offset(dx_string text, int64_t position) {
    return locate_clamped(text, position).offset;
}

static dx_string pad(dx_string text, int64_t width, dx_string fill, bool at_start) {
    dx_failure = dx_character_count(fill) == 1 ? DX_OK : DX_INVALID_RANGE;
    if (dx_failure) return EMPTY_STRING;
    int64_t count = dx_character_count(text);
    if (width <= count) return retain_string(text);
    int64_t added = min(width - count, DX_MAX_LENGTH + 1) * fill.length;
    dx_string result;
    if (text.length + added > DX_MAX_LENGTH) {
        dx_failure = DX_CAPACITY_EXCEEDED;
        return EMPTY_STRING;
    }
    char *target = dx_try_new_string(&result, text.length + added);
    if (!target) {
        dx_failure = DX_OUT_OF_MEMORY;
        return EMPTY_STRING;
    }
    memcpy(target + (at_start ? added : 0), bytes_of(&text), text.length);
    dx_fill(target + (at_start ? 0 : text.length), added, fill);
    return result;
}

dx_string dx_pad_start(dx_string text, int64_t width, dx_string fill) {
    return pad(text, width, fill, true);
}

dx_string dx_pad_end(dx_string text, int64_t width, dx_string fill) {
    return pad(text, width, fill, false);
}
