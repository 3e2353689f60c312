/* The interface between the runtime and a host, such as the REPL, that runs generated code as a
 * guest in its own process. One guest runs at a time. doxac/driver/guest.py mirrors it. */
#ifndef DOXA_GUEST_H
#define DOXA_GUEST_H

#include <stdbool.h>

#include "doxa.h"

enum dx_ending { DX_RETURNED, DX_PANICKED, DX_WAS_INTERRUPTED, DX_EXITED };

/* `value` is the function's result or the exit status. `report` is what a panic would have written
 * to standard error, and lasts until the next call. */
typedef struct {
    int64_t ending, value;
    const char *report;
    int64_t report_length;
} dx_guest_result;

/* Takes the place of dx_start, and keeps its arguments. False if there is no memory for a stack. */
bool dx_guest_start(const char *name, int64_t flags, int64_t argc, char **argv);
/* Runs `body` on the large stack and flushes. The host's signal handlers are put back after it. */
void dx_guest_call(int64_t (*body)(void), const dx_unit *const *units, dx_guest_result *ended);
/* A body that takes a line from the buffer of dx_input, and gives its length, or -1 at the end. */
int64_t dx_guest_read_line(void);
const char *dx_guest_line(void);
/* For a host that reads standard input too: empties that buffer, and fills it when it is empty. */
int64_t dx_take_input(const char **bytes);
void dx_give_input(const char *bytes, int64_t count);

/* A guest polls: it calls dx_poll_failed if its stack is below a limit that Ctrl-C raises. */
extern volatile uintptr_t dx_stack_limit;
_Noreturn void dx_poll_failed(void);

#endif
