// Stresses backtracking over a 9 by 9 board, with a list of candidates made for each empty cell (sudoku).
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

typedef struct { int digits[9], count; } Options;

static Options candidates(int board[9][9], int row, int column) {
    bool used[10] = {false};
    for (int i = 0; i < 9; i++) {
        used[board[row][i]] = true;
        used[board[i][column]] = true;
        used[board[row / 3 * 3 + i / 3][column / 3 * 3 + i % 3]] = true;
    }
    Options options;
    options.count = 0;
    for (int digit = 1; digit <= 9; digit++)
        if (!used[digit]) options.digits[options.count++] = digit;
    return options;
}

static int solutions(int board[9][9], int limit) {
    int best_row = -1, best_column = -1;
    Options best = {0};
    for (int row = 0; row < 9; row++)
        for (int column = 0; column < 9; column++) {
            if (board[row][column]) continue;
            Options options = candidates(board, row, column);
            if (options.count == 0) return 0;
            if (best_row < 0 || options.count < best.count) {
                best_row = row;
                best_column = column;
                best = options;
            }
        }
    if (best_row < 0) return 1;
    int found = 0;
    for (int i = 0; i < best.count && found < limit; i++) {
        board[best_row][best_column] = best.digits[i];
        found += solutions(board, limit - found);
    }
    board[best_row][best_column] = 0;
    return found;
}

static void fill(int board[9][9]) {
    int digits[9] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
    for (int i = 8; i > 0; i--) {
        int j = random_below(i + 1), held = digits[i];
        digits[i] = digits[j];
        digits[j] = held;
    }
    for (int row = 0; row < 9; row++)
        for (int column = 0; column < 9; column++) board[row][column] = digits[(row * 3 + row / 3 + column) % 9];
}

int main(void) {
    int64_t clues = 0, checksum = 0;
    for (int puzzle = 0; puzzle < 180; puzzle++) {
        int board[9][9];
        fill(board);
        for (int attempt = 0; attempt < 120; attempt++) {
            int row = random_below(9), column = random_below(9), digit = board[row][column];
            if (!digit) continue;
            board[row][column] = 0;
            if (solutions(board, 2) > 1) board[row][column] = digit;
        }
        for (int row = 0; row < 9; row++)
            for (int column = 0; column < 9; column++) {
                clues += board[row][column] != 0;
                checksum = (checksum * 31 + board[row][column]) % 1000000007;
            }
    }
    printf("clues %" PRId64 " checksum %" PRId64 "\n", clues, checksum);
}
