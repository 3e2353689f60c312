/* Printing and parsing numbers, against the C library. */
#include "check.h"

#include <inttypes.h>
#include <math.h>

static double parsed_float(const char *bytes) {
    dx_string text = text_of(bytes);
    double value = dx_parse_float(text);
    release_string(text);
    return value;
}

static int64_t parsed_int(const char *bytes) {
    dx_string text = text_of(bytes);
    int64_t value = dx_parse_int(text);
    release_string(text);
    return value;
}

static void test_int(int64_t value) {
    char expected[32];
    snprintf(expected, sizeof expected, "%" PRId64, value);
    CHECK(is(dx_append_int(EMPTY_STRING, value), expected));
    CHECK(parsed_int(expected) == value && dx_failure == DX_OK);
}

static bool reads_back(uint64_t digits, int exponent, double value) {
    char text[48];
    snprintf(text, sizeof text, "%" PRIu64 "e%d", digits, exponent);
    return strtod(text, NULL) == fabs(value);
}

static void test_float(double value) {
    if (!isfinite(value) || value == 0) return;
    dx_string text = dx_append_float(EMPTY_STRING, value);
    char *bytes = dx_to_c_string(text);
    CHECK(strtod(bytes, NULL) == value && dx_parse_float(text) == value);
    CHECK(strchr(bytes, '.') && !strchr(bytes, 'e'));
    dx_free_c_string(bytes);
    release_string(text);

    /* Neither neighbour with a digit less would do. */
    dx_decimal shortest = dx_shortest(value);
    for (; shortest.digits % 10 == 0; shortest.exponent++) shortest.digits /= 10;
    for (int up = 0; up <= 1 && shortest.digits > 9; up++)
        CHECK(!reads_back(shortest.digits / 10 + up, shortest.exponent + 1, value));
}

static void test_fixed(double value, int digits) {
    char expected[512];
    snprintf(expected, sizeof expected, "%.*f", digits, value);
    CHECK(isnan(value) || is(dx_fixed(value, digits), expected));
}

static double random_float(void) {
    uint64_t bits = random_bits();
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void test_long_numerals(void) {
    static char text[3000];
    snprintf(text, sizeof text, "9007199254740993.%02000d", 0);
    CHECK(parsed_float(text) == 9007199254740992.0);
    snprintf(text, sizeof text, "9007199254740993.%02000d", 1);
    CHECK(parsed_float(text) == 9007199254740994.0);
    snprintf(text, sizeof text, "0.%02000de2001", 25);
    CHECK(parsed_float(text) == 250 && parsed_int(text) == 250);
    snprintf(text, sizeof text, "-0x%02000d", 10);
    CHECK(parsed_float(text) == -16 && parsed_int(text) == -16);
    snprintf(text, sizeof text, "0x1%02000d", 0);
    CHECK(parsed_float(text) == INFINITY && parsed_int(text) == 0 && dx_failure == DX_OVERFLOW);
    CHECK(parsed_float("0x20000000000001000") == 0x20000000000001000p0);
    CHECK(parsed_float("1e99999999999999999999999") == INFINITY);
    CHECK(parsed_float("1e-99999999999999999999999") == 0 && parsed_float("0e400") == 0);
    CHECK(parsed_int("-9223372036854775809") == 0 && dx_failure == DX_UNDERFLOW);
}

static void test_refusals(void) {
    const char *const wrong[] = {
        "", " ", "-", ".", "5.", "1e", "1e+", "e5", "0x", "0x1.8", "0b1", "1_0", "+-1",
        "1 2", "-nan",
    };
    for (int i = 0; i < COUNT_OF(wrong); i++) {
        CHECK(parsed_float(wrong[i]) == 0 && dx_failure == DX_PARSE_FAILED);
        CHECK(parsed_int(wrong[i]) == 0 && dx_failure == DX_PARSE_FAILED);
    }
    CHECK(dx_parse_decimal(text_of(" -12\n")) == -12 && dx_parse_decimal(text_of("1.5")) == 0);
}

int main(void) {
    dx_start_heap();
    test_int(INT64_MIN);
    test_int(INT64_MAX);
    for (int64_t power = 1; power <= INT64_MAX / 10; power *= 10)
        for (int near = -1; near <= 1; near++) test_int(10 * power + near);
    for (int exponent = -1074; exponent <= 1023; exponent++) {
        test_float(ldexp(1, exponent));
        test_float(nextafter(ldexp(1, exponent), 0));
    }
    for (int round = 0; round < 30000; round++) {
        test_int(round);
        test_int((int64_t)random_bits() >> random_below(64));
        test_float(random_float());
        test_float((double)random_below(100000) / 1000);
        test_fixed(random_float(), (int)random_below(101));
        test_fixed(ldexp((double)random_below(1 << 20) - 1000, -(int)random_below(80)), round % 22);
    }
    CHECK(is(dx_append_float(EMPTY_STRING, 1e23), "100000000000000000000000.0"));
    CHECK(is(dx_append_float(EMPTY_STRING, -0.0), "-0.0") && is(dx_fixed(-NAN, 2), "nan"));
    CHECK(is(dx_append_byte(text_of("b = "), 10), "b = 0x0A"));
    test_long_numerals();
    test_refusals();
}
