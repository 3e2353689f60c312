/* Standard output and error.
 *
 * Output goes through C's own `stdout`, so it keeps its order with what extern functions print.
 */
#include "private.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#ifdef __linux__
#include <stdio_ext.h>
#endif

static char buffer[1 << 16];

static bool has_no_reader(int descriptor) {
    struct pollfd state = {.fd = descriptor, .events = POLLOUT};
    return poll(&state, 1, 0) == 1 && state.revents & (POLLERR | POLLHUP);
}

/* A reader such as `head` has all that it wants, which is no failure. But if only standard error is
 * closed, the output's reader must learn that it was cut short. Any other pipe gives a failed write.
 * A handler also stops C code that prints, and unlike SIG_IGN it is not passed on to children. */
static void on_closed_pipe(int number) {
    if (has_no_reader(STDOUT_FILENO)) _exit(0);
    if (has_no_reader(STDERR_FILENO)) _exit(128 + number);
}

void dx_buffer_output(void) {
    setvbuf(stdout, buffer, isatty(STDOUT_FILENO) ? _IOLBF : _IOFBF, sizeof buffer);
}

void dx_start_output(void) {
    signal(SIGPIPE, on_closed_pipe);
    dx_buffer_output();
}

#ifdef __GLIBC__

/* glibc shows its buffer to `putc`, and so to us. Filling it directly saves a call. */
static inline char *claim(int64_t size) {
    char *next = stdout->_IO_write_ptr;
    if (stdout->_IO_write_end - next < size) return NULL;
    stdout->_IO_write_ptr = next + size;
    return next;
}

static int64_t pending_size(void) { return stdout->_IO_write_ptr - stdout->_IO_write_base; }

/* Empties the buffer, and gives the place where its text still lies. */
static char *take_pending(void) { return stdout->_IO_write_ptr = stdout->_IO_write_base; }

#else

static inline char *claim(int64_t size) { return (void)size, NULL; }

#ifdef __linux__

static int64_t pending_size(void) { return (int64_t)__fpending(stdout); }

/* musl hides its fields, but keeps the write pointer where programs built for glibc expect it. */
static char *take_pending(void) {
    char *start = ((char **)stdout)[5] - pending_size();
    __fpurge(stdout);
    return start;
}

#endif

#endif

#ifdef __linux__

/* stdio drops its text when a write is interrupted or would block. So it only gets text that it has
 * no reason to write yet, and its buffer is emptied from here. */

static int64_t room(void) { return (int64_t)__fbufsize(stdout) - pending_size(); }

/* Writes the pending text and `more` in one piece. There must be room for `more`. */
static bool try_flush_with(const char *more, int64_t count) {
    int64_t pending = pending_size();
    if (pending == 0) return dx_write_all(STDOUT_FILENO, more, count);
    char *start = take_pending();
    memcpy(start + pending, more, count);
    return dx_write_all(STDOUT_FILENO, start, pending + count);
}

static bool try_flush(void) { return try_flush_with("", 0) && !ferror(stdout); }

static bool try_print(const char *bytes, int64_t count) {
    if (count >= room() && !try_flush()) return false;
    bool is_due = count >= room() || (__flbf(stdout) && memchr(bytes, '\n', count));
    return is_due ? try_flush_with(bytes, count) : fwrite(bytes, count, 1, stdout) == 1;
}

#else

static bool try_flush(void) { return fflush(stdout) == 0 && !ferror(stdout); }

static bool try_print(const char *bytes, int64_t count) {
    return fwrite(bytes, count, 1, stdout) == 1;
}

#endif

static _Noreturn void fail_to_write(void) {
    if (errno == EPIPE) {
        leave_guest(DX_EXITED, 0);
        _exit(0);
    }
    signal(SIGPIPE, SIG_IGN);
    dx_report_fault("WriteFailed: cannot write to standard output", strerror(errno), NULL);
    leave_guest(DX_PANICKED, 1);
    dx_stop_in_debugger();
    _exit(1);
}

void dx_flush(void) {
    if (!try_flush()) fail_to_write();
}

bool dx_try_last_flush(void) {
    signal(SIGPIPE, SIG_IGN);
    return try_flush() || errno == EPIPE;
}

void dx_last_flush(void) {
    if (!dx_try_last_flush()) fail_to_write();
}

static NOINLINE void print_slowly(dx_string text) {
    if (!try_print(bytes_of(&text), text.length)) fail_to_write();
}

static inline void print(dx_string text) {
    if (text.length == 0) return;
    char *target = claim(text.length);
    if (!target) print_slowly(text);
    else if (text.length == 1) *target = (char)text.word;
    else memcpy(target, bytes_of(&text), text.length);
}

void dx_print(dx_string text) { print(text); }

void dx_println(dx_string text) {
    print(text);
    print((dx_string){'\n', 1});
}

/* A failure to write to standard error has nowhere to be reported. */
void dx_eprint(dx_string text) {
    dx_flush();
    dx_write_all(STDERR_FILENO, bytes_of(&text), text.length);
}

/* One write, so that lines from several processes do not mix. */
void dx_eprintln(dx_string text) {
    dx_string line = dx_append(retain_string(text), (dx_string){'\n', 1});
    dx_eprint(line);
    release_string(line);
}
