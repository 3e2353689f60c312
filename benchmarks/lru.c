// Stresses a cache that evicts the least recently used: a map into a list that is linked by indexes, behind methods.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { LARGEST = 8000, BUCKET_BITS = 14 };

typedef struct { int64_t key, value; int newer, older, next_in_bucket; } Entry;

// The entries form a ring. Entry 0 holds nothing, and stands between the oldest and the newest.
typedef struct { int capacity, count, buckets[1 << BUCKET_BITS]; Entry entries[LARGEST + 1]; } Cache;

// The link that leads to the key's entry, or else the 0 at the end of its bucket.
static int *link_to(Cache *cache, int64_t key) {
    int *link = &cache->buckets[(uint64_t)key * 11400714819323198485u >> (64 - BUCKET_BITS)];
    while (*link && cache->entries[*link].key != key) link = &cache->entries[*link].next_in_bucket;
    return link;
}

static void unlink_entry(Cache *cache, int position) {
    Entry *item = &cache->entries[position];
    cache->entries[item->newer].older = item->older;
    cache->entries[item->older].newer = item->newer;
}

static void make_newest(Cache *cache, int position) {
    int newest = cache->entries[0].older;
    cache->entries[position].older = newest;
    cache->entries[position].newer = 0;
    cache->entries[newest].newer = position;
    cache->entries[0].older = position;
}

static bool get(Cache *cache, int64_t key, int64_t *value) {
    int position = *link_to(cache, key);
    if (!position) return false;
    unlink_entry(cache, position);
    make_newest(cache, position);
    *value = cache->entries[position].value;
    return true;
}

static void add(Cache *cache, int64_t key, int64_t value) {
    int position;
    if (cache->count == cache->capacity) {
        position = cache->entries[0].newer;
        unlink_entry(cache, position);
        *link_to(cache, cache->entries[position].key) = cache->entries[position].next_in_bucket;
    } else position = ++cache->count;
    cache->entries[position] = (Entry){.key = key, .value = value};
    *link_to(cache, key) = position;
    make_newest(cache, position);
}

int main(void) {
    static Cache cache;
    const int capacities[] = {64, 1000, LARGEST};
    for (int i = 0; i < 3; i++) {
        memset(&cache, 0, sizeof cache);
        cache.capacity = capacities[i];
        int64_t hits = 0, total = 0;
        for (int request = 1; request <= 5000000; request++) {
            int64_t key = random_below(1 + random_below(3 * capacities[i])) * 37, value;
            if (get(&cache, key, &value)) {
                hits++;
                total += value;
            } else add(&cache, key, key % 1000 + request % 7);
        }
        printf("capacity %d hits %" PRId64 " total %" PRId64 "\n", capacities[i], hits, total);
    }
}
