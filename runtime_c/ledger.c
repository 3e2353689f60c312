/* Under DOXA_DEBUG_HEAP, the set of live blocks, so that `@exit` can free what is still held.
 * Addresses are stored inverted: valgrind must not take a leaked block for one that is in use. */
#include "private.h"

#include <stdlib.h>

#define SMALLEST_TABLE 1024
#define REMOVED 1

static uintptr_t *slots;
static size_t slot_count, used, live;

static size_t home(uintptr_t key) {
    return (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 24) & (slot_count - 1);
}

static void insert(uintptr_t key) {
    size_t slot = home(key);
    while (slots[slot] > REMOVED) slot = (slot + 1) & (slot_count - 1);
    used += !slots[slot];
    live++;
    slots[slot] = key;
}

static bool rebuild(void) {
    size_t count = SMALLEST_TABLE, old_count = slot_count;
    while (count < 4 * live) count *= 2;
    uintptr_t *old = slots, *fresh = calloc(count, sizeof *slots);
    if (!fresh) return false;
    slots = fresh;
    slot_count = count;
    used = live = 0;
    for (size_t slot = 0; slot < old_count; slot++)
        if (old[slot] > REMOVED) insert(old[slot]);
    free(old);
    return true;
}

void dx_note_block(void *block) {
    if (2 * used < slot_count || rebuild()) insert(~(uintptr_t)block);
}

void dx_forget_block(void *block) {
    uintptr_t key = ~(uintptr_t)block;
    if (!slots) return;
    for (size_t slot = home(key); slots[slot]; slot = (slot + 1) & (slot_count - 1)) {
        if (slots[slot] != key) continue;
        slots[slot] = REMOVED;
        live--;
        return;
    }
}

void dx_close_ledger(bool frees_blocks) {
    for (size_t slot = 0; frees_blocks && slot < slot_count; slot++)
        if (slots[slot] > REMOVED) free((void *)~slots[slot]);
    free(slots);
    slots = NULL;
    slot_count = used = live = 0;
}
