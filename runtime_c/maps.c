/* Storage for maps. Generated code does the probing, inserting and removing. */
#include "private.h"

#define FIRST_CAPACITY 4
#define SMALL_CAPACITY 8
#define LARGEST_VERY_SPARSE_CAPACITY 4096
#define LARGEST_SPARSE_CAPACITY ((int64_t)1 << 16)
#define LARGEST_CAPACITY ((int64_t)1 << 31) /* a slot holds an entry's number in 32 bits */

#define GOLDEN_RATIO UINT64_C(0x9E3779B97F4A7C15)
#define TWICE_ODD(number) (((number) & ~UINT64_C(3)) | 2)
#define FIRST_MULTIPLIER TWICE_ODD(GOLDEN_RATIO)
#define MULTIPLIERS_TO_TRY 4

/* A small map needs no block for its slots, and keeps them as it grows to SMALL_CAPACITY. */
typedef struct { dx_map_object head; uint32_t slots[2 * SMALL_CAPACITY]; } map_block;

static uint32_t no_slots[2];

dx_map_object dx_empty_map = {
    DX_IMMORTAL,
    {.mask = 1, .slots = no_slots, .multiplier = FIRST_MULTIPLIER, .shift = 31, .lookalike = -1}};

/* Every bit of both factors reaches every bit of the product's two halves, folded together. */
static uint64_t fold(uint64_t a, uint64_t b) {
    uint128 product = (uint128)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static dx_map_object *object_of(dx_map *map) {
    return (dx_map_object *)((char *)map - offsetof(dx_map_object, map));
}

static uint32_t *own_slots(dx_map *map) { return ((map_block *)object_of(map))->slots; }

/* While the table fits in a cache, a search pays most for the mispredicted branch at a collision.
 * After that it pays for the table's size. A small table grows fourfold, and so is filled anew only
 * every other time that the entries double. */
static int64_t slot_count(int64_t capacity) {
    if (capacity <= SMALL_CAPACITY) return 2 * SMALL_CAPACITY;
    bool is_power_of_4 = __builtin_ctzll(capacity) % 2 == 0;
    if (capacity <= LARGEST_VERY_SPARSE_CAPACITY && is_power_of_4) return 8 * capacity;
    return (capacity <= LARGEST_SPARSE_CAPACITY ? 4 : 2) * capacity;
}

static int64_t slots_size(int64_t capacity) { return slot_count(capacity) * sizeof(uint32_t); }

static inline void *allocate(int64_t size) {
    return is_at_hand(size) ? pop_block(size) : dx_allocate(size);
}

static void set_mask(dx_map *map, int64_t capacity) {
    map->mask = (uint64_t)slot_count(capacity) - 1;
    map->shift = 32 - __builtin_ctzll(slot_count(capacity));
}

static dx_map *new_map(int64_t size) {
    map_block *block = allocate(sizeof *block);
    dx_map *map = &block->head.map;
    block->head.references = 1;
    map->length = map->used = map->strain = map->first = 0;
    map->lookalike = -1;
    map->multiplier = FIRST_MULTIPLIER;
    map->capacity = FIRST_CAPACITY;
    map->entries = allocate(FIRST_CAPACITY * size);
    map->slots = memset(block->slots, 0, sizeof block->slots);
    set_mask(map, FIRST_CAPACITY);
    return map;
}

static bool is_live(const dx_map *map, int64_t position, int64_t size) {
    return (load_word(map->entries + position * size) != DX_REMOVED) | (position == map->lookalike);
}

static void retain_entries(dx_map *map, int64_t size, dx_retainer retain) {
    for (int64_t first = 0, end; first < map->used; first = end + 1) {
        for (end = first; end < map->used && is_live(map, end, size);) end++;
        if (end > first) retain(map->entries + first * size, end - first);
    }
}

static NOINLINE dx_map *copy_map(dx_map *map, int64_t size, dx_retainer retain) {
    dx_map_object *object = allocate(sizeof(map_block));
    *object = (dx_map_object){1, *map};
    dx_map *copy = &object->map;
    int64_t table = slots_size(map->capacity);
    copy->entries = memcpy(allocate(map->capacity * size), map->entries, map->used * size);
    copy->slots = map->capacity > SMALL_CAPACITY ? allocate(table) : own_slots(copy);
    memcpy(copy->slots, map->slots, table);
    if (retain) retain_entries(copy, size, retain);
    return copy;
}

dx_map *dx_map_unshare(dx_map *map, int64_t size, dx_retainer retain) {
    if (object_of(map)->references == 1) return map;
    object_of(map)->references--;
    return map->capacity ? copy_map(map, size, retain) : new_map(size);
}

/* Which entries are live cannot be predicted, so each is copied, and a removed one overwritten. */
static inline void compact(const dx_map map, int64_t size) {
    char *target = map.entries;
    for (int64_t position = map.first; position < map.used; position++) {
        int64_t step = is_live(&map, position, size) * size;
        memmove(target, map.entries + position * size, size);
        target += step;
    }
}

static void drop_removed_entries(dx_map *map, int64_t size) {
    /* A size that the compiler knows makes the copy a few moves. */
    if (size == 16) compact(*map, 16);
    else if (size == 24) compact(*map, 24);
    else if (size == 32) compact(*map, 32);
    else compact(*map, size);
    map->used = map->length;
    map->first = 0;
    if (map->lookalike < 0) return;
    for (map->lookalike = 0; load_word(map->entries + map->lookalike * size) != DX_REMOVED;)
        map->lookalike++;
}

static void resize_entries(dx_map *map, int64_t capacity, int64_t size) {
    map->entries = dx_try_reallocate(map->entries, map->capacity * size, capacity * size);
    if (!map->entries) dx_out_of_memory();
    map->capacity = capacity;
}

static void free_slots(dx_map *map) {
    if (map->capacity > SMALL_CAPACITY) free_block(map->slots, slots_size(map->capacity));
}

/* Leaves the slots empty. */
static void set_capacity(dx_map *map, int64_t capacity, int64_t size) {
    if (capacity == map->capacity) {
        memset(map->slots, 0, slots_size(capacity));
        return;
    }
    free_slots(map);
    resize_entries(map, capacity, size);
    map->slots = capacity > SMALL_CAPACITY ? dx_try_allocate_zeroed(slots_size(capacity))
                                           : memset(own_slots(map), 0, slots_size(capacity));
    if (!map->slots) dx_out_of_memory();
    set_mask(map, capacity);
}

static uint64_t spread(const dx_map *map, const char *entry) {
    return load_word(entry) * map->multiplier >> map->shift;
}

/* Gives false, part of the way through, if the multiplier turns out to be a bad one. */
static bool fill_slots(const dx_map *table, int64_t size, bool must_finish) {
    enum { LOOK_AHEAD = 16 };
    const dx_map map = *table;
    const char *entry = map.entries;
    for (int64_t number = 1, strain = 0; number <= map.used; number++, entry += size) {
        if (number + LOOK_AHEAD <= map.used)
            __builtin_prefetch(&map.slots[spread(&map, entry + LOOK_AHEAD * size) >> 32], 1);
        uint64_t bits = spread(&map, entry), slot = bits >> 32;
        for (; map.slots[slot]; strain++) slot = (slot + 1) & map.mask;
        map.slots[slot] = (uint32_t)((bits & ~map.mask) | (uint64_t)number);
        if (DX_IS_STRAINED(strain, number) && !must_finish) return false;
    }
    return true;
}

/* A third stays free, which pays for the next rebuild. Where keys come and go the rebuilds never
 * end, so a map that is small enough to afford it keeps two thirds free. */
static int64_t capacity_for(int64_t length, bool has_removals) {
    bool is_roomy = has_removals && length > FIRST_CAPACITY && length <= LARGEST_VERY_SPARSE_CAPACITY;
    int64_t capacity = FIRST_CAPACITY;
    while (capacity <= (is_roomy ? 3 * length : length + length / 2)) capacity *= 2;
    return capacity;
}

static NOINLINE void rebuild(dx_map *map, int64_t size) {
    bool is_strained = DX_IS_STRAINED(map->strain, map->used);
    bool has_removals = map->used > map->length;
    if (has_removals) drop_removed_entries(map, size);
    int64_t capacity = capacity_for(map->length, has_removals);
    if (capacity > LARGEST_CAPACITY) dx_panic_error(NULL, DX_CAPACITY_EXCEEDED);
    set_capacity(map, capacity, size);
    for (int tries = 1;; tries++) {
        if (is_strained) map->multiplier = TWICE_ODD(fold(map->multiplier, GOLDEN_RATIO));
        /* Keys with equal hashes strain every multiplier, so the last try goes to the end. */
        is_strained = !fill_slots(map, size, tries == MULTIPLIERS_TO_TRY);
        if (!is_strained) break;
        memset(map->slots, 0, slots_size(capacity));
    }
    map->strain = 0;
}

void dx_map_make_room(dx_map *map, int64_t size) {
    int64_t capacity = map->capacity;
    bool keeps_slots = map->length == capacity && slot_count(2 * capacity) == slot_count(capacity);
    if (keeps_slots) resize_entries(map, 2 * capacity, size);
    else rebuild(map, size);
}

void dx_map_free(dx_map *map, int64_t size) {
    free_block(map->entries, map->capacity * size);
    free_slots(map);
    free_block(object_of(map), sizeof(map_block));
}

uint64_t dx_string_hash(dx_string text) {
    /* Fractional bits of pi and of the golden ratio: any numbers without a pattern would do. */
    const uint64_t seed = 0x243F6A8885A308D3, multiplier = GOLDEN_RATIO;
    const char *bytes = long_bytes(text), *last = bytes + text.length - 8;
    uint64_t hash = seed + (uint64_t)text.length * multiplier;
    do {
        hash = fold(hash ^ load_word(bytes), multiplier);
        bytes += 8;
    } while (bytes < last);
    return fold(fold(hash ^ load_word(last), multiplier), seed);
}
