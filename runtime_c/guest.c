/* Runs generated code as a guest in another program's process, and comes back however it ends.
 *
 * Coming back is a long jump, so it must start from a safe point: a panic, a poll, or a wait for
 * input or for the clock. What the abandoned frames held is never released.
 */
#undef _FORTIFY_SOURCE /* its longjmp refuses to go from one stack to another */
#include "private.h"

#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>

/* Below the limit, for the calls that do not poll: C functions, releases, and the panic itself. */
#define STACK_MARGIN (4 * MEGABYTE)
/* Kept from a guest under `ulimit -v`, so that the host can go on after OutOfMemory. */
#define HOST_RESERVE (128 * MEGABYTE)

volatile uintptr_t dx_stack_limit;

static volatile sig_atomic_t is_interrupted;
static char *stack_bottom, *stack_top;
static jmp_buf host;
static dx_guest_result *result;
static int64_t (*guest_body)(void);

static char *report;
static int64_t report_length;

static void keep_report(const char *bytes, int64_t count) {
    char *longer = realloc(report, report_length + count);
    if (!longer) return;
    memcpy(longer + report_length, bytes, count);
    report = longer;
    report_length += count;
}

static _Noreturn void come_back(enum dx_ending ending, int64_t value) {
    *result = (dx_guest_result){ending, value, report, report_length};
    _longjmp(host, 1);
}

static void stop_if_interrupted(void) {
    if (!is_interrupted) return;
    dx_try_last_flush();
    come_back(DX_WAS_INTERRUPTED, 0);
}

static const dx_host_hooks hooks = {come_back, stop_if_interrupted, keep_report};

void dx_poll_failed(void) {
    stop_if_interrupted();
    dx_try_last_flush();
    dx_report_fault("StackOverflow", "calls are nested too deeply", NULL);
    come_back(DX_PANICKED, 1);
}

static void on_interrupt(int number) {
    is_interrupted = number;
    dx_stack_limit = UINTPTR_MAX;
}

/* The write then fails. Unlike SIG_IGN, a handler is not passed on to children. */
static void on_closed_pipe(int number) { (void)number; }

bool dx_guest_start(const char *name, int64_t flags, int64_t argc, char **argv) {
    dx_program_name = name;
    dx_flags = flags;
    dx_argument_count = argc;
    dx_argument_values = argv;
    if (stack_bottom) return true;
    dx_start_heap();
    dx_buffer_output();
    return dx_map_large_stack(&stack_bottom, &stack_top);
}

static void run_guest(void) {
    int64_t value = guest_body();
    dx_last_flush();
    come_back(DX_RETURNED, value);
}

static NOINLINE void enter(void) {
    if (!_setjmp(host)) dx_switch_stack(run_guest, stack_top);
}

static void *reserve_for_host(void) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    return mmap(NULL, HOST_RESERVE, PROT_READ | PROT_WRITE, flags, -1, 0);
}

void dx_guest_call(int64_t (*body)(void), const dx_unit *const *units, dx_guest_result *ended) {
    int64_t size = stack_top - stack_bottom;
    guest_body = body;
    result = ended;
    dx_units = units;
    report_length = 0;
    is_interrupted = 0;
    dx_stack_limit = (uintptr_t)stack_bottom + min(STACK_MARGIN, size / 2);

    /* Without SA_RESTART, so that a wait ends. A background job goes on ignoring Ctrl-C. */
    struct sigaction old_interrupt, old_pipe;
    sigaction(SIGINT, NULL, &old_interrupt);
    if (old_interrupt.sa_handler != SIG_IGN)
        sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = on_closed_pipe}, &old_pipe);
    void *reserve = reserve_for_host();

    dx_host = &hooks;
    enter();
    dx_host = NULL;

    if (reserve != MAP_FAILED) munmap(reserve, HOST_RESERVE);
    sigaction(SIGPIPE, &old_pipe, NULL);
    sigaction(SIGINT, &old_interrupt, NULL);
    /* A runaway recursion has touched pages that nothing needs any more. */
    if (ended->ending != DX_RETURNED) madvise(stack_bottom, size, MADV_DONTNEED);
}

static dx_string host_line;

int64_t dx_guest_read_line(void) {
    release_string(host_line);
    host_line = EMPTY_STRING; /* in case the wait is interrupted */
    host_line = dx_input();
    return dx_failure == DX_OK ? host_line.length : -1;
}

const char *dx_guest_line(void) { return bytes_of(&host_line); }
