// Stresses union-find and a breadth-first search on a grid: mazes that are carved, and then solved.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { ROOMS = 100, SIDE = 2 * ROOMS + 1 };

typedef struct { int x, y; } Point;
typedef struct { int parent[ROOMS * ROOMS], size[ROOMS * ROOMS]; } Sets;

static int find(Sets *sets, int item) {
    while (sets->parent[item] != item) item = sets->parent[item] = sets->parent[sets->parent[item]];
    return item;
}

static bool join(Sets *sets, int a, int b) {
    int first = find(sets, a), second = find(sets, b);
    if (first == second) return false;
    int larger = sets->size[first] < sets->size[second] ? second : first, smaller = first + second - larger;
    sets->parent[smaller] = larger;
    sets->size[larger] += sets->size[smaller];
    return true;
}

static void carve(bool open[SIDE][SIDE]) {
    static Point walls[2 * ROOMS * ROOMS];
    static Sets sets;
    int count = 0;
    memset(open, 0, SIDE * sizeof *open);
    for (int y = 1; y < SIDE; y += 2)
        for (int x = 1; x < SIDE; x += 2) {
            open[y][x] = true;
            if (x + 2 < SIDE) walls[count++] = (Point){x + 1, y};
            if (y + 2 < SIDE) walls[count++] = (Point){x, y + 1};
        }
    for (int i = count - 1; i > 0; i--) {
        int j = random_below(i + 1);
        Point held = walls[i];
        walls[i] = walls[j];
        walls[j] = held;
    }
    for (int i = 0; i < ROOMS * ROOMS; i++) {
        sets.parent[i] = i;
        sets.size[i] = 1;
    }
    for (int i = 0; i < count; i++) {
        Point wall = walls[i];
        int before = (wall.y - 1) / 2 * ROOMS + (wall.x - 1) / 2, after = wall.y / 2 * ROOMS + wall.x / 2;
        if (join(&sets, before, after)) open[wall.y][wall.x] = true;
    }
}

static const int STEPS[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

static int distance(bool open[SIDE][SIDE], Point start, Point goal) {
    static int steps[SIDE][SIDE];
    static Point queue[SIDE * SIDE];
    memset(steps, 0, sizeof steps);
    steps[start.y][start.x] = 1;
    queue[0] = start;
    for (int head = 0, tail = 1; head < tail; head++) {
        Point here = queue[head];
        if (here.x == goal.x && here.y == goal.y) return steps[here.y][here.x] - 1;
        for (int i = 0; i < 4; i++) {
            int x = here.x + STEPS[i][0], y = here.y + STEPS[i][1];
            if (open[y][x] && !steps[y][x]) {
                steps[y][x] = steps[here.y][here.x] + 1;
                queue[tail++] = (Point){x, y};
            }
        }
    }
    return 0;
}

int main(void) {
    static bool open[SIDE][SIDE];
    int64_t total = 0;
    for (int round = 0; round < 400; round++) {
        carve(open);
        total += distance(open, (Point){1, 1}, (Point){SIDE - 2, SIDE - 2});
    }
    printf("total %" PRId64 "\n", total);
}
