/* The machine that the program runs on: its clocks, its randomness and its names. */
#include "private.h"

#include <errno.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#define BILLION 1000000000
#define LONGEST_SLEEP ((int64_t)1 << 40) /* seconds */

static int64_t read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * BILLION + now.tv_nsec;
}

int64_t dx_wall_clock(void) { return read_clock(CLOCK_REALTIME); }

int64_t dx_steady_clock(void) { return read_clock(CLOCK_MONOTONIC); }

void dx_sleep(int64_t seconds, int64_t milliseconds) {
    if (seconds <= 0 && milliseconds <= 0) return;
    leave_guest_if_interrupted();
    dx_flush(); /* whoever reads our output should not wait for it too */
    struct timespec left = {
        .tv_sec = min(seconds, LONGEST_SLEEP) + milliseconds / 1000,
        .tv_nsec = milliseconds % 1000 * (BILLION / 1000),
    };
    while (nanosleep(&left, &left) != 0 && errno == EINTR) leave_guest_if_interrupted();
}

int64_t dx_entropy(void) {
    int64_t bits;
    if (getentropy(&bits, sizeof bits) == 0) return bits;
    return dx_wall_clock() ^ (int64_t)getpid() << 32;
}

#if defined(__APPLE__)
#define OS "macos"
#define ABI "none"
#elif defined(__GLIBC__)
#define OS "linux"
#define ABI "gnu"
#else
#define OS "linux"
#define ABI "musl"
#endif

#if defined(__x86_64__)
#define ARCH "x86_64"
#else
#define ARCH "aarch64"
#endif

dx_string dx_host_os(void) { return dx_from_c_string(OS); }

dx_string dx_host_arch(void) { return dx_from_c_string(ARCH); }

dx_string dx_host_abi(void) { return dx_from_c_string(ABI); }
