// Stresses match on a union of structs: expression trees that are differentiated, simplified and evaluated.
#include <inttypes.h>
#include <stdio.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { MODULUS = 1000003 };

typedef enum { NUMBER, VARIABLE, SUM, PRODUCT } Kind;
typedef struct Expression { Kind kind; int value; const struct Expression *left, *right; } Expression;

// Nodes are shared and never changed. The pool is emptied for each round.
static Expression pool[1 << 17], *next_free;

static const Expression *leaf(Kind kind, int value) {
    *next_free = (Expression){.kind = kind, .value = value};
    return next_free++;
}

static const Expression *node(Kind kind, const Expression *left, const Expression *right) {
    *next_free = (Expression){.kind = kind, .left = left, .right = right};
    return next_free++;
}

static const Expression *random_expression(int depth) {
    int kind = random_below(depth == 0 ? 2 : 12);
    if (kind == 0) return leaf(NUMBER, random_below(4));
    if (kind == 1) return leaf(VARIABLE, random_below(3));
    const Expression *left = random_expression(depth - 1), *right = random_expression(depth - 1);
    return node(kind < 7 ? SUM : PRODUCT, left, right);
}

static const Expression *derivative(const Expression *e, int by) {
    switch (e->kind) {
    case NUMBER: return leaf(NUMBER, 0);
    case VARIABLE: return leaf(NUMBER, e->value == by);
    case SUM: return node(SUM, derivative(e->left, by), derivative(e->right, by));
    default:
        return node(SUM, node(PRODUCT, derivative(e->left, by), e->right), node(PRODUCT, e->left, derivative(e->right, by)));
    }
}

static int64_t constant(const Expression *e) { return e->kind == NUMBER ? e->value : -1; }

static const Expression *simplify(const Expression *e) {
    if (e->kind != SUM && e->kind != PRODUCT) return e;
    const Expression *a = simplify(e->left), *b = simplify(e->right);
    int64_t x = constant(a), y = constant(b);
    if (e->kind == SUM) {
        if (x == 0) return b;
        if (y == 0) return a;
        if (x > 0 && y > 0) return leaf(NUMBER, (x + y) % MODULUS);
    } else {
        if (x == 0 || y == 1) return a;
        if (y == 0 || x == 1) return b;
        if (x > 0 && y > 0) return leaf(NUMBER, x * y % MODULUS);
    }
    return node(e->kind, a, b);
}

static int64_t evaluate(const Expression *e, const int64_t *point) {
    switch (e->kind) {
    case NUMBER: return e->value;
    case VARIABLE: return point[e->value];
    case SUM: return (evaluate(e->left, point) + evaluate(e->right, point)) % MODULUS;
    default: return evaluate(e->left, point) * evaluate(e->right, point) % MODULUS;
    }
}

int main(void) {
    int64_t checksum = 0;
    for (int round = 1; round <= 16000; round++) {
        next_free = pool;
        const Expression *expression = random_expression(8);
        for (int by = 0; by <= 1; by++) {
            expression = simplify(derivative(expression, by));
            checksum += evaluate(expression, (int64_t[]){round, 7, 11});
        }
    }
    printf("checksum %" PRId64 "\n", checksum);
}
