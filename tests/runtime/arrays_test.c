/* Arrays against a plain model, driven as generated code drives them. */
#include "check.h"

static int64_t retained;

static void count_retained(char *items, int64_t count) { (void)items, retained += count; }

static void release(dx_array array, int64_t size) {
    if (--header_of(array.data)->references == 0) dx_array_free(array.data, size);
}

static int64_t footprint(dx_array array, int64_t size) {
    return header_of(array.data)->extra + header_of(array.data)->capacity * size;
}

static void push(dx_array *array, int64_t size, char value) {
    array->data = dx_array_reserve(*array, 1, size, NULL);
    CHECK(array->data && dx_failure == DX_OK);
    memset(array->data + array->length++ * size, value, size);
}

static void unshift(dx_array *array, int64_t size, char value) {
    array->data = dx_array_open_front(*array, size, NULL, NULL);
    array->length++;
    memset(array->data, value, size);
}

static void shift(dx_array *array, int64_t size) {
    array->data = dx_array_reserve(*array, 0, size, NULL);
    dx_header old = *header_of(array->data);
    array->data += size;
    array->length--;
    *header_of(array->data) = (dx_header){old.extra + size, old.capacity - 1, 1};
}

static void test_both_ends(int64_t size) {
    enum { STEPS = 20000 };
    static char model[2 * STEPS];
    int64_t first = STEPS, end = STEPS;
    dx_array array = EMPTY_ARRAY, snapshot = EMPTY_ARRAY;
    for (int64_t step = 0; step < STEPS; step++) {
        char value = (char)random_bits();
        int64_t choice = random_below(step / 2000 % 2 ? 12 : 7);
        if (choice < 3) push(&array, size, model[end++] = value);
        else if (choice < 5) unshift(&array, size, model[--first] = value);
        else if (array.length && choice < 10) shift(&array, size), first++;
        else if (array.length) array.length--, end--;
        if (random_below(300) == 0) {
            release(snapshot, size);
            header_of((snapshot = array).data)->references++;
        }
        CHECK(array.length == end - first && header_of(array.data)->capacity >= array.length);
        for (int64_t i = 0; i < array.length; i += step % 100 ? 97 : 1)
            CHECK(array.data[i * size] == model[first + i] &&
                  array.data[i * size + size - 1] == model[first + i]);
    }
    release(snapshot, size);
    release(array, size);
}

/* Counts the elements that each pattern moves, which unamortised would be quadratic. */
static void test_queues_are_small_and_cheap(void) {
    enum { LENGTH = 1024, STEPS = 100000 };
    for (int pattern = 0; pattern < 3; pattern++) {
        dx_array queue = EMPTY_ARRAY;
        for (int i = 0; i < LENGTH; i++) push(&queue, 8, 1);
        int64_t moved = 0;
        for (int step = 0; step < STEPS; step++) {
            bool at_front = pattern == 1 || (pattern == 2 && step % 2);
            char *expected = at_front ? queue.data - 8 : queue.data;
            (at_front ? unshift : push)(&queue, 8, 1);
            if (queue.data != expected) moved += queue.length;
            if (at_front) queue.length--;
            else shift(&queue, 8);
        }
        CHECK(moved < 8 * STEPS && footprint(queue, 8) < 3 * 8 * LENGTH);
        release(queue, 8);
    }
}

static void test_a_copy_is_exact_and_counted(void) {
    dx_array array = {dx_array_new_zeroed(1000, 8, NULL), 1000};
    header_of(array.data)->references++;
    dx_array copy = {dx_array_reserve(array, 1, 8, count_retained), 1000};
    CHECK(copy.data != array.data && header_of(copy.data)->capacity == 1001 && retained == 1000);
    CHECK(header_of(array.data)->references == 1 && load_word(copy.data + 999 * 8) == 0);
    release(copy, 8);
    release(array, 8);
}

static void test_large_arrays_are_aligned(void) {
    dx_array array = EMPTY_ARRAY;
    for (int i = 0; i < 1000000; i++) {
        push(&array, 8, (char)i);
        CHECK(array.length < 200 || (uintptr_t)array.data % 64 == 0);
    }
    for (int i = 0; i < 1000000; i++) CHECK(array.data[8 * i] == (char)i);
    release(array, 8);
}

static void test_failure_changes_nothing(void) {
    dx_array array = EMPTY_ARRAY;
    push(&array, 8, 7);
    CHECK(!dx_array_reserve(array, INT64_MAX, 8, NULL) && dx_failure == DX_CAPACITY_EXCEEDED);
    CHECK(!dx_array_reserve(array, DX_MAX_LENGTH, 8, NULL) && dx_failure == DX_CAPACITY_EXCEEDED);
    CHECK(array.data[0] == 7 && header_of(array.data)->references == 1);
    release(array, 8);
    CHECK(!dx_array_reserve(EMPTY_ARRAY, DX_MAX_LENGTH, (int64_t)1 << 30, NULL));
    CHECK(dx_failure == DX_OUT_OF_MEMORY);
}

static int64_t destroyed;

static void destroy_link(char *data, int64_t length, int64_t depth) {
    CHECK(depth == 1);
    destroyed++;
    if (length) dx_postpone(destroy_link, data, length - 1);
}

static void test_postponed_releases(void) {
    dx_postpone(destroy_link, NULL, 99999);
    dx_postpone(destroy_link, NULL, 0);
    CHECK(dx_released >= DX_MANY_RELEASED);
    dx_resume();
    CHECK(dx_released == 0 && destroyed == 100001);
}

static int by_address(const void *a, const void *b) {
    uintptr_t first = *(const uintptr_t *)a, second = *(const uintptr_t *)b;
    return (first > second) - (first < second);
}

static void test_a_large_release_leaves_its_blocks_in_order(void) {
    enum { COUNT = 20010, SIZE = 88 }; /* whole batches, so that the free list is then empty */
    static char *blocks[COUNT];
    if (dx_debug_heap) return;
    while (*free_list(SIZE)) pop_block(SIZE);
    for (int64_t i = 0; i < COUNT; i++) blocks[i] = dx_allocate(SIZE);
    for (int64_t i = 0; i < COUNT; i++) dx_free(blocks[i * 7919 % COUNT], SIZE);
    dx_released = 100 * COUNT;
    dx_resume();
    qsort(blocks, COUNT, sizeof *blocks, by_address);
    for (int64_t i = 0; i < COUNT; i++) CHECK(dx_allocate(SIZE) == blocks[i]);
}

static void test_shrinking_keeps_the_elements_and_counts_shared_ones(void) {
    dx_array array = EMPTY_ARRAY;
    for (int i = 0; i < 5000; i++) push(&array, 8, (char)i);
    for (int i = 0; i < 4990; i++) shift(&array, 8);
    header_of(array.data)->references++;
    retained = 0;
    dx_array copy = {dx_array_shrink(array, 8, count_retained), array.length};
    CHECK(retained == 10 && header_of(array.data)->references == 1);
    array.data = dx_array_shrink(array, 8, count_retained);
    CHECK(retained == 10 && footprint(array, 8) == 20 * 8 && array.data[0] == (char)4990);
    CHECK(memcmp(array.data, copy.data, 10 * 8) == 0);
    release(array, 8);
    release(copy, 8);
}

int main(void) {
    dx_start_heap();
    const int64_t sizes[] = {1, 3, 8, 24, 200};
    for (int i = 0; i < COUNT_OF(sizes); i++) test_both_ends(sizes[i]);
    test_queues_are_small_and_cheap();
    test_a_copy_is_exact_and_counted();
    test_shrinking_keeps_the_elements_and_counts_shared_ones();
    test_large_arrays_are_aligned();
    test_failure_changes_nothing();
    test_postponed_releases();
    test_a_large_release_leaves_its_blocks_in_order();
}
