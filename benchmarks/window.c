// Stresses maps of ints: counting the values in a sliding window, with many removals.
// It uses calloc.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t below(uint64_t *state, int64_t limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(*state >> 33) % limit;
}

// Open addressing with linear probing, at most half full. A count of 0 marks a free slot.
typedef struct {
    int64_t key, count;
} Slot;

typedef struct {
    Slot *slots;
    uint64_t mask;
    int64_t length;
} Counts;

static uint64_t home(const Counts *counts, int64_t key) {
    return ((uint64_t)key * 0x9E3779B97F4A7C15u >> 32) & counts->mask;
}

static Slot *find(const Counts *counts, int64_t key) {
    uint64_t i = home(counts, key);
    while (counts->slots[i].count && counts->slots[i].key != key) i = (i + 1) & counts->mask;
    return &counts->slots[i];
}

static void grow(Counts *counts) {
    Counts old = *counts;
    counts->mask = 2 * old.mask + 1;
    counts->slots = calloc(counts->mask + 1, sizeof(Slot));
    for (uint64_t i = 0; i <= old.mask; i++) {
        if (old.slots[i].count) *find(counts, old.slots[i].key) = old.slots[i];
    }
    free(old.slots);
}

static void increment(Counts *counts, int64_t key) {
    Slot *slot = find(counts, key);
    slot->key = key;
    if (slot->count++ == 0 && 2 * (uint64_t)++counts->length > counts->mask) grow(counts);
}

static void decrement(Counts *counts, int64_t key) {
    Slot *slot = find(counts, key);
    if (--slot->count) return;
    counts->length--;
    // Later entries move back into the gap, unless that would put them before their home.
    uint64_t gap = slot - counts->slots, mask = counts->mask;
    for (uint64_t i = (gap + 1) & mask; counts->slots[i].count; i = (i + 1) & mask) {
        if (((i - home(counts, counts->slots[i].key)) & mask) < ((i - gap) & mask)) continue;
        counts->slots[gap] = counts->slots[i];
        gap = i;
    }
    counts->slots[gap].count = 0;
}

int main(void) {
    const int64_t width = 50000;
    uint64_t rng = 15;
    int64_t *recent = calloc(width, sizeof *recent);
    Counts counts = {calloc(8, sizeof(Slot)), 7, 0};
    int64_t distinct = 0, pairs = 0;

    for (int64_t n = 0; n <= 7999999; n++) {
        if (n >= width) decrement(&counts, recent[n % width]);
        int64_t value = below(&rng, 100000) * 4096;
        recent[n % width] = value;
        increment(&counts, value);
        pairs += find(&counts, value + 4096)->count;
        distinct += counts.length;
    }
    printf("distinct %" PRId64 " pairs %" PRId64 " last %" PRId64 "\n", distinct, pairs,
           counts.length);
    free(counts.slots);
    free(recent);
    return 0;
}
