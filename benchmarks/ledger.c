// Stresses text as records: writing lines of fields, then splitting, trimming and parsing them.
// It uses malloc.
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int64_t below(uint64_t *state, int64_t limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(*state >> 33) % limit;
}

static const char *const TOWNS[] = {"Oslo", "Lisbon",    "Reykjavik", "Thessaloniki",
                                    "Cork", "Ljubljana", "Turku"};

#define LONGEST_LINE 128
#define FIELDS 5

typedef struct {
    int64_t units, cents, refunds, letters;
} Summary;

static char *make_ledger(uint64_t *rng, int64_t size) {
    char *ledger = malloc(size * LONGEST_LINE), *end = ledger;
    for (int64_t id = 1; id <= size; id++) {
        const char *town = TOWNS[below(rng, sizeof TOWNS / sizeof *TOWNS)];
        int64_t units = 1 + below(rng, 50);
        int64_t cents = below(rng, 100000);
        const char *note = below(rng, 10) == 0 ? "refund after complaint" : "sale at the counter";
        end += sprintf(end, "%" PRId64 ", %s,%" PRId64 ",%" PRId64 ",%s\n", id, town, units, cents,
                       note);
    }
    end[-1] = '\0';
    return ledger;
}

// Ends the piece that starts at *rest, and moves *rest past it, or to NULL after the last.
static char *cut(char **rest, char separator) {
    char *piece = *rest, *end = strchr(piece, separator);
    if (end) *end++ = '\0';
    *rest = end;
    return piece;
}

static int64_t trimmed_length(const char *text) {
    while (isspace((unsigned char)*text)) text++;
    int64_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) length--;
    return length;
}

static void add_up(char *ledger, Summary *summary) {
    while (ledger) {
        char *line = cut(&ledger, '\n'), *fields[FIELDS];
        for (int i = 0; i < FIELDS; i++) fields[i] = cut(&line, ',');
        int64_t units = strtoll(fields[2], NULL, 10);
        int64_t amount = units * strtoll(fields[3], NULL, 10);
        summary->letters += trimmed_length(fields[1]);
        if (strncmp(fields[4], "refund", 6) == 0) {
            summary->refunds++;
            summary->cents -= amount;
        } else {
            summary->units += units;
            summary->cents += amount;
        }
    }
}

int main(void) {
    uint64_t rng = 14;
    Summary summary = {0};
    for (int64_t day = 1; day <= 100; day++) {
        char *ledger = make_ledger(&rng, 10000);
        add_up(ledger, &summary);
        free(ledger);
    }
    printf("units %" PRId64 " cents %" PRId64 "\n", summary.units, summary.cents);
    printf("refunds %" PRId64 " letters %" PRId64 "\n", summary.refunds, summary.letters);
    return 0;
}
