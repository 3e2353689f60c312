/* The shortest decimal that reads back as a given double, by Giulietti's Schubfach method.
 *
 * The numbers that round to the double form an interval. Scaled by the right power of ten, it holds
 * at least one whole number and at most one multiple of ten. That multiple is the answer if there
 * is one, and otherwise the whole number nearest to the double is.
 */
#include "private.h"

#define FRACTION_BITS 52
#define HIDDEN_BIT (UINT64_C(1) << FRACTION_BITS)
#define LOWEST_EXPONENT (-1074)

#define LOWEST_POWER (-292)
#define HIGHEST_POWER 324
#define HIGHEST_EXACT_POWER 55 /* 5^55 is the last to fit in 128 bits */
#define LIMBS 32

/* The first 128 bits of 10^power, rounded up. They are those of 5^power, which is worked out in a
 * long number that starts far enough from its low end to lose none of them. */
static uint128 compute_power_of_ten(int power) {
    uint32_t limbs[LIMBS] = {0};
    limbs[power < 0 ? LIMBS - 1 : 4] = 1;
    for (int done = 0; done < power; done++) {
        uint64_t carry = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 32)
            limbs[i] = (uint32_t)(carry += limbs[i] * UINT64_C(5));
    }
    for (int done = 0; done > power; done--) {
        uint64_t rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--, rest %= 5)
            limbs[i] = (uint32_t)((rest = rest << 32 | limbs[i]) / 5);
    }
    uint128 leading = 0;
    for (int bit = 32 * LIMBS - 1; !(leading >> 127); bit--)
        leading = leading << 1 | (limbs[bit / 32] >> bit % 32 & 1);
    return leading + (power < 0 || power > HIGHEST_EXACT_POWER);
}

/* A program meets few of the powers, so each is computed when it is first needed. */
static uint128 power_of_ten(int power) {
    static uint128 known[HIGHEST_POWER - LOWEST_POWER + 1];
    uint128 *entry = &known[power - LOWEST_POWER];
    if (!*entry) *entry = compute_power_of_ten(power);
    return *entry;
}

/* The top 64 bits of the product, made odd if anything was cut off: comparisons stay exact. */
static uint64_t scaled(uint128 power, uint64_t number) {
    uint128 low = (uint128)(uint64_t)power * number;
    uint128 high = (power >> 64) * number + (low >> 64);
    return (uint64_t)(high >> 64) | ((uint64_t)high > 1);
}

/* Logarithms, rounded down, in fixed point. */
static int log10_of_width(int exponent, bool is_three_quarters) {
    return (exponent * 1262611 - (is_three_quarters ? 524031 : 0)) >> 22;
}

static int log2_of_power_of_ten(int power) { return (power * 1741647) >> 19; }

dx_binary dx_decompose(double value) {
    uint64_t bits = load_word((const char *)&value), fraction = bits & (HIDDEN_BIT - 1);
    int biased = (int)(bits >> FRACTION_BITS & 0x7FF);
    if (biased == 0) return (dx_binary){fraction, LOWEST_EXPONENT};
    return (dx_binary){fraction | HIDDEN_BIT, LOWEST_EXPONENT + biased - 1};
}

dx_decimal dx_shortest(double value) {
    dx_binary binary = dx_decompose(value);
    /* Below a power of two the doubles lie twice as close. */
    bool is_lopsided = binary.significand == HIDDEN_BIT && binary.exponent > LOWEST_EXPONENT;
    bool excludes_ends = binary.significand % 2;
    int exponent = log10_of_width(binary.exponent, is_lopsided);
    int shift = binary.exponent + log2_of_power_of_ten(-exponent) + 1;
    uint128 power = power_of_ten(-exponent);

    /* All three are in quarters. */
    uint64_t quarters = 4 * binary.significand;
    uint64_t low = scaled(power, (quarters - 2 + is_lopsided) << shift) + excludes_ends;
    uint64_t middle = scaled(power, quarters << shift);
    uint64_t high = scaled(power, (quarters + 2) << shift) - excludes_ends;

    uint64_t units = middle / 4, tens = units / 10;
    bool down_fits = low <= 40 * tens, up_fits = 40 * (tens + 1) <= high;
    if (tens > 0 && down_fits != up_fits) return (dx_decimal){tens + up_fits, exponent + 1};

    down_fits = low <= 4 * units;
    up_fits = 4 * (units + 1) <= high;
    if (down_fits != up_fits) return (dx_decimal){units + up_fits, exponent};
    uint64_t halfway = 4 * units + 2;
    return (dx_decimal){units + (middle > halfway || (middle == halfway && units % 2)), exponent};
}
