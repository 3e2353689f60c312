/* Reading and writing file descriptors to the end, through signals and full pipes. */
#include "private.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#define LARGEST_TRANSFER ((int64_t)1 << 30) /* macOS refuses more than an int's worth */

/* A parent may hand over a descriptor that does not block, which is then waited for here. */
static bool should_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    struct pollfd wanted = {.fd = descriptor, .events = event};
    return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

int64_t dx_read_some(int descriptor, char *buffer, int64_t size) {
    for (;;) {
        if (descriptor == STDIN_FILENO) leave_guest_if_interrupted();
        int64_t count = read(descriptor, buffer, min(size, LARGEST_TRANSFER));
        if (count >= 0 || !should_retry(descriptor, POLLIN)) return count;
    }
}

bool dx_read_to_end(int descriptor, dx_string *text) {
    static char buffer[1 << 16];
    for (;;) {
        int64_t count = dx_read_some(descriptor, buffer, sizeof buffer);
        if (count < 0) return false;
        if (count == 0) break;
        if (!dx_try_append_bytes(text, buffer, count)) {
            errno = ENOMEM;
            return false;
        }
    }
    *text = dx_fit_string(*text);
    return true;
}

bool dx_write_all(int descriptor, const char *bytes, int64_t size) {
    for (int64_t done = 0; done < size;) {
        int64_t count = write(descriptor, bytes + done, min(size - done, LARGEST_TRANSFER));
        if (count >= 0) done += count;
        else if (!should_retry(descriptor, POLLOUT)) return false;
    }
    return true;
}
