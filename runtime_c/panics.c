/* Panics: flush the output, write one line and perhaps a backtrace to standard error, and exit. */
#include "private.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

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

static void begin_line(const char *site) {
    dx_report_text(site ? site : dx_program_name);
    dx_report_text(": panic: ");
}

static void end_line(const dx_registers *interrupted) {
    dx_report_line_end();
    dx_report_backtrace(interrupted);
}

void dx_report_fault(const char *what, const char *detail, const dx_registers *interrupted) {
    begin_line(NULL);
    dx_report_text(what);
    if (detail) {
        dx_report_text(": ");
        dx_report_text(detail);
    }
    end_line(interrupted);
}

/* A debugger stops a program at any signal, even one that the program ignores. */
void dx_stop_in_debugger(void) {
    signal(SIGTRAP, SIG_IGN);
    raise(SIGTRAP);
}

static void begin_panic(const char *site, const char *text) {
    dx_try_last_flush();
    begin_line(site);
    dx_report_text(text);
}

static _Noreturn void end_panic(int status) {
    end_line(NULL);
    leave_guest(DX_PANICKED, status);
    dx_stop_in_debugger();
    exit(status);
}

void dx_panic(const char *site, dx_string message) {
    begin_panic(site, "");
    dx_report_bytes(bytes_of(&message), message.length);
    end_panic(1);
}

void dx_panic_assertion(const char *site, dx_string message) {
    begin_panic(site, "assertion failed: ");
    dx_report_quotation(bytes_of(&message), message.length);
    end_panic(1);
}

static void report_float(double value) {
    dx_string text = dx_append_float(EMPTY_STRING, value);
    dx_report_bytes(bytes_of(&text), text.length);
}

static _Noreturn void panic_with(const char *site, dx_string message, const int64_t *integers,
                                 double real) {
    begin_panic(site, "");
    const char *bytes = bytes_of(&message);
    for (int64_t i = 0; i < message.length; i++) {
        if (bytes[i] != '%') dx_report_bytes(bytes + i, 1);
        else if (bytes[++i] == 'f') report_float(real);
        else dx_report_number(bytes[i] == 'b' ? "0x%02" PRIX64 : "%" PRId64, *integers++);
    }
    end_panic(1);
}

void dx_panic_with_integers(const char *site, dx_string message, int64_t a, int64_t b) {
    panic_with(site, message, (int64_t[]){a, b}, 0);
}

void dx_panic_with_float(const char *site, dx_string message, double value) {
    panic_with(site, message, NULL, value);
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
    case DX_PARSE_FAILED: case DX_OVERFLOW: case DX_UNDERFLOW:
    case DX_FILE_NOT_FOUND: case DX_PERMISSION_DENIED: case DX_WRITE_FAILED:
    case DX_INVALID_PATH: case DX_IS_DIRECTORY:
    case DX_COMMAND_NOT_FOUND: case DX_NON_ZERO_EXIT: return true;
    default: return false;
    }
}

static void report_subject(void) {
    bool is_cut = subject_length >= LONGEST_SUBJECT;
    int64_t shown = is_cut ? LONGEST_SUBJECT - 1 : subject_length;
    while (is_cut && shown > 0 && (subject[shown] & 0xC0) == 0x80) shown--;
    dx_report_text(": \"");
    dx_report_quotation(subject, shown);
    dx_report_text(is_cut ? "\"..." : "\"");
}

void dx_panic_error(const char *site, int64_t error) {
    begin_panic(site, error_names[error]);
    if (has_subject(error)) report_subject();
    if (error == DX_OVERFLOW || error == DX_UNDERFLOW) dx_report_text(" does not fit an int");
    end_panic(1);
}

void dx_panic_index(const char *site, int64_t index, int64_t length) {
    begin_panic(site, error_names[DX_INDEX_OUT_OF_RANGE]);
    dx_report_number(": index %" PRId64, index);
    dx_report_number(", length %" PRId64, length);
    end_panic(1);
}

void dx_panic_length(const char *site, int64_t length, int64_t fixed_length) {
    begin_panic(site, error_names[DX_INVALID_RANGE]);
    dx_report_number(": length %" PRId64, length);
    dx_report_number(", but fixed at %" PRId64, fixed_length);
    end_panic(1);
}

void dx_panic_wrong_type(const char *site) {
    begin_panic(site, "WrongType");
    end_panic(1);
}

void dx_panic_unreachable(const char *site) {
    begin_panic(site, "reached unreachable code");
    end_panic(2);
}

void dx_out_of_memory(void) { dx_panic_error(NULL, DX_OUT_OF_MEMORY); }
