// Stresses scanning source text with helper predicates, cutting substrings, and pushing token structs (a lexer).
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

typedef enum { KEYWORD, NAME, NUMBER, TEXT, SYMBOL } Kind;
typedef struct { Kind kind; const char *text; int64_t length, line; } Token;
typedef struct { Token *items; size_t length, capacity; } Tokens;

static const struct { const char *text; size_t length; } KEYWORDS[] = {
    {"if", 2}, {"else", 4}, {"while", 5}, {"return", 6}, {"function", 8}, {"let", 3}};

static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

static bool is_keyword(const char *word, size_t length) {
    for (int k = 0; k < 6; k++)
        if (KEYWORDS[k].length == length && !memcmp(KEYWORDS[k].text, word, length)) return true;
    return false;
}

static Tokens tokenize(const char *p) {
    Tokens tokens = {0};
    int64_t line = 1;
    while (*p) {
        const char *start = p, c = *p++;
        Kind kind = SYMBOL;
        if (c == '\n') { line++; continue; }
        if (c == ' ') continue;
        if (is_letter(c)) {
            while (is_letter(*p) || is_digit(*p)) p++;
            kind = is_keyword(start, p - start) ? KEYWORD : NAME;
        } else if (is_digit(c)) {
            while (is_digit(*p)) p++;
            kind = NUMBER;
        } else if (c == '\'') {
            while (*p++ != '\'') {}
            kind = TEXT;
        } else if (*p == '=') p++;
        if (tokens.length == tokens.capacity)
            tokens.items = realloc(tokens.items, (tokens.capacity = tokens.capacity * 2 + 16) * sizeof(Token));
        tokens.items[tokens.length++] = (Token){kind, start, p - start, line};
    }
    return tokens;
}

static const char *LINES[] = {
    "function update_position(particle, delta_time) (\n",
    "    let total_count = previous_value + 1024 * index;\n",
    "    if x1 >= 37 return 'a message for the user' else y += 2;\n",
    "    while remaining != 0 remaining -= step_size(i, j);\n",
    ")\n",
};

int main(void) {
    static char source[3000 * 80];
    char *end = source;
    for (int i = 0; i < 3000; i++) end = stpcpy(end, LINES[random_below(5)]);
    int64_t keywords = 0, checksum = 0;
    for (int round = 0; round < 800; round++) {
        Tokens tokens = tokenize(source);
        for (size_t i = 0; i < tokens.length; i++) {
            const Token *t = &tokens.items[i];
            keywords += t->kind == KEYWORD;
            checksum += t->length * t->line + t->text[0];
        }
        free(tokens.items);
    }
    printf("keywords %" PRId64 " checksum %" PRId64 "\n", keywords, checksum);
}
