// Stresses dynamic programming: an int[][] table filled from neighbouring cells and string indexes.
// It uses malloc and calloc.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char BASES[] = "ACGT";

typedef struct {
    uint64_t state;
} Rng;

static int64_t below(Rng *rng, int64_t limit) {
    rng->state = rng->state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (int64_t)(rng->state >> 33) % limit;
}

typedef struct {
    char *bytes;
    int64_t length;
} Strand;

static Strand random_strand(Rng *rng) {
    const int64_t size = 60 + below(rng, 60);
    Strand strand = {malloc(size), size};
    for (int64_t i = 0; i < size; i++) strand.bytes[i] = BASES[below(rng, 4)];
    return strand;
}

static int64_t min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t distance(Strand a, Strand b) {
    const int64_t rows = a.length, columns = b.length;
    int64_t **table = malloc((rows + 1) * sizeof *table);
    for (int64_t i = 0; i <= rows; i++) table[i] = calloc(columns + 1, sizeof **table);
    for (int64_t i = 0; i <= rows; i++) table[i][0] = i;
    for (int64_t j = 0; j <= columns; j++) table[0][j] = j;
    for (int64_t i = 1; i <= rows; i++) {
        for (int64_t j = 1; j <= columns; j++) {
            const int64_t cost = a.bytes[i - 1] == b.bytes[j - 1] ? 0 : 1;
            const int64_t gap = min(table[i - 1][j], table[i][j - 1]) + 1;
            table[i][j] = min(gap, table[i - 1][j - 1] + cost);
        }
    }
    const int64_t edits = table[rows][columns];
    for (int64_t i = 0; i <= rows; i++) free(table[i]);
    free(table);
    return edits;
}

int main(void) {
    const int64_t count = 220;
    Rng rng = {11};
    Strand *strands = malloc(count * sizeof *strands);
    for (int64_t i = 0; i < count; i++) strands[i] = random_strand(&rng);

    int64_t total = 0, closest = INT64_MAX;
    for (int64_t i = 0; i < count; i++) {
        for (int64_t j = i + 1; j < count; j++) {
            const int64_t edits = distance(strands[i], strands[j]);
            total += edits;
            closest = min(closest, edits);
        }
    }
    printf("total %" PRId64 "\n", total);
    printf("closest %" PRId64 "\n", closest);
    for (int64_t i = 0; i < count; i++) free(strands[i].bytes);
    free(strands);
    return 0;
}
