// Stresses text built in stages: a template is filled in from a small map, then wrapped and justified (a mail merge).
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

static const char TEMPLATE[] =
    "Dear <name>, thank you for your order of <count> <product>, which left our warehouse in <city> this morning."
    " Your reference is <reference>. Should the <product> not have reached you within <days> working days, please write to"
    " us and quote that number. We hope to see you again soon, <name>, either online or at our shop in <city>.";

static const char *NAMES[] = {"Ada Lovelace", "Bob", "Dr Grace Hopper", "Linus", "Margaret Hamilton"};
static const char *PRODUCTS[] = {"garden chairs", "teapots", "left-handed screwdrivers", "maps"};
static const char *CITIES[] = {"Oslo", "Buenos Aires", "Kyoto"};

typedef struct { const char *start; int length; } Text;
typedef struct { Text key, value; } Pair;

static Text text_of(const char *string) { return (Text){string, strlen(string)}; }

static char *append(char *out, Text text) { return (char *)memcpy(out, text.start, text.length) + text.length; }

static Text look_up(const Pair *values, int count, Text key) {
    for (int i = 0; i < count; i++)
        if (values[i].key.length == key.length && !memcmp(values[i].key.start, key.start, key.length)) return values[i].value;
    return text_of("?");
}

static void fill(const char *template, const Pair *values, int count, char *out) {
    while (*template) {
        if (*template == '<') {
            const char *end = template + 1;
            while (*end != '>') end++;
            out = append(out, look_up(values, count, (Text){template + 1, end - template - 1}));
            template = end + 1;
        } else *out++ = *template++;
    }
    *out = 0;
}

static char *justify(const Text *words, int count, int spaces, char *out) {
    out = append(out, words[0]);
    for (int i = 1, gaps = count - 1; i <= gaps; i++) {
        for (int n = spaces / gaps + (i <= spaces % gaps); n > 0; n--) *out++ = ' ';
        out = append(out, words[i]);
    }
    return out;
}

static int wrap(const char *text, int width, char *letter) {
    Text words[64];
    int count = 0, letters = 0;
    char *out = letter;
    do {
        Text word = {text, 0};
        while (*text && *text != ' ') text++;
        word.length = text - word.start;
        if (letters + count + word.length > width) {
            out = justify(words, count, width - letters, out);
            *out++ = '\n';
            count = letters = 0;
        }
        words[count++] = word;
        letters += word.length;
    } while (*text++);
    return justify(words, count, count - 1, out) - letter;
}

int main(void) {
    int64_t bytes = 0, checksum = 0;
    char filled[512], letter[1024], count[16], reference[16], days[16];
    int length = 0;
    for (int order = 1; order <= 400000; order++) {
        Pair values[6];
        values[0] = (Pair){text_of("name"), text_of(NAMES[random_below(5)])};
        values[1] = (Pair){text_of("count"), {count, sprintf(count, "%d", 2 + (int)random_below(30))}};
        values[2] = (Pair){text_of("product"), text_of(PRODUCTS[random_below(4)])};
        values[3] = (Pair){text_of("city"), text_of(CITIES[random_below(3)])};
        values[4] = (Pair){text_of("reference"), {reference, sprintf(reference, "REF-%d", order)}};
        values[5] = (Pair){text_of("days"), {days, sprintf(days, "%d", 3 + (int)random_below(9))}};
        fill(TEMPLATE, values, 6, filled);
        length = wrap(filled, 40 + random_below(33), letter);
        bytes += length;
        checksum += letter[random_below(length)];
    }
    printf("%.*s\nbytes %" PRId64 " checksum %" PRId64 "\n", length, letter, bytes, checksum);
}
