/* Storage for arrays.
 *
 *     | padding | room at the front | header | elements | room at the back |
 *     '----------- extra -----------'        '--------- capacity ----------'
 *
 * The header slides by whole elements, so `extra` and `capacity` always give the block's size.
 */
#include "private.h"

#define ALIGNMENT 64
#define ALIGNED_FROM 1024 /* bytes of block */

dx_header dx_empty_header = {0, 0, DX_IMMORTAL};

static char *block_of(char *data) { return data - HEADER_SIZE - header_of(data)->extra; }

static int64_t block_size(char *data, int64_t size) {
    return header_of(data)->extra + HEADER_SIZE + header_of(data)->capacity * size;
}

/* The size of a block that holds the elements wherever it lies, or -1 if none could. */
static int64_t size_to_allocate(int64_t capacity, int64_t size) {
    int64_t bytes;
    if (__builtin_mul_overflow(capacity, size, &bytes) || bytes > INT64_MAX / 2) return -1;
    bytes += HEADER_SIZE;
    return bytes < ALIGNED_FROM ? bytes : bytes + ALIGNMENT;
}

static int64_t padding(const char *block, int64_t bytes) {
    return bytes < ALIGNED_FROM ? 0 : (int64_t)(-((uintptr_t)block + HEADER_SIZE) % ALIGNMENT);
}

static char *place_header(char *block, int64_t extra, int64_t capacity) {
    char *data = block + extra + HEADER_SIZE;
    *header_of(data) = (dx_header){extra, capacity, 1};
    return data;
}

static inline char *try_new(int64_t capacity, int64_t size, bool zeroed) {
    int64_t bytes = size_to_allocate(capacity, size);
    if (bytes < 0) return NULL;
    char *block = zeroed ? dx_try_allocate_zeroed(bytes) : try_allocate(bytes);
    return block ? place_header(block, padding(block, bytes), capacity) : NULL;
}

static inline char *new_or_panic(int64_t capacity, int64_t size, bool zeroed, const char *site) {
    if (capacity < 0) dx_panic_error(site, DX_INVALID_RANGE);
    if (capacity > DX_MAX_LENGTH) dx_panic_error(site, DX_CAPACITY_EXCEEDED);
    char *data = try_new(capacity, size, zeroed);
    if (!data) dx_panic_error(site, DX_OUT_OF_MEMORY);
    return data;
}

char *dx_array_new(int64_t capacity, int64_t size, const char *site) {
    return new_or_panic(capacity, size, false, site);
}

char *dx_array_new_zeroed(int64_t capacity, int64_t size, const char *site) {
    return new_or_panic(capacity, size, true, site);
}

void dx_array_free(char *data, int64_t size) { free_block(block_of(data), block_size(data, size)); }

/* How many elements would fit before the first. */
static int64_t front_room(char *data, int64_t size) {
    int64_t extra = header_of(data)->extra;
    if (extra < size) return 0;
    return max(extra - padding(block_of(data), block_size(data, size)), 0) / size;
}

/* Moves the header by `places` elements, up or down, after the caller has moved the elements. */
static char *move_header(char *data, dx_header old, int64_t places, int64_t size) {
    char *block = data - HEADER_SIZE - old.extra;
    return place_header(block, old.extra + places * size, old.capacity - places);
}

static char *slide(dx_array array, int64_t places, int64_t size) {
    dx_header old = *header_of(array.data);
    memmove(array.data + places * size, array.data, array.length * size);
    return move_header(array.data, old, places, size);
}

/* For an array with no room at the front. */
static char *try_grow(dx_array array, int64_t capacity, int64_t size) {
    int64_t old_extra = header_of(array.data)->extra, old_bytes = block_size(array.data, size);
    int64_t bytes = size_to_allocate(capacity, size);
    if (bytes < 0) return NULL;
    char *block = dx_try_reallocate(block_of(array.data), old_bytes, bytes);
    if (!block) return NULL;
    int64_t extra = padding(block, bytes);
    if (extra != old_extra)
        memmove(block + extra + HEADER_SIZE, block + old_extra + HEADER_SIZE, array.length * size);
    return place_header(block, extra, capacity);
}

static int64_t first_capacity(int64_t size) { return size == 1 ? 16 : size <= 64 ? 4 : 1; }

/* Moves the elements of an array with room at the front into a fresh block. */
static char *try_move(dx_array array, int64_t capacity, int64_t size) {
    char *data = try_new(capacity, size, false);
    if (!data) return NULL;
    memcpy(data, array.data, array.length * size);
    dx_array_free(array.data, size);
    return data;
}

static char *try_enlarge(dx_array array, int64_t needed, int64_t size) {
    int64_t front = front_room(array.data, size);
    /* Sliding must win enough room to pay for itself, or a full queue would slide at each push. */
    if (front + header_of(array.data)->capacity >= needed + array.length / 2)
        return slide(array, -front, size);

    int64_t wanted = min(max(2 * array.length, first_capacity(size)), DX_MAX_LENGTH);
    for (int64_t spare = max(wanted - needed, 0);; spare /= 4) {
        char *data = (front ? try_move : try_grow)(array, needed + spare, size);
        if (data || spare == 0) return data;
    }
}

static char *try_unshare(dx_array array, int64_t needed, int64_t size, dx_retainer retain) {
    bool is_first_growth = array.length == 0 && needed > 0;
    char *data = try_new(is_first_growth ? max(needed, first_capacity(size)) : needed, size, false);
    if (!data) return NULL;
    copy_bytes(data, array.data, array.length * size);
    if (retain && array.length) retain(data, array.length);
    header_of(array.data)->references--;
    return data;
}

static NOINLINE char *reserve(dx_array array, int64_t extra, int64_t size, dx_retainer retain) {
    if (extra > DX_MAX_LENGTH - array.length) {
        dx_failure = DX_CAPACITY_EXCEEDED;
        return NULL;
    }
    int64_t needed = array.length + max(extra, 0);
    dx_header *header = header_of(array.data);
    char *data = header->references != 1   ? try_unshare(array, needed, size, retain)
                 : header->capacity < needed ? try_enlarge(array, needed, size)
                                             : array.data;
    dx_failure = data ? DX_OK : DX_OUT_OF_MEMORY;
    return data;
}

char *dx_array_reserve(dx_array array, int64_t extra, int64_t size, dx_retainer retain) {
    /* Most arrays are small, and grow from nothing or from one free list to another. */
    dx_header old = *header_of(array.data);
    bool is_new = array.data == EMPTY_ARRAY.data;
    bool is_plain = is_new || (old.references == 1 && old.extra == 0);
    if (!is_plain || extra > DX_SMALL || extra <= old.capacity - array.length)
        return reserve(array, extra, size, retain);
    int64_t capacity = max(array.length + extra, max(2 * array.length, first_capacity(size)));
    if (!is_at_hand(HEADER_SIZE + capacity * size)) return reserve(array, extra, size, retain);
    char *data = place_header(pop_block(HEADER_SIZE + capacity * size), 0, capacity);
    dx_failure = DX_OK;
    if (is_new) return data;
    copy_words(data, array.data, array.length * size);
    push_block(array.data - HEADER_SIZE, HEADER_SIZE + old.capacity * size);
    return data;
}

char *dx_array_shrink(dx_array array, int64_t size, dx_retainer retain) {
    /* Half of the new storage is free, so many changes pay for the next move, either way. */
    char *data = try_new(max(2 * array.length, first_capacity(size)), size, false);
    if (!data) return array.data;
    memcpy(data, array.data, array.length * size);
    if (--header_of(array.data)->references == 0) dx_array_free(array.data, size);
    else if (retain) retain(data, array.length);
    return data;
}

char *dx_array_open_front(dx_array array, int64_t size, dx_retainer retain, const char *site) {
    if (header_of(array.data)->references != 1 || front_room(array.data, size) == 0) {
        array.data = dx_array_reserve(array, array.length / 2 + 1, size, retain);
        if (!array.data) dx_panic_error(site, dx_failure);
        /* Both ends get half of the room, so that neither soon runs out. */
        int64_t room = header_of(array.data)->capacity - array.length;
        array.data = slide(array, min((room + 1) / 2, array.length + 4), size);
    }
    return move_header(array.data, *header_of(array.data), -1, size);
}

dx_array dx_push_string(dx_array strings, dx_string text) {
    if (header_of(strings.data)->capacity == strings.length) {
        strings.data = dx_array_reserve(strings, 1, sizeof text, NULL);
        if (!strings.data) dx_out_of_memory();
    }
    ((dx_string *)strings.data)[strings.length++] = text;
    return strings;
}
