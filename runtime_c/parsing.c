/* Text to numbers, whatever the locale.
 *
 *     numeral = sign? ("0x" hex+ | (digit+ | digit* "." digit+) (("e" | "E") sign? digit+)?)
 */
#include "private.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LARGEST_EXPONENT ((int64_t)1 << 50) /* beyond any string's length */
#define DECIDING_DIGITS 800 /* later digits change the rounding only by not all being 0 */

typedef struct { const char *begin, *end; } range;

typedef struct {
    bool negative, is_float;
    int base;
    range whole, fraction;
    int64_t exponent;
} numeral;

static int64_t size_of(range text) { return text.end - text.begin; }

static inline int digit_value(char byte) {
    if (byte >= '0' && byte <= '9') return byte - '0';
    char letter = byte | 0x20;
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : 16;
}

static inline bool take(range *rest, char byte) {
    bool is_next = rest->begin < rest->end && *rest->begin == byte;
    rest->begin += is_next;
    return is_next;
}

/* Tells whether the sign was a minus. */
static bool take_sign(range *rest) { return !take(rest, '+') && take(rest, '-'); }

static inline range take_digits(range *rest, int base) {
    const char *begin = rest->begin;
    while (rest->begin < rest->end && digit_value(*rest->begin) < base) rest->begin++;
    return (range){begin, rest->begin};
}

/* Gives UINT64_MAX for anything too large. */
static inline uint64_t value_of(range digits, int base, uint64_t value) {
    for (const char *digit = digits.begin; digit < digits.end; digit++) {
        if (__builtin_mul_overflow(value, (uint64_t)base, &value) ||
            __builtin_add_overflow(value, (uint64_t)digit_value(*digit), &value))
            return UINT64_MAX;
    }
    return value;
}

static bool take_exponent(range *rest, numeral *number) {
    bool negative = take_sign(rest);
    range digits = take_digits(rest, 10);
    uint64_t magnitude = value_of(digits, 10, 0);
    int64_t clamped = magnitude < LARGEST_EXPONENT ? (int64_t)magnitude : LARGEST_EXPONENT;
    number->exponent = negative ? -clamped : clamped;
    number->is_float = true;
    return size_of(digits) > 0;
}

static inline bool scan(range rest, numeral *number) {
    *number = (numeral){.negative = take_sign(&rest), .base = 10};
    if (size_of(rest) > 2 && rest.begin[0] == '0' && rest.begin[1] == 'x') {
        number->base = 16;
        rest.begin += 2;
    }
    number->whole = take_digits(&rest, number->base);
    number->is_float = number->base == 10 && take(&rest, '.');
    number->fraction = take_digits(&rest, 10);
    if (size_of(number->is_float ? number->fraction : number->whole) == 0) return false;
    if ((take(&rest, 'e') || take(&rest, 'E')) && !take_exponent(&rest, number)) return false;
    return size_of(rest) == 0;
}

static range trimmed(const dx_string *text) {
    range all = {bytes_of(text), bytes_of(text) + text->length};
    /* As signed numbers, the bytes of white space and of a byte-order mark are at most a blank. */
    if (text->length && ((int8_t)all.begin[0] <= ' ' || (int8_t)all.end[-1] <= ' ')) {
        all.begin += mark_size(*text);
        dx_skip_outer_space(&all.begin, &all.end);
    }
    return all;
}

/* C rounds correctly. It gets the digits without a point, which is all that a locale changes. */
static double magnitude_by_c(const numeral *number) {
    char buffer[DECIDING_DIGITS + 32] = "0x0";
    int64_t first = number->base == 16 ? 3 : 1, length = first;
    int64_t exponent = number->exponent - size_of(number->fraction);
    bool dropped_any = false;
    const range parts[] = {number->whole, number->fraction};
    for (int part = 0; part < 2; part++) {
        for (const char *digit = parts[part].begin; digit < parts[part].end; digit++) {
            if (length == DECIDING_DIGITS) {
                dropped_any |= *digit != '0';
                exponent++;
            } else if (length > first || *digit != '0') {
                buffer[length++] = *digit;
            }
        }
    }
    if (dropped_any) buffer[length - 1] |= 1; /* '0' becomes '1', off any halfway point */
    buffer[length] = '\0';
    if (number->base == 10)
        snprintf(buffer + length, sizeof buffer - length, "e%lld", (long long)exponent);
    return strtod(buffer, NULL);
}

static double magnitude_of(const numeral *number) {
    static const double exact_powers[] = {
        1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    };
    uint64_t digits = value_of(number->fraction, 10, value_of(number->whole, number->base, 0));
    int64_t power = number->exponent - size_of(number->fraction);
    if (digits > UINT64_C(1) << 53 || llabs(power) >= COUNT_OF(exact_powers))
        return magnitude_by_c(number);
    /* Both operands are exact, so the one rounding is the right one. */
    return power < 0 ? (double)digits / exact_powers[-power] : (double)digits * exact_powers[power];
}

static int64_t to_int(const numeral *number) {
    uint64_t magnitude;
    if (number->is_float) {
        double real = magnitude_of(number);
        magnitude = real < 0x1p64 ? (uint64_t)real : UINT64_MAX;
    } else {
        magnitude = value_of(number->whole, number->base, 0);
    }
    bool fits = magnitude <= (uint64_t)INT64_MAX + number->negative;
    dx_failure = fits ? DX_OK : number->negative ? DX_UNDERFLOW : DX_OVERFLOW;
    return fits ? (int64_t)(number->negative ? -magnitude : magnitude) : 0;
}

static int refuse(dx_string text) {
    dx_set_subject(text);
    dx_failure = DX_PARSE_FAILED;
    return 0;
}

/* Most numerals are a few digits and nothing else. Gives -1 for any other. */
static int64_t plain_value(dx_string text) {
    if (text.length == 0 || text.length > 18) return -1;
    const char *bytes = bytes_of(&text);
    int64_t value = 0;
    for (int64_t i = 0; i < text.length; i++) {
        if (bytes[i] < '0' || bytes[i] > '9') return -1;
        value = 10 * value + (bytes[i] - '0');
    }
    return value;
}

/* Up to eight digits and nothing else, or -1. Each step joins all pairs of neighbours at once. */
static inline int64_t short_number(dx_string text) {
    if (text.length < 1 || is_long(text)) return -1;
    uint64_t digits = (text.word ^ EVERY_BYTE('0')) << 8 * (DX_SHORT - text.length);
    if ((digits | (digits + EVERY_BYTE(0x80 - 10))) & EVERY_BYTE(0x80)) return -1;
    uint64_t twos = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
    uint64_t fours = (twos * 100 + (twos >> 16)) & 0x0000FFFF0000FFFF;
    return (uint32_t)(fours * 10000 + (fours >> 32));
}

static NOINLINE int64_t parse_any_int(dx_string text) {
    int64_t value = plain_value(text);
    dx_failure = DX_OK;
    if (value >= 0) return value;
    numeral number;
    if (!scan(trimmed(&text), &number)) return refuse(text);
    value = to_int(&number);
    if (dx_failure) dx_set_subject(text);
    return value;
}

int64_t dx_parse_decimal(dx_string text) {
    numeral number;
    bool is_decimal = scan(trimmed(&text), &number) && number.base == 10 && !number.is_float;
    return is_decimal ? to_int(&number) : 0;
}

static bool spells(range text, const char *word) {
    return size_of(text) == (int64_t)strlen(word) && memcmp(text.begin, word, size_of(text)) == 0;
}

double dx_parse_float(dx_string text) {
    range rest = trimmed(&text);
    numeral number;
    dx_failure = DX_OK;
    if (scan(rest, &number)) return (number.negative ? -1 : 1) * magnitude_of(&number);
    if (spells(rest, "nan")) return NAN;
    bool negative = take_sign(&rest);
    if (spells(rest, "inf")) return negative ? -INFINITY : INFINITY;
    return refuse(text);
}

int64_t dx_parse_int(dx_string text) {
    int64_t number = short_number(text);
    if (number < 0) return parse_any_int(text);
    dx_failure = DX_OK;
    return number;
}

int64_t dx_parse_byte(dx_string text) {
    if (text.length != 4 || !mark_size(text)) return dx_parse_int(text);
    dx_failure = DX_OK;
    return (int64_t)word_of(text, 3, 1);
}
