// Stresses maps with tuple keys: a breadth-first search over cells and the keys that are held there.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { SIDE = 81, MOST = SIDE * SIDE * 16, BITS = 18 };

typedef struct { int x, y, held; } State;

// Open addressing with linear probing, under half full. It holds each distance plus 1, and 0 if free.
typedef struct { State state; int steps; } Slot;

static Slot table[1 << BITS];

static Slot *find(State state) {
    const uint64_t multiplier = 0x9E3779B97F4A7C15u;
    uint64_t hash = ((state.x * multiplier + state.y) * multiplier + state.held) * multiplier;
    for (uint64_t i = hash >> (64 - BITS);; i = (i + 1) % (1 << BITS)) {
        State *held = &table[i].state;
        if (!table[i].steps || (held->x == state.x && held->y == state.y && held->held == state.held))
            return &table[i];
    }
}

// A cell is a wall (-1), open (0), a key (1 to 4) or the door for one (5 to 8).
static int64_t explore(const int *cells) {
    static const int moves[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    static State queue[MOST];
    memset(table, 0, sizeof table);
    int64_t count = 0, total = 0;
    queue[count++] = (State){SIDE / 2, SIDE / 2, 0};
    *find(queue[0]) = (Slot){queue[0], 1};
    for (int64_t head = 0; head < count; head++) {
        State here = queue[head];
        int distance = find(here)->steps - 1;
        total += distance;
        for (int i = 0; i < 4; i++) {
            State next = {here.x + moves[i][0], here.y + moves[i][1], here.held};
            if (next.x < 0 || next.x >= SIDE || next.y < 0 || next.y >= SIDE) continue;
            int cell = cells[next.y * SIDE + next.x];
            if (cell < 0 || (cell > 4 && !(here.held & 1 << (cell - 5)))) continue;
            if (cell >= 1 && cell <= 4) next.held |= 1 << (cell - 1);
            Slot *slot = find(next);
            if (!slot->steps) {
                *slot = (Slot){next, distance + 2};
                queue[count++] = next;
            }
        }
    }
    return total + count;
}

int main(void) {
    static int cells[SIDE * SIDE];
    int64_t checksum = 0;
    for (int round = 1; round <= 100; round++) {
        for (int i = 0; i < SIDE * SIDE; i++) {
            int roll = random_below(1000);
            cells[i] = roll < 250 ? -1 : roll < 254 ? roll - 249 : roll < 300 ? 5 + roll % 4 : 0;
        }
        checksum += explore(cells);
    }
    printf("checksum %" PRId64 "\n", checksum);
}
