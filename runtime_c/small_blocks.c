/* Where an empty free list gets its blocks: from chunks, which are never given back, or from those
 * that a large release left scattered.
 *
 * A tree is freed in another order than it was made in. The next one would then have its nodes all
 * over the heap, and the top of it, which each search reads, would take up far more of the cache. So
 * such a list is set aside, and is put in the order of its addresses if it is ever needed.
 */
#include "private.h"

#include <stdlib.h>

#define CACHE_LINE 64
#define BATCH_SIZE (4 * KILOBYTE)
#define SMALLEST_CHUNK (64 * KILOBYTE)
#define LARGEST_CHUNK (32 * MEGABYTE)
#define BYTES_PER_MARK_WORD (64 * 8) /* a bit for each place where a block can start */
#define LARGEST_SORTED 96 /* a larger block shares few of its cache lines with its neighbours */
#define SAMPLES 32
#define NEARBY 1024

typedef struct { char *start; int64_t size, first_mark; } chunk;

static chunk *chunks; /* in the order of their addresses */
static int64_t chunk_count, total_size;
static int64_t next_chunk_size = SMALLEST_CHUNK;
static char *uncut;
static int64_t uncut_size;

static bool add_chunk(void) {
    chunk *more = realloc(chunks, (chunk_count + 1) * sizeof *chunks);
    if (!more) return false;
    chunks = more;
    int64_t size = next_chunk_size;
    char *fresh = dx_advised(aligned_alloc(CACHE_LINE, size), size);
    if (!fresh) fresh = aligned_alloc(CACHE_LINE, size = SMALLEST_CHUNK);
    if (!fresh) return false;
    int64_t place = chunk_count++;
    for (; place && (uintptr_t)chunks[place - 1].start > (uintptr_t)fresh; place--)
        chunks[place] = chunks[place - 1];
    chunks[place] = (chunk){fresh, size, total_size / 8};
    total_size += size;
    uncut = fresh;
    uncut_size = size;
    next_chunk_size = min(2 * size, LARGEST_CHUNK);
    return true;
}

static char *next_of(const char *block) { return (char *)(uintptr_t)load_word(block); }

/* Gives a list of new blocks, in the order of their addresses. */
static char *cut_batch(int64_t size) {
    if (uncut_size < BATCH_SIZE && !add_chunk()) return NULL;
    int64_t batch = BATCH_SIZE / size * size;
    char *next = NULL;
    for (int64_t offset = batch - size; offset >= 0; offset -= size) {
        memcpy(uncut + offset, &next, sizeof next);
        next = uncut + offset;
    }
    uncut += batch;
    uncut_size -= batch;
    return next;
}

/* Sorting */

static const chunk *chunk_of(const char *block) {
    const chunk *found = chunks;
    for (int64_t left = chunk_count; left > 1; left -= left / 2)
        found += (uintptr_t)found[left / 2].start <= (uintptr_t)block ? left / 2 : 0;
    return found;
}

/* Sorts up to `most` blocks at the front of a list, by marking each in a bitmap of the chunks. */
static char *sorted(char *list, int64_t most) {
    uint64_t *marks = calloc(total_size / BYTES_PER_MARK_WORD, sizeof *marks);
    if (!marks) return list;
    for (; list && most; list = next_of(list), most--) {
        const chunk *home = chunk_of(list);
        uint64_t mark = (uint64_t)(home->first_mark + (list - home->start) / 8);
        marks[mark / 64] |= UINT64_C(1) << mark % 64;
    }
    char *first, *link = (char *)&first;
    for (const chunk *home = chunks; home < chunks + chunk_count; home++) {
        const uint64_t *word = marks + home->first_mark / 64;
        for (int64_t offset = 0; offset < home->size; offset += BYTES_PER_MARK_WORD) {
            for (uint64_t left = *word++; left; left &= left - 1) {
                char *block = home->start + offset + 8 * __builtin_ctzll(left);
                memcpy(link, &block, sizeof block);
                link = block;
            }
        }
    }
    memcpy(link, &list, sizeof list);
    free(marks);
    return first;
}

static bool is_scattered(const char *list) {
    int64_t jumps = 0;
    for (int i = 0; i < SAMPLES; i++, list = next_of(list)) {
        if (!list) return false;
        jumps += (uintptr_t)next_of(list) - (uintptr_t)list + NEARBY > 2 * NEARBY;
    }
    return jumps > SAMPLES * 3 / 4;
}

static struct { char *list; int64_t most; } set_aside[COUNT_OF(dx_free_lists)];

void dx_set_aside_scattered(int64_t released) {
    if (released < total_size / BYTES_PER_MARK_WORD) return; /* too few to pay for a bitmap */
    for (int64_t i = 0; i <= LARGEST_SORTED / 8; i++) {
        if (set_aside[i].list || !is_scattered(dx_free_lists[i])) continue;
        set_aside[i].list = dx_free_lists[i];
        set_aside[i].most = 2 * released;
        dx_free_lists[i] = NULL;
    }
}

void *dx_refill(int64_t size) {
    char *aside = set_aside[size / 8].list;
    set_aside[size / 8].list = NULL;
    *free_list(size) = aside ? sorted(aside, set_aside[size / 8].most) : cut_batch(size);
    return *free_list(size) ? pop_block(size) : NULL;
}
