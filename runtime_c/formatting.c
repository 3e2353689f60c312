/* Numbers to text, whatever the locale. */
#include "private.h"

#include <math.h>
#include <stdio.h>

#define EIGHT_DIGITS 100000000
#define MOST_FIXED_DIGITS 100
#define MOST_QUICK_DIGITS 18
#define LONGEST_FLOAT 512 /* 309 digits before the point, or 324 after it, and some to spare */

/* The eight digits of a number below 10^8, one to a byte and the first lowest. Each step divides
 * all the parts of the word at once: by 10,000, by 100, then by 10. */
static inline uint64_t spread_digits(uint64_t number) {
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007F;
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000F000F000F000F;
    return tens | (twos - 10 * tens) << 8;
}

static inline dx_string eight_digits(uint64_t number) {
    return (dx_string){spread_digits(number) | EVERY_BYTE('0'), 8};
}

/* The length does not wait for the digits, so nor does whatever is appended next. */
static inline dx_string up_to_four_digits(uint32_t number) {
    uint32_t hundreds = number * 5243 >> 19, twos = hundreds | (number - 100 * hundreds) << 16;
    uint32_t tens = (twos * 103 >> 10) & 0x000F000F;
    uint32_t digits = tens | (twos - 10 * tens) << 8 | 0x30303030;
    int length = 1 + (number >= 10) + (number >= 100) + (number >= 1000);
    return (dx_string){digits >> 8 * (4 - length), length};
}

static inline dx_string up_to_eight_digits(uint64_t number) {
    if (number < 10000) return up_to_four_digits((uint32_t)number);
    uint64_t digits = spread_digits(number);
    int zeros = __builtin_ctzll(digits | UINT64_C(1) << 56) / 8;
    return (dx_string){(digits | EVERY_BYTE('0')) >> 8 * zeros, 8 - zeros};
}

/* Gives how many digits it wrote, though it may touch 24 bytes. */
static int64_t write_digits(char *target, uint64_t number) {
    int64_t before = number < EIGHT_DIGITS ? 0 : write_digits(target, number / EIGHT_DIGITS);
    dx_string last = before ? eight_digits(number % EIGHT_DIGITS) : up_to_eight_digits(number);
    memcpy(target + before, &last.word, sizeof last.word);
    return before + last.length;
}

static NOINLINE dx_string append_any_int(dx_string text, int64_t value) {
    char buffer[32] = "-";
    bool negative = value < 0;
    uint64_t magnitude = negative ? -(uint64_t)value : (uint64_t)value;
    return dx_append_bytes(text, buffer, negative + write_digits(buffer + negative, magnitude));
}

dx_string dx_append_int(dx_string text, int64_t value) {
    if (value < 0 || value >= EIGHT_DIGITS) return append_any_int(text, value);
    dx_string digits = up_to_eight_digits(value);
    int64_t length = text.length + digits.length;
    if (!has_room(text, length)) return dx_append(text, digits);
    memcpy(long_bytes(text) + text.length, &digits.word, sizeof digits.word);
    return (dx_string){text.word, length};
}

dx_string dx_int_text(int64_t value) {
    if (value < 0 || value >= EIGHT_DIGITS) return append_any_int(EMPTY_STRING, value);
    return up_to_eight_digits(value);
}

dx_string dx_append_byte(dx_string text, int64_t value) {
    static const char hex[] = "0123456789ABCDEF";
    char buffer[DX_SHORT] = {'0', 'x', hex[value >> 4 & 15], hex[value & 15]};
    return dx_append(text, (dx_string){load_word(buffer), 4});
}

static char *write_bytes(char *target, const char *bytes, int64_t count) {
    return (char *)memcpy(target, bytes, count) + count;
}

static char *write_zeros(char *target, int64_t count) {
    return (char *)memset(target, '0', count) + count;
}

/* Writes every digit of `number`, with a point only if its exponent is negative. */
static dx_string append_decimal(dx_string text, bool negative, dx_decimal number) {
    char digits[24], buffer[LONGEST_FLOAT], *next = buffer;
    int64_t count = write_digits(digits, number.digits), whole = count + number.exponent;
    if (negative) *next++ = '-';
    if (number.exponent >= 0) {
        next = write_zeros(write_bytes(next, digits, count), number.exponent);
    } else if (whole > 0) {
        next = write_bytes(write_bytes(next, digits, whole), ".", 1);
        next = write_bytes(next, digits + whole, count - whole);
    } else {
        next = write_bytes(write_zeros(write_bytes(next, "0.", 2), -whole), digits, count);
    }
    return dx_append_bytes(text, buffer, next - buffer);
}

static dx_decimal without_trailing_zeros(dx_decimal number) {
    for (; number.digits % 10000 == 0; number.exponent += 4) number.digits /= 10000;
    for (; number.digits % 10 == 0; number.exponent++) number.digits /= 10;
    return number;
}

static dx_string name_of_non_finite(double value) {
    return dx_from_c_string(isnan(value) ? "nan" : value < 0 ? "-inf" : "inf");
}

dx_string dx_append_float(dx_string text, double value) {
    if (!isfinite(value)) return dx_append(text, name_of_non_finite(value));
    dx_decimal number = {0, 0};
    if (value != 0) number = without_trailing_zeros(dx_shortest(value));
    text = append_decimal(text, signbit(value), number);
    return number.exponent < 0 ? text : dx_append_bytes(text, ".0", 2);
}

/* Rounds value * 10^digits exactly, halves to even, if 128 bits are enough for that. */
static bool try_round(double value, int digits, dx_decimal *result) {
    dx_binary binary = dx_decompose(value);
    int shift = -binary.exponent;
    if (digits > MOST_QUICK_DIGITS || shift < 1 || shift > 127) return false;
    uint128 product = binary.significand;
    for (int i = 0; i < digits; i++) product *= 10;
    uint128 half = (uint128)1 << (shift - 1);
    uint128 rounded = (product + half - 1 + (product >> shift & 1)) >> shift;
    *result = (dx_decimal){(uint64_t)rounded, -digits};
    return rounded >> 64 == 0;
}

/* Foreign code may have set a locale, so C's digits are used but not its point. */
static dx_string fixed_by_c(double value, int digits) {
    char buffer[LONGEST_FLOAT];
    int length = snprintf(buffer, sizeof buffer, "%.*f", digits, value);
    dx_string text = dx_from_bytes(buffer, strspn(buffer, "-0123456789"));
    if (digits == 0) return text;
    return dx_append_bytes(dx_append_bytes(text, ".", 1), buffer + length - digits, digits);
}

dx_string dx_fixed(double value, int64_t digits) {
    dx_failure = digits < 0 || digits > MOST_FIXED_DIGITS ? DX_INVALID_RANGE : DX_OK;
    if (dx_failure) return EMPTY_STRING;
    if (!isfinite(value)) return name_of_non_finite(value);
    dx_decimal number;
    if (!try_round(value, (int)digits, &number)) return fixed_by_c(value, (int)digits);
    return append_decimal(EMPTY_STRING, signbit(value), number);
}

dx_string dx_hex(int64_t value) {
    char text[sizeof "-8000000000000000"], *end = text + sizeof text, *start = end;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do *--start = "0123456789abcdef"[rest & 15];
    while (rest >>= 4);
    if (value < 0) *--start = '-';
    return dx_from_bytes(start, end - start);
}
