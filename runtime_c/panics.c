/* Panics: flush the output, write one line to standard error, and exit. */
#include "private.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char *const error_names[] = {
    "",
    "IndexOutOfRange", "EmptyCollection", "InvalidRange", "Overflow", "Underflow",
    "DivideByZero", "ParseFailed", "InvalidFormat", "InvalidEncoding",
    "CapacityExceeded", "DuplicateKey", "KeyNotFound",
    "FileNotFound", "PermissionDenied", "DeviceError", "Interrupted", "UnexpectedEOF",
    "ReadFailed", "WriteFailed",
    "InvalidPath", "NotFound", "AlreadyExists", "IsDirectory", "NotDirectory",
    "OutOfMemory", "TooLarge", "Exhausted",
    "Failed", "NotFound", "Timeout",
    "CommandNotFound", "SpawnFailed", "NonZeroExit",
    "NotAllowed",
    "UnexpectedToken", "UnexpectedEnd",
    "ConnectionFailed", "HostNotFound", "Timeout",
};

_Static_assert(COUNT_OF(error_names) == DX_NETWORK_TIMEOUT + 1, "every error has a name");

/* The line is gathered here, so that it goes out in one piece and needs no heap. */
static char line[4096];
static int64_t line_length;

static void send_line(void) {
    dx_write_all(STDERR_FILENO, line, line_length);
    line_length = 0;
}

static void add_byte(char byte) {
    if (line_length == COUNT_OF(line)) send_line();
    line[line_length++] = byte;
}

/* Line ends are escaped, since a panic is one line. */
static void add_bytes(const char *bytes, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        if (bytes[i] == '\n' || bytes[i] == '\r') {
            add_byte('\\');
            add_byte(bytes[i] == '\n' ? 'n' : 'r');
        } else {
            add_byte(bytes[i]);
        }
    }
}

static void add_text(const char *text) { add_bytes(text, strlen(text)); }

static void begin_line(const char *site) {
    add_text(site ? site : dx_program_name);
    add_text(": panic: ");
}

static void end_line(void) {
    add_byte('\n');
    send_line();
}

void dx_report(const char *site, const char *what, const char *detail) {
    begin_line(site);
    add_text(what);
    if (detail) {
        add_text(": ");
        add_text(detail);
    }
    end_line();
}

static _Noreturn void stop(const char *site, const char *what, const char *detail, int status) {
    dx_try_last_flush();
    dx_report(site, what, detail);
    exit(status);
}

void dx_panic(const char *site, dx_string message) {
    dx_try_last_flush();
    begin_line(site);
    add_bytes(bytes_of(&message), message.length);
    end_line();
    exit(1);
}

#define LONGEST_SUBJECT 200

static char subject[LONGEST_SUBJECT];
static int64_t subject_length;

void dx_set_subject(dx_string text) {
    subject_length = text.length;
    memcpy(subject, bytes_of(&text), min(text.length, LONGEST_SUBJECT));
}

/* Only errors that nothing gives without setting the subject, which would else be an old one. */
static bool has_subject(int64_t error) {
    switch (error) {
    case DX_PARSE_FAILED:
    case DX_FILE_NOT_FOUND: case DX_PERMISSION_DENIED: case DX_WRITE_FAILED:
    case DX_INVALID_PATH: case DX_IS_DIRECTORY:
    case DX_COMMAND_NOT_FOUND: case DX_NON_ZERO_EXIT: return true;
    default: return false;
    }
}

static void add_subject(void) {
    bool is_cut = subject_length >= LONGEST_SUBJECT;
    int64_t shown = is_cut ? LONGEST_SUBJECT - 1 : subject_length;
    while (is_cut && shown > 0 && (subject[shown] & 0xC0) == 0x80) shown--;
    add_text(": \"");
    add_bytes(subject, shown);
    add_text(is_cut ? "\"..." : "\"");
}

void dx_panic_error(const char *site, int64_t error) {
    dx_try_last_flush();
    begin_line(site);
    add_text(error_names[error]);
    if (has_subject(error)) add_subject();
    end_line();
    exit(1);
}

void dx_panic_index(const char *site, int64_t index, int64_t length) {
    char detail[80];
    snprintf(detail, sizeof detail, "index %" PRId64 ", length %" PRId64, index, length);
    stop(site, error_names[DX_INDEX_OUT_OF_RANGE], detail, 1);
}

void dx_panic_length(const char *site, int64_t length, int64_t fixed_length) {
    char detail[80];
    snprintf(detail, sizeof detail, "length %" PRId64 ", but fixed at %" PRId64, length,
             fixed_length);
    stop(site, error_names[DX_INVALID_RANGE], detail, 1);
}

void dx_panic_wrong_type(const char *site) { stop(site, "WrongType", NULL, 1); }

void dx_panic_unreachable(const char *site) { stop(site, "reached unreachable code", NULL, 2); }

void dx_out_of_memory(void) { dx_panic_error(NULL, DX_OUT_OF_MEMORY); }
