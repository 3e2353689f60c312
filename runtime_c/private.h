/* What the runtime's files share, and generated code never sees. Include it first. */
#ifndef DOXA_PRIVATE_H
#define DOXA_PRIVATE_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "doxa.h"
#include "guest.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(void *) == 8,
               "the runtime needs a 64-bit little-endian machine");

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define NOINLINE __attribute__((noinline))
#define COUNT_OF(array) ((int64_t)(sizeof(array) / sizeof *(array)))

#define KILOBYTE ((int64_t)1 << 10)
#define MEGABYTE ((int64_t)1 << 20)
#define HEADER_SIZE ((int64_t)sizeof(dx_header))
#define EVERY_BYTE(value) (UINT64_C(0x0101010101010101) * (value))
#define EMPTY_STRING ((dx_string){0, 0})
#define EMPTY_ARRAY ((dx_array){(char *)(&dx_empty_header + 1), 0})

__extension__ typedef unsigned __int128 uint128;

#pragma GCC visibility push(hidden)

static inline int64_t min(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t max(int64_t a, int64_t b) { return a > b ? a : b; }
static inline dx_header *header_of(const void *data) { return (dx_header *)data - 1; }

static inline uint64_t load_word(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* Keeps the compiler from using what it knows of a size. gcc writes out a memset or a memcpy that
 * it knows to be small as a `rep` instruction, which takes longer to start than the call takes. */
static inline int64_t opaque(int64_t size) {
    __asm__("" : "+r"(size));
    return size;
}

/* Most copies are of a few words, for which calling memcpy costs more than the copy. */
static inline void copy_bytes(char *target, const char *source, int64_t count) {
    if (count >= 8 && count <= 16) {
        memcpy(target, source, 8);
        memcpy(target + count - 8, source + count - 8, 8);
    } else if (count > 16 && count <= 32) {
        memcpy(target, source, 16);
        memcpy(target + count - 16, source + count - 16, 16);
    } else {
        memcpy(target, source, opaque(count));
    }
}

/* start.c */

extern const char *dx_program_name;
extern int64_t dx_flags;
extern const dx_unit *const *dx_units;

/* What stands in for ending the process and for writing a panic, while a guest runs. */
typedef struct {
    void (*come_back)(enum dx_ending ending, int64_t value);
    void (*stop_if_interrupted)(void);
    void (*report)(const char *bytes, int64_t count);
} dx_host_hooks;

extern const dx_host_hooks *dx_host; /* null in a program of its own */

/* These two return, unless a guest is running. */
static inline void leave_guest(enum dx_ending ending, int64_t value) {
    if (dx_host) dx_host->come_back(ending, value);
}
static inline void leave_guest_if_interrupted(void) {
    if (dx_host) dx_host->stop_if_interrupted();
}

/* stack.c */

/* Calls `body`, which never returns, with the stack pointer at `top`. */
_Noreturn void dx_switch_stack(void (*body)(void), char *top) __asm__("dx_switch_stack");
bool dx_map_large_stack(char **bottom, char **top);
_Noreturn void dx_run_on_large_stack(void (*body)(void));
bool dx_is_on_stack(uintptr_t address); /* and safe to read */

/* unwind.c */

/* What is needed to find a frame's caller. Only a frame that a signal stopped has the last two:
 * the return address of a function that has not stored it yet, and the register that marks the
 * frame while its pages are being probed. */
typedef struct { uintptr_t pc, stack_pointer, frame_pointer, link, probe; } dx_registers;

/* The caller's stack pointer is a register plus an offset. The saved registers lie at offsets from
 * that, where 0 says that the register was not saved. */
typedef struct { int64_t base, offset, frame_pointer_at, return_address_at; } dx_unwind_rule;

dx_registers dx_caller_registers(void);
dx_registers dx_interrupted_registers(const void *signal_context);
bool dx_find_unwind_rule(uintptr_t pc, dx_unwind_rule *rule);
bool dx_unwind(dx_registers *registers, const dx_unwind_rule *rule);
/* The last of some sorted rows that starts at or before `address`, or null. */
const dx_address_row *dx_find_row(const dx_address_row *rows, int64_t count, intptr_t address);

/* backtrace.c */

static inline const void *call_table_part(const dx_unit *unit, uint32_t offset) {
    return (char *)unit->calls + offset;
}
static inline uintptr_t code_of(const dx_unit *unit) {
    return (uintptr_t)unit->landmark - unit->calls->landmark;
}

/* Null unless `pc` lies in generated code. */
const dx_unit *dx_unit_at(uintptr_t pc);

/* Writes the calls that lead here, or to the place of a signal, if the user wants them. */
void dx_report_backtrace(const dx_registers *interrupted);

/* report.c. These write to standard error, and escape line ends, since a panic is one line. */

void dx_report_bytes(const char *bytes, int64_t count);
void dx_report_text(const char *text);
void dx_report_number(const char *format, int64_t number);
void dx_report_quotation(const char *bytes, int64_t count); /* escapes what cannot be seen */
void dx_report_line_end(void);

/* panics.c */

/* Reports "FILE: panic: WHAT: DETAIL" and returns. The last two may be null. Allocates nothing. */
void dx_report_fault(const char *what, const char *detail, const dx_registers *interrupted);
void dx_stop_in_debugger(void);
_Noreturn void dx_out_of_memory(void);
/* Names the path, numeral or command at hand, for the panic if it fails and nobody asks. */
void dx_set_subject(dx_string text);

/* memory.c. A block is freed with the size that it was made with. "Try" may give null. */

void dx_start_heap(void);
void *dx_try_allocate_slowly(int64_t size);
void *dx_try_allocate_zeroed(int64_t size);
void *dx_try_reallocate(void *block, int64_t old_size, int64_t new_size);
void dx_free_slowly(void *block, int64_t size);
void *dx_advised(void *block, int64_t size); /* gives the block, on huge pages if it is large */

/* small_blocks.c */

void *dx_refill(int64_t size); /* an empty free list, and gives one of its blocks or null */
void dx_set_aside_scattered(int64_t released);

static inline void **free_list(int64_t size) { return &dx_free_lists[(uint64_t)(size + 7) / 8]; }

static inline bool is_at_hand(int64_t size) { return LIKELY(size <= DX_SMALL && *free_list(size)); }

/* For a size that `is_at_hand`. */
static inline void *pop_block(int64_t size) {
    void *block = *free_list(size);
    memcpy(free_list(size), block, sizeof block);
    return block;
}

static inline void *try_allocate(int64_t size) {
    return is_at_hand(size) ? pop_block(size) : dx_try_allocate_slowly(size);
}

static inline void push_block(void *block, int64_t size) {
    memcpy(block, free_list(size), sizeof block);
    *free_list(size) = block;
}

static inline void free_block(void *block, int64_t size) {
    if (LIKELY(size <= DX_SMALL && !dx_debug_heap)) push_block(block, size);
    else dx_free_slowly(block, size);
}

/* Between blocks of the free lists, whose sizes are whole words. It calls nothing, so a function
 * that uses it need not save registers. */
static inline void copy_words(char *target, const char *source, int64_t count) {
    for (int64_t done = 0; done < count; done = opaque(done + 8))
        memcpy(target + done, source + done, 8);
}

/* ledger.c */

void dx_note_block(void *block);
void dx_forget_block(void *block);
void dx_close_ledger(bool frees_blocks);

/* strings.c */

static inline bool is_long(dx_string text) { return text.length > DX_SHORT; }
static inline char *long_bytes(dx_string text) { return (char *)(uintptr_t)text.word; }

/* A short string's bytes lie in the variable itself, so the result lives as long as that does. */
static inline const char *bytes_of(const dx_string *text) {
    return is_long(*text) ? long_bytes(*text) : (const char *)&text->word;
}

static inline bool is_unshared(dx_string text) {
    return is_long(text) && header_of(long_bytes(text))->references == 1;
}

static inline bool has_room(dx_string text, int64_t length) {
    return is_unshared(text) && header_of(long_bytes(text))->capacity >= length;
}

static inline dx_string retain_string(dx_string text) {
    if (is_long(text)) header_of(long_bytes(text))->references++;
    return text;
}

static inline void release_string(dx_string text) {
    if (is_long(text) && --header_of(long_bytes(text))->references == 0)
        dx_string_free(long_bytes(text));
}

/* From 1 to 8 bytes as one word. A long string is read backwards from the last of them: that may
 * reach into its header, but never past its end. */
static inline uint64_t word_of(dx_string text, int64_t start, int64_t count) {
    uint64_t top = is_long(text) ? load_word(long_bytes(text) + start + count - 8)
                                 : text.word << 8 * (8 - start - count);
    return top >> 8 * (8 - count);
}

static inline dx_string substring(dx_string text, int64_t start, int64_t count) {
    if (count == 0) return EMPTY_STRING;
    if (count <= DX_SHORT) return (dx_string){word_of(text, start, count), count};
    if (count == text.length) return retain_string(text);
    return dx_from_bytes(long_bytes(text) + start, count);
}

/* Sets `text` to `length` unset bytes and gives their address, or null when memory runs out. */
char *dx_try_new_string(dx_string *text, int64_t length);
char *dx_new_string(dx_string *text, int64_t length);
/* As dx_append, for bytes that are no part of `text`. The second gives false, changing nothing. */
dx_string dx_append_bytes(dx_string text, const char *bytes, int64_t count);
bool dx_try_append_bytes(dx_string *text, const char *bytes, int64_t count);
/* Takes `text`, whose bytes are about to be left alone, and gives back its spare room. */
dx_string dx_fit_string(dx_string text);
/* Fills `size` bytes with copies of `piece`. */
void dx_fill(char *target, int64_t size, dx_string piece);

/* arrays.c */

/* Takes both, and gives the array with the string at its end. */
dx_array dx_push_string(dx_array strings, dx_string text);

/* search.c */

/* The offset of the first `part` at or after `start`, or -1. */
int64_t dx_find_from(dx_string text, dx_string part, int64_t start);

/* characters.c */

/* What is known about the characters of a long string no longer holds from byte `start` on. */
void dx_forget_characters(char *bytes, int64_t start);
void dx_free_character_index(char *bytes);
void dx_free_literal_indexes(void);

/* unicode.c */

/* The size of the character at `bytes`, of which `available` can be read: 1 if it is invalid. */
int64_t dx_multibyte_size(const char *bytes, int64_t available);
/* The code point of a whole character. An invalid byte stands for U+FFFD. */
int64_t dx_decode(const char *bytes, int64_t size);
/* Narrows the range of bytes to leave out the white space at its ends. */
void dx_skip_outer_space(const char **begin, const char **end);

/* The size of the byte-order mark that some editors put before a text, or 0 if it has none. */
static inline int64_t mark_size(dx_string text) {
    return text.length >= 3 && memcmp(bytes_of(&text), "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
}

static inline int64_t character_size(const char *bytes, int64_t available) {
    return (uint8_t)*bytes < 0x80 ? 1 : dx_multibyte_size(bytes, available);
}

/* shortest.c */

typedef struct { uint64_t digits; int exponent; } dx_decimal; /* digits * 10^exponent */
typedef struct { uint64_t significand; int exponent; } dx_binary; /* significand * 2^exponent */

dx_binary dx_decompose(double value);  /* finite; the sign is dropped */
dx_decimal dx_shortest(double value); /* finite and not zero; the sign is dropped */

/* descriptors.c. Interrupted calls are retried; after a failure errno says why. */

int64_t dx_read_some(int descriptor, char *buffer, int64_t size);
bool dx_read_to_end(int descriptor, dx_string *text); /* appends */
bool dx_write_all(int descriptor, const char *bytes, int64_t size);

/* output.c */

void dx_buffer_output(void);
void dx_start_output(void); /* the same, and a closed pipe ends the process */
void dx_flush(void); /* ends the program if it fails */
/* For a program that is ending anyway: from here on, a closed pipe does not change its status. */
void dx_last_flush(void);
bool dx_try_last_flush(void);

/* paths.c */

#define PATH_SIZE 4096

/* Copies `path` with a NUL after it and clears dx_failure, or else fails with InvalidPath. */
bool dx_c_path(dx_string path, char target[PATH_SIZE]);
/* Turns errno into a member of ReadError or WriteError, or else `otherwise`. */
int64_t dx_file_error(int64_t otherwise);

#pragma GCC visibility pop

#endif
