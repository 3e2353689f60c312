/* The interface between generated code and the C runtime.
 *
 * Generated code does the hot paths itself (indexing, pushing, counting, probing), so the layouts
 * here are mirrored in doxac/codegen. Unless a comment says otherwise, a function borrows its
 * arguments and gives an owned result. "Takes" means that it consumes the caller's reference.
 *
 * Strings and arrays travel as two words. No function has more than six words of integer
 * arguments, so that passing the words one by one is the same as passing the struct.
 *
 * A function marked "Fails" always sets dx_failure, to 0 or an error; after an error it has changed
 * nothing and gives an empty value. Any other function panics when memory runs out.
 */
#ifndef DOXA_H
#define DOXA_H

#include <stdint.h>

/* Errors: the predefined variants, numbered in the order of doxac/builtins/errors.py. */

enum dx_error {
    DX_OK,
    DX_INDEX_OUT_OF_RANGE, DX_EMPTY_COLLECTION, DX_INVALID_RANGE, DX_OVERFLOW, DX_UNDERFLOW,
    DX_DIVIDE_BY_ZERO, DX_PARSE_FAILED, DX_INVALID_FORMAT, DX_INVALID_ENCODING,
    DX_CAPACITY_EXCEEDED, DX_DUPLICATE_KEY, DX_KEY_NOT_FOUND,
    DX_FILE_NOT_FOUND, DX_PERMISSION_DENIED, DX_DEVICE_ERROR, DX_INTERRUPTED, DX_UNEXPECTED_EOF,
    DX_READ_FAILED, DX_WRITE_FAILED,
    DX_INVALID_PATH, DX_PATH_NOT_FOUND, DX_ALREADY_EXISTS, DX_IS_DIRECTORY, DX_NOT_DIRECTORY,
    DX_OUT_OF_MEMORY, DX_TOO_LARGE, DX_EXHAUSTED,
    DX_SYS_FAILED, DX_SYS_NOT_FOUND, DX_SYS_TIMEOUT,
    DX_COMMAND_NOT_FOUND, DX_SPAWN_FAILED, DX_NON_ZERO_EXIT,
    DX_NOT_ALLOWED,
    DX_UNEXPECTED_TOKEN, DX_UNEXPECTED_END,
    DX_CONNECTION_FAILED, DX_HOST_NOT_FOUND, DX_NETWORK_TIMEOUT,
};

extern int64_t dx_failure;

/* Layouts
 *
 *            | extra | capacity | references | element 0 | element 1 | ...
 *                                            ^ data, or a long string's word
 *
 * A literal has a header too, in writable memory, with DX_IMMORTAL references and a capacity of 0.
 * Shifting an array moves its header up, so a header need not be aligned.
 */

#define DX_IMMORTAL ((int64_t)1 << 62)
#define DX_MAX_LENGTH ((int64_t)1 << 40)
#define DX_SHORT 8

typedef struct __attribute__((packed, may_alias)) {
    int64_t extra;    /* array: unused bytes before the header; string: the runtime's, at first 0 */
    int64_t capacity; /* in elements, from data on; a string can be written 8 bytes past it */
    int64_t references;
} dx_header;

/* Up to DX_SHORT bytes lie in `word` itself, lowest first and padded with zeros. A longer string's
 * word points at its bytes. Generated code appends in place without telling the runtime. */
typedef struct { uint64_t word; int64_t length; } dx_string;

/* `data` is never null: an array without storage points just past dx_empty_header. */
typedef struct { char *data; int64_t length; } dx_array;

extern dx_header dx_empty_header;

/* Entries lie in insertion order, and each starts with its key's hash. An `int` is its own hash, and
 * is stored only once. Any other hash has the top bit set, and the key follows it. A removed entry
 * starts with DX_REMOVED, and `lookalike` tells from those the one whose key is that very number.
 * Like any counted object, a map is referred to by the address just past its count.
 *
 * `slots` is a linear-probing table, at most half full. With `spread = hash * multiplier >> shift`,
 * a search starts at `spread >> 32`, and a key's slot holds
 *
 *     | the low half of spread, outside the mask | its entry's position + 1 |
 *
 * so that most other keys are passed over without reading their entries. A free slot is 0, and one
 * whose entry was removed has all bits set.
 *
 * Multiplying spreads evenly spaced keys better than chance does, but each multiplier is bad for
 * some spacing. `strain` counts the taken slots that insertions passed. When DX_IS_STRAINED, a
 * rebuild picks another multiplier. All are even, so the top bit of a hash makes no difference.
 *
 * The slots for up to 8 entries lie straight after the map, in the same block. */
typedef struct {
    int64_t length;   /* live entries */
    int64_t used;     /* live and removed entries */
    int64_t capacity; /* room for entries */
    uint64_t mask;
    char *entries;
    uint32_t *slots;
    uint64_t multiplier;
    uint64_t shift;
    int64_t strain;
    int64_t first;    /* the entries before this one have all been removed */
    int64_t lookalike; /* the position of the key DX_REMOVED, or -1 */
} dx_map;

#define DX_REMOVED INT64_MAX
#define DX_IS_STRAINED(strain, used) ((strain) > 4 * (used) + 64)

typedef struct { int64_t references; dx_map map; } dx_map_object;

extern dx_map_object dx_empty_map; /* immortal, with free slots and no room */

/* Counts one more reference to whatever `count` elements (or live entries) hold. May be null. */
typedef void (*dx_retainer)(char *items, int64_t count);

/* The call table, from which a panic writes its backtrace. The compiler adds it to the finished
 * object. Addresses count from the start of the generated code, and offsets from the table's. */

/* What holds from `address` up to the next row's: an offset, or 0 for nothing. */
typedef struct { int32_t address, offset; } dx_address_row;

/* A place in a function. `caller` is the place of the call where that was inlined, or 0. */
typedef struct { uint32_t function, file, line, column, caller; } dx_call;

typedef struct {
    uint32_t code_size; /* 0 if there is no table */
    uint32_t landmark;  /* the address of the unit's `landmark` */
    uint32_t call_rows, call_row_count;     /* these lead to a dx_call */
    uint32_t unwind_rows, unwind_row_count; /* and these to a function's entry in .eh_frame */
} dx_call_table;

/* A part of the program that was compiled by itself. `landmark` is one of its functions. */
typedef struct { const dx_call_table *calls; const void *landmark; } dx_unit;

/* Start and end */

#define DX_DENY_EXEC 1

/* Ends the process with a message unless the CPU has `features`: LLVM's names, each after a "+"
 * and before a ",". */
void dx_require_cpu(const char *name, const char *features);
/* Runs `program` on a large stack, flushes, and exits with its result. `name` is the main file,
 * and `units` ends with a null. */
_Noreturn void dx_start(int argc, char **argv, int64_t (*program)(void), const char *name,
                        int64_t flags, const dx_unit *const *units);
_Noreturn void dx_exit(int64_t status);

/* The command line, for Zig's library, whose own start-up code does not run. */
extern int64_t dx_argument_count;
extern char **dx_argument_values;

/* Panics. `site` is "main.doxa:5:9", or null where the place is not known. */

_Noreturn void dx_panic(const char *site, dx_string message);
/* As dx_panic, for a message that quotes source text and values. */
_Noreturn void dx_panic_assertion(const char *site, dx_string message);
/* Each %i, %b or %f in `message` stands for the next number, as an int, a byte or a float. */
_Noreturn void dx_panic_with_integers(const char *site, dx_string message, int64_t a, int64_t b);
_Noreturn void dx_panic_with_float(const char *site, dx_string message, double value);
_Noreturn void dx_panic_error(const char *site, int64_t error);
_Noreturn void dx_panic_index(const char *site, int64_t index, int64_t length);
_Noreturn void dx_panic_length(const char *site, int64_t length, int64_t fixed_length);
_Noreturn void dx_panic_wrong_type(const char *site);
_Noreturn void dx_panic_unreachable(const char *site);

/* Memory. Blocks of up to DX_SMALL bytes are kept on a list for each multiple of 8, linked through
 * their first word. Generated code pops dx_free_lists[size / 8], and calls dx_allocate when that
 * is null. It pushes a block back itself unless dx_debug_heap is set; then the lists stay empty. */

#define DX_SMALL 512

extern void *dx_free_lists[DX_SMALL / 8 + 1];
extern int64_t dx_debug_heap;

void *dx_allocate(int64_t size);
void dx_free(void *block, int64_t size);

/* Releasing a deep value postpones its far end, and whoever began the release then resumes it. */
typedef void (*dx_destructor)(char *data, int64_t length, int64_t depth);

/* How many deep values the release in hand has freed. If they are many it must end with dx_resume,
 * and otherwise by clearing this. Postponing makes them count as many. */
extern int64_t dx_released;
#define DX_MANY_RELEASED 1024

void dx_postpone(dx_destructor destroy, char *data, int64_t length);
void dx_resume(void);

/* Arrays. `size` is an element's size in bytes, and at least 1. */

/* Storage for `capacity` elements, with one reference; large ones are aligned for vectors. */
char *dx_array_new(int64_t capacity, int64_t size, const char *site);
/* The same, with every byte 0. */
char *dx_array_new_zeroed(int64_t capacity, int64_t size, const char *site);
/* Takes `array` and gives storage with the same elements, one reference, and room for `extra` more.
 * Growth is geometric, and reuses room left at the front. Fails, giving null and taking nothing. */
char *dx_array_reserve(dx_array array, int64_t extra, int64_t size, dx_retainer retain);
/* Takes `array` and gives storage with one reference and an unset element before the others, in
 * amortised constant time. */
char *dx_array_open_front(dx_array array, int64_t size, dx_retainer retain, const char *site);
/* For an array that has been cut down to under a quarter of its storage, by more than DX_SPARE
 * bytes. Takes it, and gives storage with the same elements and less room, if memory allows. */
#define DX_SPARE 4096
char *dx_array_shrink(dx_array array, int64_t size, dx_retainer retain);
/* Frees the storage alone. */
void dx_array_free(char *data, int64_t size);

/* Maps. `size` is an entry's size in bytes. */

/* Takes `map` and gives one with one reference. Entries keep their positions. */
dx_map *dx_map_unshare(dx_map *map, int64_t size, dx_retainer retain);
/* Makes room for an entry in a map with one reference, dropping removed entries. */
void dx_map_make_room(dx_map *map, int64_t size);
/* Frees the storage alone. */
void dx_map_free(dx_map *map, int64_t size);
/* For a string longer than DX_SHORT. */
uint64_t dx_string_hash(dx_string text);

/* Building strings. Each of these takes `text`, and gives it with something added. */

dx_string dx_append(dx_string text, dx_string piece);
dx_string dx_append_quoted(dx_string text, dx_string piece);
dx_string dx_append_int(dx_string text, int64_t value);
dx_string dx_append_byte(dx_string text, int64_t value);
dx_string dx_append_float(dx_string text, double value);
dx_string dx_join(dx_string text, dx_array pieces, dx_string separator);
/* Replaces `count` bytes at `start`, which are in range. Amortised constant time at the end. */
dx_string dx_splice(dx_string text, int64_t start, int64_t count, dx_string piece);
/* Gives unshared storage that starts with the bytes of `text`, and has room for `length`, which is
 * above DX_SHORT. */
char *dx_string_room(dx_string text, int64_t length);
/* Makes sure that `extra` bytes can be added. Fails, giving `text` back. */
dx_string dx_string_reserve(dx_string text, int64_t extra);
/* For a long string whose count has reached 0. */
void dx_string_free(char *bytes);

/* Strings by byte */

int64_t dx_string_compare(dx_string a, dx_string b); /* -1, 0 or 1 */
dx_string dx_substring(dx_string text, int64_t start, int64_t count); /* in range */
int64_t dx_character_size(dx_string text, int64_t start);             /* start < length */
int64_t dx_last_character_size(dx_string text);                       /* not empty */
int64_t dx_find(dx_string text, dx_string part);
int64_t dx_contains(dx_string text, dx_string part);
int64_t dx_starts_with(dx_string text, dx_string part);
int64_t dx_ends_with(dx_string text, dx_string part);
dx_array dx_split(dx_string text, dx_string separator);
dx_array dx_lines(dx_string text);
dx_array dx_words(dx_string text);
dx_string dx_replace(dx_string text, dx_string old, dx_string replacement);
dx_string dx_repeat(dx_string text, int64_t times); /* Fails: CapacityExceeded, OutOfMemory */
dx_array dx_bytes(dx_string text);
dx_string dx_pack(dx_array bytes);

/* Strings by character */

int64_t dx_character_count(dx_string text);
dx_string dx_pick(dx_string text, int64_t position);      /* Fails: IndexOutOfRange */
int64_t dx_codepoint_at(dx_string text, int64_t position); /* Fails: IndexOutOfRange */
dx_string dx_char(int64_t code);                          /* Fails: InvalidEncoding */
int64_t dx_index_of(dx_string text, dx_string part, int64_t start);
/* The byte at which a character starts. A negative position counts from the end; any is clamped. */
int64_t dx_character_offset(dx_string text, int64_t position);
/* Both fail: InvalidRange, CapacityExceeded, OutOfMemory */
dx_string dx_pad_start(dx_string text, int64_t width, dx_string fill);
dx_string dx_pad_end(dx_string text, int64_t width, dx_string fill);
dx_string dx_trim(dx_string text);
dx_string dx_lower(dx_string text);
dx_string dx_upper(dx_string text);

/* Numbers */

int64_t dx_parse_int(dx_string text);     /* Fails: ParseFailed, Overflow, Underflow */
int64_t dx_parse_byte(dx_string text);    /* the same, or the one byte after a byte-order mark */
double dx_parse_float(dx_string text);    /* Fails: ParseFailed */
int64_t dx_parse_decimal(dx_string text); /* `strint`: 0 for anything else */
dx_string dx_int_text(int64_t value);
dx_string dx_hex(int64_t value);
dx_string dx_fixed(double value, int64_t digits); /* Fails: InvalidRange */

/* Input and output */

void dx_print(dx_string text);
void dx_println(dx_string text);
void dx_eprint(dx_string text);
void dx_eprintln(dx_string text);
dx_string dx_input(void);                         /* Fails: UnexpectedEOF, ReadFailed */
dx_string dx_read(dx_string path);                /* Fails: ReadError */
int64_t dx_write(dx_string path, dx_string text); /* gives 1. Fails: WriteError */

/* Processes. Each fails with ExecError or NotAllowed; a spawn gives 1. */

dx_string dx_exec_shell(dx_string command);
dx_string dx_exec_list(dx_array arguments);
int64_t dx_spawn_shell(dx_string command);
int64_t dx_spawn_list(dx_array arguments);
/* Gives a string, or a length of -1 with an int in `word`, or a length of -2 for nothing.
 * Fails: SysError, NotAllowed. */
dx_string dx_syscall(dx_string name, dx_array arguments);

/* For the standard library, which reaches these through doxac/builtins/internal.py. */

dx_string dx_input_rest(void); /* Fails: ReadFailed, OutOfMemory */
int64_t dx_input_byte(void);   /* Fails: UnexpectedEOF, ReadFailed */

enum dx_path_kind { DX_MISSING, DX_FILE, DX_FOLDER, DX_LINK, DX_SPECIAL };

int64_t dx_path_kind(dx_string path);   /* of the path itself, which may be a link */
int64_t dx_target_kind(dx_string path); /* of what it leads to */

/* Each of these fails with an IOError, a PathError or OutOfMemory. */
void dx_append_file(dx_string path, dx_string text);
void dx_touch(dx_string path);
void dx_copy_file(dx_string from, dx_string to);
void dx_copy_link(dx_string from, dx_string to);
void dx_make_folder(dx_string path);
void dx_make_folder_like(dx_string path, dx_string model); /* no more open than `model` */
void dx_rename(dx_string from, dx_string to);
void dx_remove(dx_string path); /* a file, a link or an empty folder */
dx_array dx_list_folder(dx_string path);
dx_string dx_real_path(dx_string path);

dx_array dx_arguments(void);
int64_t dx_shell_status(dx_string command);   /* Fails: SpawnFailed, NotAllowed */
dx_string dx_shell_output(dx_string command); /* standard output alone. Fails as dx_exec_shell */

int64_t dx_wall_clock(void); /* nanoseconds, as is the next */
int64_t dx_steady_clock(void);
void dx_sleep(int64_t seconds, int64_t milliseconds);
int64_t dx_entropy(void);
dx_string dx_host_os(void);
dx_string dx_host_arch(void);
dx_string dx_host_abi(void);

/* Calling C and Zig */

char *dx_to_c_string(dx_string text); /* a NUL-terminated copy, for dx_free_c_string */
void dx_free_c_string(char *text);
dx_string dx_from_c_string(const char *text); /* null gives "" */
dx_string dx_from_bytes(const char *bytes, int64_t length);

#endif
