/* Strings against a plain model, while they are changed between the questions. */
#include "check.h"

/* Whole characters, and pieces of them that can complete one another. */
static const char *const pieces[] = {
    "a", "b", "ab", ",", "plain text", "é", "€", "😀",
    "\xC3", "\xA9", "\xF0\x9F", "\x98\x80", "\xFF",
};

static char model[1 << 14];
static int64_t model_length;

static dx_string edited(dx_string text, int64_t kinds_of_piece) {
    dx_string piece = text_of(random_below(6) ? pieces[random_below(kinds_of_piece)] : "");
    int64_t choice = random_below(10);
    int64_t start = choice < 6   ? text.length
                    : choice < 9 ? max(text.length - random_below(5), 0)
                                 : random_below(text.length + 1);
    int64_t count = min(random_below(5), text.length - start);
    memmove(model + start + piece.length, model + start + count, model_length - start - count);
    memcpy(model + start, bytes_of(&piece), piece.length);
    model_length += piece.length - count;
    text = choice < 6 ? dx_append(text, piece) : dx_splice(text, start, count, piece);
    release_string(piece);
    return text;
}

static void check_characters(dx_string text) {
    static int64_t offsets[sizeof model];
    int64_t count = 0;
    for (int64_t at = 0; at < model_length; at += character_size(model + at, model_length - at))
        offsets[count++] = at;
    offsets[count] = model_length;
    CHECK(dx_character_count(text) == count);
    dx_pick(text, count);
    CHECK(dx_failure == DX_INDEX_OUT_OF_RANGE);
    if (count == 0) return;
    CHECK(dx_last_character_size(text) == model_length - offsets[count - 1]);
    int64_t first = random_below(count), last = first + random_below(count - first);
    CHECK(holds(dx_pick(text, last), model + offsets[last], offsets[last + 1] - offsets[last]));
    int64_t start = dx_character_offset(text, first - count);
    dx_string part = dx_substring(text, start, max(dx_character_offset(text, last + 1) - start, 0));
    CHECK(holds(part, model + offsets[first], offsets[last + 1] - offsets[first]));
    CHECK(dx_index_of(text, part, first) == first);
    release_string(part);
}

static void test_edits(int64_t steps, int64_t kinds_of_piece) {
    dx_string text = EMPTY_STRING, snapshot = EMPTY_STRING;
    model_length = 0;
    for (int64_t step = 0; step < steps; step++) {
        text = edited(text, kinds_of_piece);
        CHECK(holds(text, model, model_length));
        if (random_below(3)) check_characters(text);
        if (random_below(50) == 0) {
            release_string(snapshot);
            snapshot = retain_string(text);
        }
    }
    release_string(snapshot);
    release_string(text);
}

static dx_string random_text(int64_t length) {
    dx_string text;
    char *bytes = dx_new_string(&text, length);
    for (int64_t i = 0; i < length; i++) bytes[i] = "aaaaab\0"[random_below(7)];
    return text;
}

static void test_search(void) {
    dx_string text = random_text(random_below(300)), part = random_text(1 + random_below(10));
    dx_string bar = text_of("|"), expected = EMPTY_STRING;
    int64_t first = -1;
    for (int64_t at = 0; at < text.length;) {
        bool is_match = at + part.length <= text.length &&
                        memcmp(bytes_of(&text) + at, bytes_of(&part), part.length) == 0;
        if (is_match && first < 0) first = at;
        expected = dx_append(expected, is_match ? bar : dx_substring(text, at, 1));
        at += is_match ? part.length : 1;
    }
    CHECK(dx_find(text, part) == first && dx_starts_with(text, part) == (first == 0));
    dx_string replaced = dx_replace(text, part, bar), split = listed(dx_split(text, part));
    CHECK(dx_string_compare(replaced, expected) == 0);
    expected = dx_append(expected, bar);
    CHECK(dx_string_compare(split, expected) == 0 && dx_string_compare(replaced, split) == -1);
    const dx_string made[] = {text, part, expected, replaced, split};
    for (int i = 0; i < COUNT_OF(made); i++) release_string(made[i]);
}

/* Any of these would take hours if it were quadratic. */
static void test_long_strings(void) {
    enum { COUNT = 1000000 };
    dx_string text = dx_repeat(text_of("a"), 8 * COUNT);
    dx_string part = dx_append(dx_repeat(text_of("a"), 4 * COUNT), text_of("b"));
    CHECK(dx_find(text, part) == -1);
    release_string(part);
    release_string(text);

    text = EMPTY_STRING;
    for (int64_t i = 0; i < COUNT; i++) {
        text = dx_append(text, text_of("é"));
        CHECK(dx_character_count(text) == i + 1 && dx_codepoint_at(text, i / 2) == 0xE9);
    }
    for (int64_t i = COUNT - 1; i >= 0; i--) {
        CHECK(dx_codepoint_at(text, i) == 0xE9 && dx_character_count(text) == i + 1);
        text = dx_splice(text, 2 * i, 2, EMPTY_STRING);
    }
}

static void test_a_string_as_its_own_piece(void) {
    dx_string text = text_of("say \"hi\"\n");
    text = dx_append(text, text);
    CHECK(is(retain_string(text), "say \"hi\"\nsay \"hi\"\n"));
    text = dx_splice(text, 1, 16, text);
    CHECK(is(text, "ssay \"hi\"\nsay \"hi\"\n\n"));
    text = text_of("tab\tand \\ too");
    CHECK(is(dx_append_quoted(text, text), "tab\tand \\ too\"tab\\tand \\\\ too\""));
}

static void test_a_literal_is_indexed_and_left_clean(void) {
    static struct { dx_header header; char bytes[60]; } literal = {{0, 0, DX_IMMORTAL}, ""};
    dx_fill(literal.bytes, 60, text_of("€"));
    CHECK(dx_character_count((dx_string){(uintptr_t)literal.bytes, 60}) == 20);
    CHECK(literal.header.extra > 0);
    dx_free_literal_indexes();
    CHECK(literal.header.extra == 0);
}

static void test_unicode(void) {
    dx_string text = text_of("\u2003 Ⱥb\xFF ı𐐨ß\r\n\r\nplain ASCII: @[`{\r");
    CHECK(is(dx_upper(text), "\u2003 ȺB\xFF I𐐀ß\r\n\r\nPLAIN ASCII: @[`{\r"));
    CHECK(is(dx_lower(text), "\u2003 ⱥb\xFF ı𐐨ß\r\n\r\nplain ascii: @[`{\r"));
    CHECK(is(dx_trim(text), "Ⱥb\xFF ı𐐨ß\r\n\r\nplain ASCII: @[`{"));
    CHECK(is(listed(dx_words(text)), "Ⱥb\xFF|ı𐐨ß|plain|ASCII:|@[`{|"));
    CHECK(is(listed(dx_lines(text)), "\u2003 Ⱥb\xFF ı𐐨ß||plain ASCII: @[`{\r|"));
    release_string(text);
    CHECK(is(listed(dx_lines(EMPTY_STRING)), "") && is(listed(dx_words(text_of(" "))), ""));
    CHECK(dx_character_count(text_of("\xED\xA0\x80\xC0\x80")) == 5);
    CHECK(is(dx_pad_start(text_of("né"), 5, text_of("€")), "€€€né"));
    CHECK(is(dx_repeat(text_of("ab"), INT64_MAX), "") && dx_failure == DX_CAPACITY_EXCEEDED);
}

int main(void) {
    dx_start_heap();
    for (int round = 0; round < 60; round++)
        test_edits(20 * round, round % 3 ? COUNT_OF(pieces) : 5);
    for (int round = 0; round < 5000; round++) test_search();
    test_long_strings();
    test_a_string_as_its_own_piece();
    test_a_literal_is_indexed_and_left_clean();
    test_unicode();
}
