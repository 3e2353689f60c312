/* Standard input, through one buffer for lines, bytes and the rest. */
#include "private.h"

#include <errno.h>
#include <unistd.h>

static char buffer[1 << 16];
static int64_t next, end;

/* Makes sure that a byte is waiting, or else fails with UnexpectedEOF or ReadFailed. */
static bool fill(void) {
    dx_failure = DX_OK;
    if (next < end) return true;
    dx_flush();
    int64_t count = dx_read_some(STDIN_FILENO, buffer, sizeof buffer);
    next = 0;
    end = max(count, 0);
    if (count <= 0) dx_failure = count < 0 ? DX_READ_FAILED : DX_UNEXPECTED_EOF;
    return count > 0;
}

static dx_string without_carriage_return(dx_string line) {
    if (line.length == 0 || bytes_of(&line)[line.length - 1] != '\r') return line;
    return dx_splice(line, line.length - 1, 1, EMPTY_STRING);
}

dx_string dx_input(void) {
    dx_string line = EMPTY_STRING;
    while (fill()) {
        const char *start = buffer + next, *line_end = memchr(start, '\n', end - next);
        int64_t count = line_end ? line_end - start : end - next;
        line = dx_append_bytes(line, start, count);
        next += count + (line_end != NULL);
        if (line_end) return without_carriage_return(line);
    }
    if (dx_failure == DX_UNEXPECTED_EOF && line.length > 0) {
        dx_failure = DX_OK; /* the last line needs no line end */
        return line;
    }
    release_string(line);
    return EMPTY_STRING;
}

int64_t dx_take_input(const char **bytes) {
    int64_t count = end - next;
    *bytes = buffer + next;
    next = end;
    return count;
}

void dx_give_input(const char *bytes, int64_t count) {
    next = 0;
    end = min(count, COUNT_OF(buffer));
    memcpy(buffer, bytes, end);
}

int64_t dx_input_byte(void) { return fill() ? (uint8_t)buffer[next++] : 0; }

dx_string dx_input_rest(void) {
    dx_string rest = dx_from_bytes(buffer + next, end - next);
    next = end;
    dx_flush();
    dx_failure = DX_OK;
    if (dx_read_to_end(STDIN_FILENO, &rest)) return rest;
    dx_failure = errno == ENOMEM ? DX_OUT_OF_MEMORY : DX_READ_FAILED;
    release_string(rest);
    return EMPTY_STRING;
}
