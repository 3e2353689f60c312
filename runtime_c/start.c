/* A program's start and end. */
#include "private.h"

#include <signal.h>
#include <stdlib.h>

int64_t dx_failure;
int64_t dx_flags;
int64_t dx_argument_count;
char **dx_argument_values;
const char *dx_program_name = "doxa";
const dx_unit *const *dx_units;
const dx_host_hooks *dx_host;

static int64_t (*program_body)(void);

/* Under `doxac run` the process is Python's, which has its own ideas about signals. */
static void reset_signals(void) {
    /* A shell makes a background job ignore Ctrl-C, and that must stay so. */
    if (signal(SIGINT, SIG_DFL) == SIG_IGN) signal(SIGINT, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if it is ignored, a child's status is lost */
    signal(SIGXFSZ, SIG_IGN); /* a file over its size limit is a failed write */
}

/* A program that reaches its end has released everything, so what is left then is a leak. */
static _Noreturn void finish(int64_t status, bool is_early) {
    dx_last_flush();
    leave_guest(DX_EXITED, status & 0xFF);
    dx_free_literal_indexes();
    dx_close_ledger(is_early);
    exit((int)(status & 0xFF));
}

static void run_program(void) { finish(program_body(), false); }

void dx_start(int argc, char **argv, int64_t (*program)(void), const char *name, int64_t flags,
              const dx_unit *const *units) {
    dx_argument_count = argc;
    dx_argument_values = argv;
    program_body = program;
    if (name) dx_program_name = name;
    dx_flags = flags;
    dx_units = units;
    reset_signals();
    dx_start_heap();
    dx_start_output();
    dx_run_on_large_stack(run_program);
}

void dx_exit(int64_t status) { finish(status, true); }

dx_array dx_arguments(void) {
    dx_array arguments = EMPTY_ARRAY;
    for (int64_t i = 0; i < dx_argument_count; i++)
        arguments = dx_push_string(arguments, dx_from_c_string(dx_argument_values[i]));
    return arguments;
}
