// Stresses a script's style: globals changed by recursive functions, and loops at the top level.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>

static int64_t seed = 16;

static int64_t below(int64_t limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

// Queens, by backtracking.
#define SIZE 11
static bool columns[SIZE], rising[2 * SIZE], falling[2 * SIZE];
static int64_t solutions, placed;

static void mark(int64_t row, int64_t column, bool taken) {
    columns[column] = taken;
    rising[row + column] = taken;
    falling[row - column + SIZE] = taken;
}

static void place(int64_t row) {
    if (row == SIZE) {
        solutions++;
        return;
    }
    for (int64_t column = 0; column < SIZE; column++) {
        if (columns[column] || rising[row + column] || falling[row - column + SIZE]) continue;
        placed++;
        mark(row, column, true);
        place(row + 1);
        mark(row, column, false);
    }
}

// A knapsack, by a table of the best value for each weight.
#define CAPACITY 50000
static int64_t best[CAPACITY + 1];

static int64_t max(int64_t a, int64_t b) { return a > b ? a : b; }

int main(void) {
    for (int64_t round = 1; round <= 30; round++) place(0);
    printf("solutions %" PRId64 " placed %" PRId64 "\n", solutions, placed);

    for (int64_t item = 1; item <= 6000; item++) {
        int64_t weight = 20 + below(500);
        int64_t value = 1 + below(1000);
        for (int64_t room = CAPACITY; room >= weight; room--) {
            best[room] = max(best[room], best[room - weight] + value);
        }
    }
    printf("best %" PRId64 "\n", best[CAPACITY]);
    return 0;
}
