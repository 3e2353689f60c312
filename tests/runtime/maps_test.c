/* Maps, probed as generated code probes them, and the string hash. */
#include "check.h"

typedef struct { uint64_t hash; int64_t key; } entry;

static int64_t retained;

static void count_retained(char *items, int64_t count) {
    for (int64_t i = 0; i < count; i++, retained++) CHECK(((entry *)items)[i].hash != DX_REMOVED);
}

static entry *entry_at(dx_map *map, int64_t position) { return (entry *)map->entries + position; }

static uint64_t hash_of(int64_t key) { return key | UINT64_C(1) << 63; }

static uint64_t spread_of(dx_map *map, int64_t key) {
    return hash_of(key) * map->multiplier >> map->shift;
}

static uint32_t *slot_of(dx_map *map, int64_t key) {
    for (uint64_t i = spread_of(map, key) >> 32;; i++, map->strain++) {
        uint32_t *slot = &map->slots[i & map->mask];
        uint32_t number = *slot ^ (uint32_t)(spread_of(map, key) & ~map->mask);
        if (!*slot || (number < map->mask && entry_at(map, number - 1)->key == key)) return slot;
    }
}

static void insert(dx_map *map, int64_t key) {
    if (map->used == map->capacity || DX_IS_STRAINED(map->strain, map->used))
        dx_map_make_room(map, sizeof(entry));
    *slot_of(map, key) = (spread_of(map, key) & ~map->mask) | (map->used + 1);
    *entry_at(map, map->used++) = (entry){hash_of(key), key};
    map->length++;
}

static void drop(dx_map *map, int64_t key) {
    uint32_t *slot = slot_of(map, key);
    entry_at(map, (*slot & map->mask) - 1)->hash = DX_REMOVED;
    *slot = UINT32_MAX;
    map->length--;
}

static dx_map *new_map(void) { return dx_map_unshare(&dx_empty_map.map, sizeof(entry), NULL); }

static void test_a_sliding_window_stays_small_and_ordered(void) {
    dx_map *map = new_map();
    for (int64_t key = 0; key < 100000; key++) {
        insert(map, key);
        if (key >= 100) drop(map, key - 100);
        CHECK(map->capacity <= 512 && *slot_of(map, key) && !*slot_of(map, key - 100));
    }
    dx_map_make_room(map, sizeof(entry));
    CHECK(map->used == 100);
    for (int64_t i = 0; i < 100; i++) CHECK(entry_at(map, i)->key == 99900 + i);
    dx_map_free(map, sizeof(entry));
}

static void test_a_copy_counts_live_entries_and_a_drained_map_shrinks(void) {
    dx_map *map = new_map();
    for (int64_t key = 0; key < 3000; key++) insert(map, key);
    for (int64_t key = 0; key < 3000; key += 3) drop(map, key);
    ((int64_t *)map)[-1]++;
    dx_map *copy = dx_map_unshare(map, sizeof(entry), count_retained);
    CHECK(retained == 2000 && ((int64_t *)map)[-1] == 1 && *slot_of(copy, 7) == *slot_of(map, 7));
    for (int64_t key = 2; key < 3000; key++)
        if (key % 3) drop(copy, key);
    dx_map_make_room(copy, sizeof(entry));
    CHECK(copy->capacity == 4 && (*slot_of(copy, 1) & copy->mask) == 1 && *slot_of(map, 2999));
    dx_map_free(copy, sizeof(entry));
    dx_map_free(map, sizeof(entry));
    dx_map_free(new_map(), sizeof(entry));
}

static void test_evenly_spaced_keys_do_not_cluster(int64_t spacing) {
    enum { KEYS = 20000 };
    dx_map *map = new_map();
    for (int64_t i = 0; i < KEYS; i++) insert(map, i * spacing);
    map->strain = 0;
    for (int64_t i = 0; i < KEYS; i++) CHECK(*slot_of(map, i * spacing));
    CHECK(map->strain < 10 * KEYS);
    dx_map_free(map, sizeof(entry));
}

static void test_similar_keys_spread(const char *format) {
    enum { KEYS = 1 << 16 };
    static int buckets[KEYS];
    memset(buckets, 0, sizeof buckets);
    for (int i = 0; i < KEYS; i++) {
        char key[100];
        snprintf(key, sizeof key, format, i);
        dx_string text = text_of(key);
        CHECK(++buckets[dx_string_hash(text) % KEYS] <= 12);
        release_string(text);
    }
}

int main(void) {
    dx_start_heap();
    test_a_sliding_window_stays_small_and_ordered();
    test_a_copy_counts_live_entries_and_a_drained_map_shrinks();
    for (int shift = 0; shift < 48; shift++) test_evenly_spaced_keys_do_not_cluster(INT64_C(1) << shift);
    test_evenly_spaced_keys_do_not_cluster(102334155); /* a Fibonacci number */
    test_similar_keys_spread("%09d");
    test_similar_keys_spread("%d and a long suffix that they all share");
    test_similar_keys_spread("a long prefix that they all share, and %d");
    test_similar_keys_spread("the same at both %d ends, and so on");
}
