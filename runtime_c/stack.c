/* The program's own stack, and the panic at its end.
 *
 *     | guard | <- frames grow down                         |
 *
 * Pages are committed as they are touched. Touching the guard raises a signal, whose handler runs
 * on a small stack of its own, so calls pay nothing for the check.
 */
#include "private.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_STACK_REGISTER(start, end) 0
#define VALGRIND_MAKE_MEM_NOACCESS(start, size) 0
#endif

#define LARGEST_STACK (1024 * MEGABYTE)
#define SMALLEST_STACK MEGABYTE
#define GUARD_SIZE (MEGABYTE / 4) /* wide, because C functions do not probe their frames */

static char *guard, *stack_end;
static char handler_stack[1 << 16];

/* The undefined return address tells a debugger that the backtrace ends here. */
#if defined(__x86_64__)
#define SWITCH ".cfi_undefined %rip\n mov %rsi, %rsp\n xor %ebp, %ebp\n call *%rdi\n ud2\n"
#elif defined(__aarch64__)
#define SWITCH ".cfi_undefined x30\n mov sp, x1\n mov x29, xzr\n blr x0\n brk #0\n"
#else
#error "the runtime supports x86_64 and aarch64"
#endif

#ifdef __APPLE__
#define HIDDEN ".private_extern"
#else
#define HIDDEN ".hidden"
#endif

__asm__(".text\n .p2align 4\n .globl dx_switch_stack\n " HIDDEN " dx_switch_stack\n"
        "dx_switch_stack:\n .cfi_startproc\n" SWITCH ".cfi_endproc\n");

static void on_fault(int number, siginfo_t *fault, void *context) {
    dx_registers interrupted = dx_interrupted_registers(context);
    bool is_access = number == SIGSEGV || number == SIGBUS;
    dx_try_last_flush();
    if (is_access && (uintptr_t)fault->si_addr - (uintptr_t)guard < (uintptr_t)GUARD_SIZE) {
        dx_report_fault("StackOverflow", "calls are nested too deeply", &interrupted);
        _exit(1);
    }
    /* Foreign code has gone wrong. The handler is now off, so a debugger or core dump gets it. */
    dx_report_fault(is_access ? "invalid memory access" : strsignal(number), NULL, &interrupted);
    raise(number);
}

bool dx_is_on_stack(uintptr_t address) {
    return guard && (uintptr_t)guard + GUARD_SIZE <= address && address < (uintptr_t)stack_end;
}

static void watch_for_faults(void) {
    stack_t alternate = {.ss_sp = handler_stack, .ss_size = sizeof handler_stack};
    sigaltstack(&alternate, NULL);
    struct sigaction action = {.sa_sigaction = on_fault};
    action.sa_flags = (int)(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND);
    static const int faults[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL};
    for (int64_t i = 0; i < COUNT_OF(faults); i++) sigaction(faults[i], &action, NULL);
}

/* Under `ulimit -v` or `-d`, three quarters of the allowance are left to the heap. */
static int64_t within_limit(int64_t size, int resource) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur / 4 >= (rlim_t)size) return size;
    return max((int64_t)limit.rlim_cur / 4 / MEGABYTE * MEGABYTE, SMALLEST_STACK);
}

static char *map_stack(int64_t size) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    char *stack = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, -1, 0);
    return stack == MAP_FAILED ? NULL : stack;
}

bool dx_map_large_stack(char **bottom, char **top) {
    int64_t size = within_limit(within_limit(LARGEST_STACK, RLIMIT_AS), RLIMIT_DATA);
    while (!(guard = map_stack(size))) {
        if (size == SMALLEST_STACK) return false;
        size = max(size / 4 / MEGABYTE * MEGABYTE, SMALLEST_STACK);
    }
    if (mprotect(guard, GUARD_SIZE, PROT_NONE) != 0) return false;
    stack_end = guard + size;
    /* valgrind opens the stack as it grows, and need not search all of it for pointers. */
    (void)VALGRIND_STACK_REGISTER(guard, guard + size);
    (void)VALGRIND_MAKE_MEM_NOACCESS(guard, size - 4096);
    *bottom = guard + GUARD_SIZE;
    *top = stack_end - 64;
    return true;
}

void dx_run_on_large_stack(void (*body)(void)) {
    char *bottom, *top;
    if (!dx_map_large_stack(&bottom, &top)) dx_out_of_memory();
    watch_for_faults();
    dx_switch_stack(body, top);
}
