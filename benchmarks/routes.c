// Stresses a graph of adjacency lists: shortest paths with a binary heap, and hops with a queue.
// It uses malloc, calloc and realloc.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t below(uint64_t *state, int64_t limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(*state >> 33) % limit;
}

typedef struct {
    int64_t target, cost;
} Edge;

typedef struct {
    Edge *items;
    int64_t length, capacity;
} Edges;

static void push(Edges *list, Edge edge) {
    if (list->length == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 4;
        list->items = realloc(list->items, list->capacity * sizeof *list->items);
    }
    list->items[list->length++] = edge;
}

static void heap_add(Edges *heap, Edge item) {
    push(heap, item);
    int64_t i = heap->length - 1;
    while (i > 0 && heap->items[(i - 1) / 2].cost > item.cost) {
        heap->items[i] = heap->items[(i - 1) / 2];
        i = (i - 1) / 2;
    }
    heap->items[i] = item;
}

static Edge heap_take(Edges *heap) {
    Edge first = heap->items[0], last = heap->items[--heap->length];
    int64_t size = heap->length, i = 0;
    if (size == 0) return first;
    while (2 * i + 1 < size) {
        int64_t child = 2 * i + 1;
        if (child + 1 < size && heap->items[child + 1].cost < heap->items[child].cost) child++;
        if (heap->items[child].cost >= last.cost) break;
        heap->items[i] = heap->items[child];
        i = child;
    }
    heap->items[i] = last;
    return first;
}

static int64_t *filled(int64_t size, int64_t value) {
    int64_t *items = malloc(size * sizeof *items);
    for (int64_t i = 0; i < size; i++) items[i] = value;
    return items;
}

static int64_t total_cost(const Edges *graph, int64_t size, int64_t start) {
    int64_t *best = filled(size, INT64_MAX), total = 0;
    Edges heap = {0};
    push(&heap, (Edge){start, 0});
    best[start] = 0;
    while (heap.length > 0) {
        Edge here = heap_take(&heap);
        if (here.cost > best[here.target]) continue;
        total += here.cost;
        Edges edges = graph[here.target];
        for (int64_t i = 0; i < edges.length; i++) {
            Edge edge = edges.items[i];
            int64_t cost = here.cost + edge.cost;
            if (cost < best[edge.target]) {
                best[edge.target] = cost;
                heap_add(&heap, (Edge){edge.target, cost});
            }
        }
    }
    free(heap.items);
    free(best);
    return total;
}

static int64_t total_hops(const Edges *graph, int64_t size, int64_t start) {
    int64_t *hops = filled(size, -1), *queue = malloc(size * sizeof *queue);
    int64_t head = 0, tail = 0, total = 0;
    queue[tail++] = start;
    hops[start] = 0;
    while (head < tail) {
        int64_t here = queue[head++];
        total += hops[here];
        Edges edges = graph[here];
        for (int64_t i = 0; i < edges.length; i++) {
            int64_t target = edges.items[i].target;
            if (hops[target] < 0) {
                hops[target] = hops[here] + 1;
                queue[tail++] = target;
            }
        }
    }
    free(queue);
    free(hops);
    return total;
}

int main(void) {
    int64_t size = 20000;
    uint64_t rng = 13;
    Edges *graph = calloc(size, sizeof *graph);
    for (int64_t n = 1; n <= 6 * size; n++) {
        int64_t source = below(&rng, size);
        int64_t target = below(&rng, size);
        push(&graph[source], (Edge){target, 1 + below(&rng, 100)});
    }

    int64_t cost = 0, hops = 0;
    for (int64_t start = 0; start <= 59; start++) {
        cost += total_cost(graph, size, start);
        hops += total_hops(graph, size, start);
    }
    printf("cost %" PRId64 " hops %" PRId64 "\n", cost, hops);
    for (int64_t i = 0; i < size; i++) free(graph[i].items);
    free(graph);
    return 0;
}
