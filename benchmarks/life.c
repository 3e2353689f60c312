// Stresses a grid of rows: the game of life, with a fresh grid for each generation.
// It uses malloc and calloc.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t below(uint64_t *state, int64_t limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(*state >> 33) % limit;
}

typedef struct {
    int64_t **rows;
    int64_t height, width;
} Grid;

static Grid new_grid(int64_t height, int64_t width) {
    Grid grid = {malloc(height * sizeof *grid.rows), height, width};
    for (int64_t row = 0; row < height; row++) grid.rows[row] = calloc(width, sizeof(int64_t));
    return grid;
}

static void free_grid(Grid grid) {
    for (int64_t row = 0; row < grid.height; row++) free(grid.rows[row]);
    free(grid.rows);
}

static int64_t neighbours(Grid grid, int64_t row, int64_t column) {
    int64_t count = 0;
    for (int64_t down = -1; down <= 1; down++) {
        for (int64_t across = -1; across <= 1; across++) {
            count += grid.rows[row + down][column + across];
        }
    }
    return count - grid.rows[row][column];
}

// The border stays dead.
static Grid step(Grid grid) {
    Grid next = new_grid(grid.height, grid.width);
    for (int64_t row = 1; row < grid.height - 1; row++) {
        for (int64_t column = 1; column < grid.width - 1; column++) {
            int64_t count = neighbours(grid, row, column);
            bool lives = count == 3 || (count == 2 && grid.rows[row][column] == 1);
            next.rows[row][column] = lives ? 1 : 0;
        }
    }
    return next;
}

int main(void) {
    uint64_t rng = 12;
    Grid grid = new_grid(60, 100);
    for (int64_t row = 1; row <= 58; row++) {
        for (int64_t column = 1; column <= 98; column++) {
            if (below(&rng, 3) == 0) grid.rows[row][column] = 1;
        }
    }
    for (int64_t generation = 1; generation <= 50000; generation++) {
        Grid next = step(grid);
        free_grid(grid);
        grid = next;
    }

    int64_t alive = 0, checksum = 0;
    for (int64_t row = 0; row < grid.height; row++) {
        for (int64_t column = 0; column < grid.width; column++) {
            alive += grid.rows[row][column];
            checksum += grid.rows[row][column] * (row * 1000 + column);
        }
    }
    printf("alive %" PRId64 " checksum %" PRId64 "\n", alive, checksum);
    free_grid(grid);
    return 0;
}
