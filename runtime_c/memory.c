/* The heap: small blocks from a free list for each size, and the rest from malloc. */
#include "private.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#define MEDIUM_STEP 128
#define LARGEST_MEDIUM (8 * KILOBYTE)
#define MOST_KEPT (2 * MEGABYTE)
#define MOST_OVERHEAD 128 /* by which malloc's idea of a block's size can exceed ours */
#define HUGE_BLOCK (4 * MEGABYTE)
#define LARGEST_KEPT_BLOCK (32 * MEGABYTE) /* glibc's own limit */

void *dx_free_lists[DX_SMALL / 8 + 1];
int64_t dx_debug_heap;
int64_t dx_released;

/* Large blocks
 *
 * A block of its own mapping grows without being copied, but costs fresh pages each time that one
 * is made. So blocks start out mapped, and once the program has freed one, malloc is told to serve
 * that size from memory that it keeps. */

static int64_t mapped_from;

static void map_blocks_from(int64_t size) {
    mapped_from = size;
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, (int)size);
#endif
}

void dx_start_heap(void) {
    const char *debug = getenv("DOXA_DEBUG_HEAP");
    dx_debug_heap = debug && *debug && strcmp(debug, "0") != 0;
    map_blocks_from(256 * KILOBYTE);
#ifdef __GLIBC__
    mallopt(M_TRIM_THRESHOLD, (int)(2 * LARGEST_KEPT_BLOCK));
    mallopt(M_TOP_PAD, (int)(256 * KILOBYTE));
#endif
}

/* Huge pages make filling and walking a block much cheaper. The advice covers the whole of a
 * mapping, since one that is split in two can no longer grow in place. */
void *dx_advised(void *block, int64_t size) {
    if (!block || size < HUGE_BLOCK || dx_debug_heap) return block;
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    uintptr_t into_page = (uintptr_t)block % (uintptr_t)getpagesize();
    madvise((char *)block - into_page, into_page + malloc_usable_size(block), MADV_HUGEPAGE);
#endif
    return block;
}

static void *from_malloc(void *block, int64_t size) {
    if (block && dx_debug_heap) dx_note_block(block);
    return dx_advised(block, size);
}

/* Medium blocks, such as the rows of a table, are often freed together and then wanted again. They
 * come from malloc, in sizes that are rounded up, and some are kept back from it. */

static void *kept_blocks[LARGEST_MEDIUM / MEDIUM_STEP + 1];
static int64_t kept_size;

static bool is_medium(int64_t size) { return size <= LARGEST_MEDIUM && !dx_debug_heap; }

static int64_t rounded(int64_t size) {
    return is_medium(size) ? (size + MEDIUM_STEP - 1) / MEDIUM_STEP * MEDIUM_STEP : size;
}

static void *take_kept(int64_t size) {
    void **list = &kept_blocks[rounded(size) / MEDIUM_STEP], *block = *list;
    if (!block) return malloc(rounded(size));
    memcpy(list, block, sizeof *list);
    kept_size -= rounded(size);
    return block;
}

static void keep(void *block, int64_t size) {
#ifdef __GLIBC__
    /* An array does not count the part of its padding that it had no use for. */
    size = min((int64_t)malloc_usable_size(block) / MEDIUM_STEP * MEDIUM_STEP, LARGEST_MEDIUM);
#endif
    void **list = &kept_blocks[rounded(size) / MEDIUM_STEP];
    memcpy(block, list, sizeof *list);
    *list = block;
    kept_size += rounded(size);
}

void dx_free_slowly(void *block, int64_t size) {
    if (is_medium(size) && kept_size < MOST_KEPT) {
        keep(block, size);
        return;
    }
    if (dx_debug_heap) dx_forget_block(block);
    free(block);
    size += MOST_OVERHEAD;
    if (size >= mapped_from && mapped_from < LARGEST_KEPT_BLOCK && size < LARGEST_KEPT_BLOCK)
        map_blocks_from(min(2 * size, LARGEST_KEPT_BLOCK));
}

static bool is_from_malloc(int64_t size) { return size > DX_SMALL || dx_debug_heap; }

void *dx_try_allocate_slowly(int64_t size) {
    if (!is_from_malloc(size)) return dx_refill((size + 7) / 8 * 8);
    return is_medium(size) ? take_kept(size) : from_malloc(malloc(size), size);
}

void *dx_try_allocate_zeroed(int64_t size) {
    if (!is_medium(size)) return from_malloc(calloc(1, size), size);
    void *block = try_allocate(size);
    return block ? memset(block, 0, opaque(size)) : NULL;
}

void *dx_try_reallocate(void *block, int64_t old_size, int64_t new_size) {
    if (old_size > DX_SMALL && new_size > DX_SMALL && !dx_debug_heap)
        return dx_advised(realloc(block, rounded(new_size)), new_size);
    void *moved = try_allocate(new_size);
    if (!moved) return NULL;
    copy_bytes(moved, block, min(old_size, new_size));
    free_block(block, old_size);
    return moved;
}

void *dx_allocate(int64_t size) {
    void *block = try_allocate(size);
    if (!block) dx_out_of_memory();
    return block;
}

void dx_free(void *block, int64_t size) { free_block(block, size); }

/* Postponed releases */

typedef struct release {
    struct release *next;
    dx_destructor destroy;
    char *data;
    int64_t length;
} release;

static release *waiting;

void dx_postpone(dx_destructor destroy, char *data, int64_t length) {
    release *added = dx_allocate(sizeof *added);
    *added = (release){waiting, destroy, data, length};
    waiting = added;
    dx_released = max(dx_released, DX_MANY_RELEASED);
}

void dx_resume(void) {
    static bool resuming;
    if (resuming) return; /* the loop below gets to it, without using more stack */
    resuming = true;
    while (waiting) {
        release first = *waiting;
        free_block(waiting, sizeof first);
        waiting = first.next;
        first.destroy(first.data, first.length, 1); /* at depth 0 it would resume, too */
    }
    resuming = false;
    dx_set_aside_scattered(dx_released);
    dx_released = 0;
}
