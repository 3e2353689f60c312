// Stresses generic code: one binary heap, used for whole numbers, floats and pairs.
// A macro writes the heap out for each type, with its comparison inlined, over a static array.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { COUNT = 100000 };

static uint64_t state = 7;

static int64_t below(int64_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(state >> 33) % limit;
}

typedef struct {
    int64_t due, worker;
} Job;

#define LESS(a, b) ((a) < (b))
#define SOONER(a, b) ((a).due != (b).due ? (a).due < (b).due : (a).worker < (b).worker)

#define HEAP(name, T, less)                                                                        \
    static T name##_items[COUNT];                                                                  \
    static int64_t name##_size;                                                                    \
    static void name##_push(T item) {                                                              \
        int64_t i = name##_size++;                                                                 \
        while (i > 0 && less(item, name##_items[(i - 1) / 2])) {                                   \
            name##_items[i] = name##_items[(i - 1) / 2];                                           \
            i = (i - 1) / 2;                                                                       \
        }                                                                                          \
        name##_items[i] = item;                                                                    \
    }                                                                                              \
    static bool name##_pop(T *first) {                                                             \
        if (name##_size == 0) return false;                                                        \
        T *items = name##_items, last = items[--name##_size];                                      \
        int64_t size = name##_size, i = 0;                                                         \
        *first = items[0];                                                                         \
        while (2 * i + 1 < size) {                                                                 \
            int64_t child = 2 * i + 1;                                                             \
            if (child + 1 < size && less(items[child + 1], items[child])) child++;                 \
            if (!less(items[child], last)) break;                                                  \
            items[i] = items[child];                                                               \
            i = child;                                                                             \
        }                                                                                          \
        items[i] = last;                                                                           \
        return true;                                                                               \
    }

HEAP(whole, int64_t, LESS)
HEAP(fraction, double, LESS)
HEAP(job, Job, SOONER)

static int64_t simulate(int64_t workers, int64_t jobs) {
    for (int64_t worker = 0; worker < workers; worker++) job_push((Job){below(1000), worker});
    int64_t checksum = 0;
    Job job;
    for (int64_t turn = 0; turn < jobs && job_pop(&job); turn++) {
        checksum = (checksum * 31 + job.worker) % 1000000007;
        job_push((Job){job.due + 1 + below(1000), job.worker});
    }
    return checksum;
}

int main(void) {
    static int64_t wholes[COUNT];
    static double fractions[COUNT];
    int64_t middles = 0;
    double spread = 0;
    for (int round = 0; round < 10; round++) {
        for (int i = 0; i < COUNT; i++) {
            wholes[i] = below(1000000);
            fractions[i] = (double)below(1000000) / 8;
        }
        for (int i = 0; i < COUNT; i++) whole_push(wholes[i]);
        for (int i = 0; i < COUNT; i++) whole_pop(&wholes[i]);
        middles += wholes[50000];
        for (int i = 0; i < COUNT; i++) fraction_push(fractions[i]);
        for (int i = 0; i < COUNT; i++) fraction_pop(&fractions[i]);
        spread += fractions[75000] - fractions[25000];
    }
    printf("%lld %lld %lld\n", (long long)middles, (long long)spread,
           (long long)simulate(5000, 1500000));
}
