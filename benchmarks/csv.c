// Stresses parsing quoted CSV a character at a time, and totals grouped by a key of two fields.
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

static const char *CITIES[] = {"Oslo", "Lisbon", "\"Washington, DC\"", "Buenos Aires", "Nairobi", "\"Portland, OR\"", "Kyoto"};
static const char *PRODUCTS[] = {"bolt", "washer", "\"12\"\" ruler\"", "angle grinder", "\"nuts, assorted\"", "drill"};

enum { ORDERS = 20000, SLOTS = 128, LONGEST = 64 };

typedef struct { char text[LONGEST]; int length; } Field;
typedef struct { Field key; int64_t orders, cents, largest; } Totals;

static void parse_row(const char *line, const char *end, Field *field) {
    bool quoted = false;
    int length = 0;
    for (; line < end; line++) {
        if (quoted && *line == '"' && line[1] == '"') field->text[length++] = *line++;
        else if (*line == '"') quoted = !quoted;
        else if (*line == ',' && !quoted) {
            field++->length = length;
            length = 0;
        } else field->text[length++] = *line;
    }
    field->length = length;
}

static int64_t number(const Field *field) {
    int64_t value = 0;
    for (int i = 0; i < field->length; i++) value = value * 10 + field->text[i] - '0';
    return value;
}

static Totals *group_of(Totals *groups, const Field *key) {
    uint64_t hash = 14695981039346656037u;
    for (int i = 0; i < key->length; i++) hash = (hash ^ (unsigned char)key->text[i]) * 1099511628211u;
    for (;; hash++) {
        Totals *slot = &groups[hash % SLOTS];
        if (!slot->orders) slot->key = *key;
        if (slot->key.length == key->length && !memcmp(slot->key.text, key->text, key->length)) return slot;
    }
}

static void summarise(const char *text, Totals *groups) {
    for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
        Field fields[5];
        parse_row(text, end, fields);
        Field *key = &fields[1];
        key->text[key->length++] = '/';
        memcpy(key->text + key->length, fields[2].text, fields[2].length);
        key->length += fields[2].length;
        int64_t cents = number(&fields[3]) * number(&fields[4]);
        Totals *totals = group_of(groups, key);
        totals->orders++;
        totals->cents += cents;
        if (cents > totals->largest) totals->largest = cents;
    }
}

int main(void) {
    static char text[ORDERS * LONGEST];
    int length = 0;
    for (int order = 1; order <= ORDERS; order++) {
        const char *city = CITIES[random_below(7)], *product = PRODUCTS[random_below(6)];
        int quantity = 1 + random_below(40), price = 5 + random_below(20000);
        length += sprintf(text + length, "%d,%s,%s,%d,%d\n", order, city, product, quantity, price);
    }
    int64_t checksum = 0;
    for (int round = 0; round < 220; round++) {
        Totals groups[SLOTS] = {0};
        summarise(text, groups);
        for (Totals *totals = groups; totals < groups + SLOTS; totals++)
            if (totals->orders) checksum += totals->cents / totals->orders + totals->largest * totals->key.length;
    }
    printf("bytes %d checksum %" PRId64 "\n", length, checksum);
}
