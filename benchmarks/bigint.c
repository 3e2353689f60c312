// Stresses carries through arrays of digits: big numbers that are added, multiplied and divided by functions that return them.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

enum { BASE = 1000000000, CAPACITY = 4096 };

typedef struct { int length; uint32_t digits[CAPACITY]; } Big;

static void set(Big *number, uint32_t digit) {
    number->length = 1;
    number->digits[0] = digit;
}

// The sum may be one of the operands.
static void add(const Big *a, const Big *b, Big *sum) {
    uint32_t carry = 0;
    int i = 0;
    for (; i < a->length || i < b->length; i++) {
        if (i < a->length) carry += a->digits[i];
        if (i < b->length) carry += b->digits[i];
        sum->digits[i] = carry % BASE;
        carry /= BASE;
    }
    if (carry) sum->digits[i++] = carry;
    sum->length = i;
}

static void trim(Big *number) {
    while (number->length > 1 && !number->digits[number->length - 1]) number->length--;
}

static void multiply(const Big *a, const Big *b, Big *restrict product) {
    product->length = a->length + b->length;
    memset(product->digits, 0, product->length * sizeof(uint32_t));
    for (int i = 0; i < a->length; i++) {
        uint64_t carry = 0, x = a->digits[i];
        for (int j = 0; j < b->length; j++) {
            uint64_t total = product->digits[i + j] + x * b->digits[j] + carry;
            product->digits[i + j] = total % BASE;
            carry = total / BASE;
        }
        product->digits[i + b->length] = carry;
    }
    trim(product);
}

static void divide(const Big *number, uint64_t divisor, Big *quotient) {
    uint64_t rest = 0;
    for (int i = number->length - 1; i >= 0; i--) {
        uint64_t current = rest * BASE + number->digits[i];
        quotient->digits[i] = current / divisor;
        rest = current % divisor;
    }
    quotient->length = number->length;
    trim(quotient);
}

static void fibonacci(int n, Big *result) {
    Big other, *previous = &other, *current = result;
    set(previous, 0);
    set(current, 1);
    for (int i = 2; i <= n; i++) {
        Big *next = previous;
        add(previous, current, next);
        previous = current;
        current = next;
    }
    if (current != result) *result = *current;
}

static void binomial(int n, int k, Big *result) {
    Big factor, product;
    set(result, 1);
    for (int i = 1; i <= k; i++) {
        set(&factor, n - k + i);
        multiply(&factor, result, &product);
        divide(&product, i, result);
    }
}

static int64_t digit_sum(const Big *number) {
    int64_t sum = 0;
    for (int i = 0; i < number->length; i++)
        for (uint32_t rest = number->digits[i]; rest; rest /= 10) sum += rest % 10;
    return sum;
}

int main(void) {
    int64_t total = 0;
    for (int round = 0; round < 16; round++) {
        Big a, b, number;
        fibonacci(15000 + random_below(1000), &a);
        binomial(8000 + random_below(1000), 4000, &b);
        multiply(&a, &b, &number);
        multiply(&number, &number, &a);
        multiply(&a, &a, &number);
        total += digit_sum(&number);
    }
    printf("total %" PRId64 "\n", total);
}
