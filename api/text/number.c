/* The digits come from Giulietti's Schubfach method ("The Schubfach way to render doubles", 2020):
 * scale the interval of reals that round to the double by a power of ten chosen so that it holds
 * between one and ten integers, and take the one that is shortest, then nearest. printf needs up to
 * three tries with a read-back for the same text, and downloads print millions of numbers. */
#include "api/text/number.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t high, low;
} wide;

typedef struct {
    uint64_t digits;
    int exponent;
} decimal;

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1075, LOWEST_POWER = -292, MAX_DIGITS = 17 };

static const wide powers_of_ten[] = {
#include "api/text/powers_of_ten.inc"
};

static wide multiply(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    __uint128_t product = (__uint128_t)a * b;
    return (wide){(uint64_t)(product >> 64), (uint64_t)product};
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t first = a1 * b0 + (a0 * b0 >> 32), second = a0 * b1 + (uint32_t)first;
    return (wide){a1 * b1 + (first >> 32) + (second >> 32), a * b};
#endif
}

/* The top word of power * value, made odd if it is inexact so that comparisons stay exact. */
static uint64_t scale(wide power, uint64_t value) {
    wide top = multiply(power.high, value);
    uint64_t middle = top.low + multiply(power.low, value).high;
    return (top.high + (middle < top.low)) | (middle > 1);
}

/* All in quarters: `low` and `high` bound the integers that read back, and `value` is the aim. */
static decimal choose(uint64_t low, uint64_t value, uint64_t high, int exponent) {
    uint64_t below = value / 4, tens = below / 10;
    bool down = low <= 40 * tens, up = 40 * tens + 40 <= high;
    if (tens > 0 && down != up)
        return (decimal){tens + up, exponent + 1};
    down = low <= 4 * below;
    up = 4 * below + 4 <= high;
    if (down == up)
        up = value + (below & 1) > 4 * below + 2;
    return (decimal){below + up, exponent};
}

static decimal shortest(double positive) {
    uint64_t bits;
    memcpy(&bits, &positive, sizeof bits);
    const uint64_t hidden = UINT64_C(1) << FRACTION_BITS;
    uint64_t fraction = bits & (hidden - 1);
    int biased = (int)(bits >> FRACTION_BITS);
    uint64_t whole = biased ? hidden | fraction : fraction;
    int binary = (biased ? biased : 1) - EXPONENT_BIAS;

    /* Below a power of two, doubles are half as far apart. The constants are log10(2), log10(4/3)
     * and log2(10) in fixed point. */
    bool lopsided = fraction == 0 && biased > 1;
    int exponent = (binary * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = binary + ((-exponent * 1741647) >> 19) + 1;
    wide power = powers_of_ten[-exponent - LOWEST_POWER];

    uint64_t open = whole & 1; /* ties round to even */
    return choose(scale(power, (4 * whole - 2 + lopsided) << shift) + open,
                  scale(power, (4 * whole) << shift), scale(power, (4 * whole + 2) << shift) - open,
                  exponent);
}

static void write_four(char *text, uint32_t value) {
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    memcpy(text, pairs + (size_t)2 * (value / 100), 2);
    memcpy(text + 2, pairs + (size_t)2 * (value % 100), 2);
}

/* MAX_DIGITS digits, with leading zeros. */
static void write_digits(char *text, uint64_t value) {
    uint32_t upper = (uint32_t)(value / 100000000), lower = (uint32_t)(value % 100000000);
    text[0] = (char)('0' + upper / 100000000);
    write_four(text + 1, upper / 10000 % 10000);
    write_four(text + 5, upper % 10000);
    write_four(text + 9, lower / 10000);
    write_four(text + 13, lower % 10000);
}

static char *write_exponent(char *at, int exponent) {
    *at++ = 'e';
    if (exponent < 0) {
        *at++ = '-';
        exponent = -exponent;
    }
    if (exponent >= 100)
        *at++ = (char)('0' + exponent / 100);
    if (exponent >= 10)
        *at++ = (char)('0' + exponent / 10 % 10);
    *at++ = (char)('0' + exponent % 10);
    return at;
}

/* Copies of a fixed size compile to a few moves; what they carry past the end is zeros. */
static char *write_decimal(char *at, decimal number) {
    char padded[2 * MAX_DIGITS];
    memset(padded + MAX_DIGITS, '0', MAX_DIGITS);
    write_digits(padded, number.digits);
    const char *first = padded, *last = padded + MAX_DIGITS;
    while (*first == '0')
        first++;
    int point = (int)(last - first) + number.exponent; /* digits before the decimal point */
    while (last[-1] == '0')
        last--;
    int count = (int)(last - first);

    if (point < -3 || point > 15) {
        at[0] = *first;
        at[1] = '.';
        memcpy(at + 2, first + 1, MAX_DIGITS - 1);
        return write_exponent(at + (count > 1 ? count + 1 : 1), point - 1);
    }
    if (point <= 0) {
        memset(at, '0', 5);
        at[1] = '.';
        memcpy(at + 2 - point, first, MAX_DIGITS);
        return at + 2 - point + count;
    }
    memcpy(at, first, MAX_DIGITS);
    if (count <= point)
        return at + point;
    at[point] = '.';
    memcpy(at + point + 1, first + point, (size_t)(count - point));
    return at + count + 1;
}

size_t number_format(double value, char *text) {
    char *at = text;
    if (signbit(value) && !isnan(value))
        *at++ = '-';
    if (!isfinite(value))
        at = stpcpy(at, isnan(value) ? "nan" : "inf");
    else if (value == 0) /* many readers take "-0" for the integer 0 */
        at = stpcpy(at, signbit(value) ? "0.0" : "0");
    else
        at = write_decimal(at, shortest(fabs(value)));
    *at = '\0';
    return (size_t)(at - text);
}
