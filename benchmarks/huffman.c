// Stresses bits packed into bytes and read back down a tree, with a CRC-32 of the result (Huffman coding).
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { LENGTH = 200000 };

typedef struct { int weight, left, right; } Node;
typedef struct { uint64_t bits; int length; } Code;

static int take_lightest(int *waiting, int *count, const Node *nodes) {
    int best = 0;
    for (int i = 0; i < *count; i++)
        if (nodes[waiting[i]].weight < nodes[waiting[best]].weight) best = i;
    int node = waiting[best];
    memmove(waiting + best, waiting + best + 1, (--*count - best) * sizeof *waiting);
    return node;
}

// The first 256 nodes are the leaves. Gives the root.
static int build_tree(const uint8_t *data, int length, Node *nodes) {
    int waiting[256], count = 0, used = 256;
    memset(nodes, 0, 256 * sizeof *nodes);
    for (int i = 0; i < length; i++) nodes[data[i]].weight++;
    for (int symbol = 0; symbol < 256; symbol++)
        if (nodes[symbol].weight) waiting[count++] = symbol;
    while (count > 1) {
        int left = take_lightest(waiting, &count, nodes), right = take_lightest(waiting, &count, nodes);
        waiting[count++] = used;
        nodes[used++] = (Node){nodes[left].weight + nodes[right].weight, left, right};
    }
    return used - 1;
}

static void assign_codes(const Node *nodes, int node, Code code, Code *codes) {
    if (node < 256) {
        codes[node] = code;
        return;
    }
    assign_codes(nodes, nodes[node].left, (Code){code.bits * 2, code.length + 1}, codes);
    assign_codes(nodes, nodes[node].right, (Code){code.bits * 2 + 1, code.length + 1}, codes);
}

static int encode(const uint8_t *data, int length, const Node *nodes, int root, uint8_t *packed) {
    Code codes[256];
    assign_codes(nodes, root, (Code){0, 0}, codes);
    uint64_t pending = 0;
    int count = 0, size = 0;
    for (int i = 0; i < length; i++) {
        Code code = codes[data[i]];
        pending = pending << code.length | code.bits;
        for (count += code.length; count >= 8;) packed[size++] = pending >> (count -= 8);
    }
    if (count > 0) packed[size++] = pending << (8 - count);
    return size;
}

static void decode(const uint8_t *packed, const Node *nodes, int root, uint8_t *data, int length) {
    size_t position = 0;
    for (int i = 0; i < length; i++) {
        int node = root;
        for (; node >= 256; position++) node = packed[position / 8] >> (7 - position % 8) & 1 ? nodes[node].right : nodes[node].left;
        data[i] = node;
    }
}

static uint32_t crc_table[256];

static uint32_t crc32(const uint8_t *data, int length) {
    uint32_t crc = 0xFFFFFFFF;
    for (int i = 0; i < length; i++) crc = crc_table[(crc ^ data[i]) & 255] ^ crc >> 8;
    return ~crc;
}

int main(void) {
    static uint8_t data[LENGTH], packed[LENGTH], decoded[LENGTH];
    for (int index = 0; index < 256; index++) {
        uint32_t crc = index;
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xEDB88320 : crc >> 1;
        crc_table[index] = crc;
    }
    int64_t size = 0, checksum = 0;
    for (int round = 0; round < 50; round++) {
        for (int i = 0; i < LENGTH; i++) data[i] = 32 + random_below(1 + random_below(90));
        Node nodes[511];
        int root = build_tree(data, LENGTH, nodes);
        size += encode(data, LENGTH, nodes, root, packed);
        decode(packed, nodes, root, decoded, LENGTH);
        checksum += crc32(decoded, LENGTH);
    }
    printf("size %" PRId64 " checksum %" PRId64 "\n", size, checksum);
}
