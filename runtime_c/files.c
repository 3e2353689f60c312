/* The contents of files: reading, and replacing whole or not at all. */
#include "private.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define NEW_FILE_MODE 0666
#define TEMPORARY_SIZE (PATH_SIZE + 32)

static int open_file(const char *path, int flags, mode_t mode) {
    for (;;) {
        int descriptor = open(path, flags | O_CLOEXEC | O_NOCTTY, mode);
        if (descriptor >= 0 || errno != EINTR) return descriptor;
        leave_guest_if_interrupted();
    }
}

/* Some file systems report a failed write only here. An earlier failure keeps its errno. */
static bool close_file(int descriptor, bool succeeded) {
    int earlier = errno;
    bool closed = close(descriptor) == 0 || errno == EINTR;
    if (!succeeded) errno = earlier;
    return succeeded && closed;
}

/* Opens a file that is not a folder for reading, or gives -1. */
static int open_source(const char *path, struct stat *status) {
    if (stat(path, status) != 0) return -1;
    if (S_ISDIR(status->st_mode)) {
        errno = EISDIR;
        return -1;
    }
    if (!S_ISREG(status->st_mode)) dx_flush(); /* a pipe or terminal may keep us waiting */
    return open_file(path, O_RDONLY, 0);
}

/* The size that a file reports is only a hint: it may change, or be 0 as in /proc. */
static bool read_file(int descriptor, int64_t expected, dx_string *text) {
    char *bytes = dx_try_new_string(text, expected);
    if (!bytes) {
        errno = ENOMEM;
        return false;
    }
    int64_t done = 0, count = 1;
    while (done < expected && (count = dx_read_some(descriptor, bytes + done, expected - done)) > 0)
        done += count;
    if (count < 0) return false;
    if (done == expected) return dx_read_to_end(descriptor, text);
    *text = dx_splice(*text, done, expected - done, EMPTY_STRING);
    return true;
}

dx_string dx_read(dx_string path) {
    char name[PATH_SIZE];
    dx_string text = EMPTY_STRING;
    if (!dx_c_path(path, name)) return text;
    struct stat status;
    int descriptor = open_source(name, &status);
    if (descriptor >= 0) {
        int64_t expected = S_ISREG(status.st_mode) ? status.st_size : 0;
        if (close_file(descriptor, read_file(descriptor, expected, &text))) return text;
    }
    dx_failure = dx_file_error(DX_READ_FAILED);
    release_string(text);
    return EMPTY_STRING;
}

/* What to write: some text, then the rest of `source` unless that is -1. */
typedef struct {
    dx_string text;
    int source;
    mode_t mode; /* for a file that is not there yet */
} contents;

static bool write_contents(int descriptor, const contents *what) {
    static char buffer[1 << 16];
    if (!dx_write_all(descriptor, bytes_of(&what->text), what->text.length)) return false;
    if (what->source < 0) return true;
    for (;;) {
        int64_t count = dx_read_some(what->source, buffer, sizeof buffer);
        if (count <= 0) return count == 0;
        if (!dx_write_all(descriptor, buffer, count)) return false;
    }
}

static bool leads_to(const char *path, const struct stat *file) {
    struct stat status;
    if (stat(path, &status) != 0) return false;
    return status.st_dev == file->st_dev && status.st_ino == file->st_ino;
}

/* The standard stream that a link such as /dev/stdout or /dev/fd/2 leads to, or -1. */
static int stream_behind(const char *path) {
    struct stat status;
    if (lstat(path, &status) != 0 || !S_ISLNK(status.st_mode)) return -1;
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        bool is_writable = (fcntl(stream, F_GETFL) & O_ACCMODE) != O_RDONLY;
        if (is_writable && fstat(stream, &status) == 0 && leads_to(path, &status)) return stream;
    }
    return -1;
}

/* Opening a stream anew would lose its position in a file, and fails for a socket. */
static bool write_through(const char *path, int flags, const contents *what) {
    dx_flush();
    int stream = stream_behind(path);
    if (stream >= 0) return write_contents(stream, what);
    int descriptor = open_file(path, O_WRONLY | O_CREAT | flags, what->mode);
    return descriptor >= 0 && close_file(descriptor, write_contents(descriptor, what));
}

static int create_beside(const char *path, mode_t mode, char temporary[TEMPORARY_SIZE]) {
    const char *slash = strrchr(path, '/');
    int folder_length = slash ? (int)(slash + 1 - path) : 0;
    for (;;) {
        snprintf(temporary, TEMPORARY_SIZE, "%.*s.doxa-%llx", folder_length, path,
                 (unsigned long long)dx_entropy());
        int descriptor = open_file(temporary, O_WRONLY | O_CREAT | O_EXCL, mode);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
}

/* Only the superuser may give a file away, and not every file system has modes. */
static void copy_ownership(int descriptor, const struct stat *old) {
    bool is_kept = fchown(descriptor, old->st_uid, old->st_gid) == 0;
    if (!is_kept && fchown(descriptor, (uid_t)-1, old->st_gid) != 0) errno = 0;
    fchmod(descriptor, old->st_mode & (is_kept ? 07777 : 0777));
}

/* Writes a file beside `path` and renames it over that. `old` is null if there is none yet. */
static bool replace(const char *path, const struct stat *old, const contents *what) {
    char temporary[TEMPORARY_SIZE];
    int descriptor = create_beside(path, old ? 0600 : what->mode, temporary);
    if (descriptor < 0) return false;
    bool written = write_contents(descriptor, what);
    if (written && old) copy_ownership(descriptor, old);
    if (close_file(descriptor, written) && rename(temporary, path) == 0) return true;
    int cause = errno;
    unlink(temporary);
    errno = cause;
    return false;
}

static bool store(const char *path, const contents *what) {
    struct stat old;
    if (lstat(path, &old) != 0) return errno == ENOENT && replace(path, NULL, what);
    if (!S_ISREG(old.st_mode)) return write_through(path, O_TRUNC, what);
    if (access(path, W_OK) != 0) return false; /* renaming would not mind a read-only file */
    if (replace(path, &old, what)) return true;
    /* A writable file cannot be swapped in a closed folder, in /proc, or if it is a mount point. */
    bool is_pinned = errno == EACCES || errno == EPERM || errno == EROFS || errno == ENOENT ||
                     errno == EBUSY;
    if (!is_pinned || (what->source >= 0 && lseek(what->source, 0, SEEK_SET) != 0)) return false;
    return write_through(path, O_TRUNC, what);
}

int64_t dx_write(dx_string path, dx_string text) {
    char name[PATH_SIZE];
    if (dx_c_path(path, name) && !store(name, &(contents){text, -1, NEW_FILE_MODE}))
        dx_failure = dx_file_error(DX_WRITE_FAILED);
    return dx_failure == DX_OK;
}

void dx_append_file(dx_string path, dx_string text) {
    char name[PATH_SIZE];
    contents what = {text, -1, NEW_FILE_MODE};
    if (dx_c_path(path, name) && !write_through(name, O_APPEND, &what))
        dx_failure = dx_file_error(DX_WRITE_FAILED);
}

void dx_touch(dx_string path) {
    char name[PATH_SIZE];
    if (!dx_c_path(path, name) || utimensat(AT_FDCWD, name, NULL, 0) == 0) return;
    if (errno == ENOENT) dx_append_file(path, EMPTY_STRING);
    else dx_failure = dx_file_error(DX_WRITE_FAILED);
}

void dx_copy_file(dx_string from, dx_string to) {
    char source[PATH_SIZE], target[PATH_SIZE];
    if (!dx_c_path(from, source) || !dx_c_path(to, target)) return;
    struct stat status;
    int descriptor = open_source(source, &status);
    if (descriptor < 0) {
        dx_failure = dx_file_error(DX_READ_FAILED);
        return;
    }
    /* Copying a file through a link to itself would empty it. */
    contents what = {EMPTY_STRING, descriptor, status.st_mode & 0777};
    if (!close_file(descriptor, leads_to(target, &status) || store(target, &what)))
        dx_failure = dx_file_error(DX_WRITE_FAILED);
}
