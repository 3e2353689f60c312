/* Whether this CPU has the instructions that the program was built for. The runtime itself is
 * built for any CPU of the architecture, so it can ask before the program runs one of them. */
#include "private.h"

#include <stdlib.h>

/* Only the features are listed that LLVM uses without being asked. Others, such as those for
 * encryption, are no reason to refuse a CPU. `word` picks one of `read_feature_words`. */
typedef struct { char name[16]; int word, bit; } feature;

#if defined(__x86_64__)

#include <cpuid.h>

/* The registers that CPUID fills: B7 is ebx of leaf 7. AVX and AVX-512 also need the kernel to save
 * their registers, so their words are 0 unless it does. */
enum {
    BASIC, BASIC_AVX, AMD, AMD_AVX, B7, B7_AVX, B7_512, C7, C7_512, D7_512, A71_AVX, D71, WORDS
};

static const feature features[] = {
    {"sse3", BASIC, 0},          {"ssse3", BASIC, 9},           {"sse4.1", BASIC, 19},
    {"sse4.2", BASIC, 20},       {"movbe", BASIC, 22},          {"popcnt", BASIC, 23},
    {"avx", BASIC_AVX, 28},      {"fma", BASIC_AVX, 12},        {"lzcnt", AMD, 5},
    {"sse4a", AMD, 6},           {"tbm", AMD, 21},              {"xop", AMD_AVX, 11},
    {"fma4", AMD_AVX, 16},       {"bmi", B7, 3},                {"bmi2", B7, 8},
    {"avx2", B7_AVX, 5},         {"avx512f", B7_512, 16},       {"avx512dq", B7_512, 17},
    {"avx512ifma", B7_512, 21},  {"avx512cd", B7_512, 28},      {"avx512bw", B7_512, 30},
    {"avx512vl", B7_512, 31},    {"gfni", C7, 8},               {"avx512vbmi", C7_512, 1},
    {"avx512vbmi2", C7_512, 6},  {"avx512vnni", C7_512, 11},    {"avx512bitalg", C7_512, 12},
    {"avx512fp16", D7_512, 23},  {"avx512vpopcntdq", C7_512, 14}, {"avxvnni", A71_AVX, 4},
    {"avxifma", A71_AVX, 23},    {"egpr", D71, 21},
};

typedef struct { unsigned a, b, c, d; } leaf;

static leaf read_leaf(unsigned number, unsigned part) {
    leaf found = {0};
    __get_cpuid_count(number, part, &found.a, &found.b, &found.c, &found.d);
    return found;
}

static void read_feature_words(uint64_t words[WORDS]) {
    leaf basic = read_leaf(1, 0), amd = read_leaf(0x80000001, 0), seventh = read_leaf(7, 0);
    leaf further = seventh.a ? read_leaf(7, 1) : (leaf){0};
    unsigned saved = 0;
    if (basic.c & bit_OSXSAVE) __asm__ volatile("xgetbv" : "=a"(saved) : "c"(0) : "edx");
    unsigned if_avx = (saved & 0x06) == 0x06 ? ~0u : 0, if_512 = (saved & 0xE6) == 0xE6 ? ~0u : 0;
    const uint64_t found[WORDS] = {
        [BASIC] = basic.c,  [BASIC_AVX] = basic.c & if_avx,
        [AMD] = amd.c,      [AMD_AVX] = amd.c & if_avx,
        [B7] = seventh.b,   [B7_AVX] = seventh.b & if_avx, [B7_512] = seventh.b & if_512,
        [C7] = seventh.c,   [C7_512] = seventh.c & if_512, [D7_512] = seventh.d & if_512,
        [D71] = further.d,  [A71_AVX] = further.a & if_avx,
    };
    memcpy(words, found, sizeof found);
}

#else

#ifdef __linux__
#include <sys/auxv.h>
#endif

enum { FIRST, SECOND, WORDS };

static const feature features[] = {
    {"rdm", FIRST, 12},   {"dotprod", FIRST, 20}, {"sve", FIRST, 22},   {"sve2", SECOND, 1},
    {"i8mm", SECOND, 13}, {"cssc", SECOND, 34},   {"mops", SECOND, 43},
};

static void read_feature_words(uint64_t words[WORDS]) {
#ifdef __linux__
    words[FIRST] = getauxval(AT_HWCAP);
    words[SECOND] = getauxval(AT_HWCAP2);
#else
    words[FIRST] = words[SECOND] = UINT64_MAX;
#endif
}

#endif

static bool is_listed(const char *list, const char *name) {
    for (const char *at = list; (at = strstr(at, name)); at++)
        if (at[-1] == '+' && at[strlen(name)] == ',') return true;
    return false;
}

void dx_require_cpu(const char *name, const char *needed) {
    uint64_t words[WORDS];
    read_feature_words(words);
    bool is_short = false;
    for (const feature *each = features; each < features + COUNT_OF(features); each++) {
        if (words[each->word] >> each->bit & 1 || !is_listed(needed, each->name)) continue;
        if (!is_short) dx_report_text(name);
        dx_report_text(is_short ? ", " : ": this program needs instructions that this CPU lacks: ");
        dx_report_text(each->name);
        is_short = true;
    }
    if (!is_short) return;
    dx_report_line_end();
    dx_report_text("help: build it with `doxac compile --cpu=baseline`, which runs on any CPU");
    dx_report_line_end();
    exit(1);
}
