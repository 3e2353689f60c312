// Stresses an array of node structs that each hold a fixed int[26], walked by indexes read from data (a trie).
// It uses realloc.
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

typedef struct { int64_t children[26], words; } Node;
typedef struct { Node *nodes; int64_t length, capacity; } Trie;

static int64_t add_node(Trie *t) {
    if (t->length == t->capacity) t->nodes = realloc(t->nodes, (t->capacity = t->capacity * 2 + 16) * sizeof(Node));
    t->nodes[t->length] = (Node){0};
    return t->length++;
}

static void add(Trie *t, const char *word) {
    for (int64_t here = 0; *word; word++) {
        int letter = *word - 'a';
        if (!t->nodes[here].children[letter]) {
            int64_t fresh = add_node(t);
            t->nodes[here].children[letter] = fresh;
        }
        here = t->nodes[here].children[letter];
        t->nodes[here].words++;
    }
}

static int64_t count_prefix(const Trie *t, const char *prefix) {
    int64_t here = 0;
    for (; *prefix; prefix++)
        if (!(here = t->nodes[here].children[*prefix - 'a'])) return 0;
    return t->nodes[here].words;
}

static void random_word(char *word, int shortest, int spread) {
    for (int n = shortest + random_below(spread); n > 0; n--) *word++ = "eeettaaooinnsshrdlcu"[random_below(20)];
}

int main(void) {
    static char words[4000][16], queries[20000][16];
    for (int i = 0; i < 4000; i++) random_word(words[i], 3, 8);
    for (int i = 0; i < 20000; i++) random_word(queries[i], 2, 5);
    int64_t total = 0;
    for (int round = 0; round < 450; round++) {
        Trie trie = {0};
        add_node(&trie);
        for (int i = 0; i < 4000; i++) add(&trie, words[i]);
        for (int i = 0; i < 20000; i++) total += count_prefix(&trie, queries[i]);
        total += trie.length;
        free(trie.nodes);
    }
    printf("total %" PRId64 "\n", total);
}
