/* Names in the file system: what they are, and making, listing, renaming and removing them. */
#include "private.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool dx_c_path(dx_string path, char target[PATH_SIZE]) {
    const char *bytes = bytes_of(&path);
    bool is_valid = path.length > 0 && path.length < PATH_SIZE && !memchr(bytes, 0, path.length);
    dx_set_subject(path);
    dx_failure = is_valid ? DX_OK : DX_INVALID_PATH;
    if (!is_valid) return false;
    memcpy(target, bytes, path.length);
    target[path.length] = '\0';
    return true;
}

int64_t dx_file_error(int64_t otherwise) {
    switch (errno) {
    case ENOENT: case ENOTDIR: return DX_FILE_NOT_FOUND;
    case EACCES: case EPERM: case EROFS: return DX_PERMISSION_DENIED;
    case ENAMETOOLONG: case ELOOP: case EILSEQ: return DX_INVALID_PATH;
    case EISDIR: return DX_IS_DIRECTORY;
    case ENOMEM: return DX_OUT_OF_MEMORY;
    default: return otherwise;
    }
}

/* Folders can go wrong in more ways than ReadError and WriteError have names for. */
static void fail(int64_t otherwise) {
    switch (errno) {
    case EEXIST: case ENOTEMPTY: dx_failure = DX_ALREADY_EXISTS; break;
    case ENOTDIR: dx_failure = DX_NOT_DIRECTORY; break;
    case EINVAL: dx_failure = DX_INVALID_PATH; break;
    case EXDEV: dx_failure = DX_DEVICE_ERROR; break;
    default: dx_failure = dx_file_error(otherwise);
    }
}

static int64_t kind_of(dx_string path, int (*examine)(const char *, struct stat *)) {
    char name[PATH_SIZE];
    struct stat status;
    if (!dx_c_path(path, name) || examine(name, &status) != 0) return DX_MISSING;
    if (S_ISREG(status.st_mode)) return DX_FILE;
    if (S_ISDIR(status.st_mode)) return DX_FOLDER;
    return S_ISLNK(status.st_mode) ? DX_LINK : DX_SPECIAL;
}

int64_t dx_path_kind(dx_string path) { return kind_of(path, lstat); }

int64_t dx_target_kind(dx_string path) { return kind_of(path, stat); }

void dx_make_folder(dx_string path) {
    char name[PATH_SIZE];
    if (dx_c_path(path, name) && mkdir(name, 0777) != 0) fail(DX_WRITE_FAILED);
}

void dx_make_folder_like(dx_string path, dx_string model) {
    char name[PATH_SIZE], model_name[PATH_SIZE];
    if (!dx_c_path(path, name) || !dx_c_path(model, model_name)) return;
    struct stat status;
    if (stat(model_name, &status) != 0 || mkdir(name, (status.st_mode & 0777) | S_IRWXU) != 0)
        fail(DX_WRITE_FAILED);
}

void dx_rename(dx_string from, dx_string to) {
    char source[PATH_SIZE], target[PATH_SIZE];
    if (dx_c_path(from, source) && dx_c_path(to, target) && rename(source, target) != 0)
        fail(DX_WRITE_FAILED);
}

void dx_remove(dx_string path) {
    char name[PATH_SIZE];
    if (dx_c_path(path, name) && remove(name) != 0) fail(DX_WRITE_FAILED);
    if (dx_failure == DX_ALREADY_EXISTS) dx_failure = DX_IS_DIRECTORY; /* one that is not empty */
}

void dx_copy_link(dx_string from, dx_string to) {
    char source[PATH_SIZE], target[PATH_SIZE], destination[PATH_SIZE] = "";
    if (!dx_c_path(from, source) || !dx_c_path(to, target)) return;
    if (readlink(source, destination, sizeof destination - 1) < 0) fail(DX_READ_FAILED);
    else if (symlink(destination, target) != 0) fail(DX_WRITE_FAILED);
}

static struct dirent *next_entry(DIR *folder) {
    struct dirent *entry;
    do {
        errno = 0;
        entry = readdir(folder);
    } while (entry && (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0));
    return entry;
}

static void release_strings(dx_array strings) {
    for (int64_t i = 0; i < strings.length; i++) release_string(((dx_string *)strings.data)[i]);
    if (strings.length) dx_array_free(strings.data, sizeof(dx_string));
}

dx_array dx_list_folder(dx_string path) {
    char name[PATH_SIZE];
    dx_array names = EMPTY_ARRAY;
    if (!dx_c_path(path, name)) return names;
    DIR *folder = opendir(name);
    for (struct dirent *entry; folder && (entry = next_entry(folder));)
        names = dx_push_string(names, dx_from_c_string(entry->d_name));
    if (errno) {
        fail(DX_READ_FAILED);
        release_strings(names);
        names = EMPTY_ARRAY;
    }
    if (folder) closedir(folder);
    return names;
}

dx_string dx_real_path(dx_string path) {
    char name[PATH_SIZE];
    if (!dx_c_path(path, name)) return EMPTY_STRING;
    char *resolved = realpath(name, NULL);
    if (!resolved) fail(DX_READ_FAILED);
    dx_string text = dx_from_c_string(resolved);
    free(resolved);
    return text;
}
