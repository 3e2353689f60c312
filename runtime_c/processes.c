/* Starting other programs, and @syscall. */
#include "private.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define SHELL_FOUND_NO_COMMAND 127

/* vfork does not copy the page tables of a large heap. */
#ifdef __linux__
#define FORK vfork
#else
#define FORK fork
#endif

typedef struct {
    dx_array words;
    bool is_shell;
    int output;    /* where standard output goes, or -1 to inherit it */
    bool captures_errors;
    bool detached; /* started by a child that ends at once, so that it is never our zombie */
} request;

/* What children tell the parent, through a pipe that a successful exec closes. */
typedef struct { int error; pid_t process; } message;

static bool failed(int64_t error) {
    dx_failure = error;
    return false;
}

/* Neither end leaks to a child, or takes the number of a standard stream that is closed. */
static bool open_pipe(int ends[2]) {
    int first[2];
    if (pipe(first) != 0) return failed(DX_SPAWN_FAILED);
    for (int i = 0; i < 2; i++) {
        ends[i] = fcntl(first[i], F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        close(first[i]);
    }
    if (ends[0] >= 0 && ends[1] >= 0) return true;
    if (ends[0] >= 0 || ends[1] >= 0) close((int)max(ends[0], ends[1]));
    return failed(DX_SPAWN_FAILED);
}

/* The exit status as a shell gives it: 128 plus the signal's number if one ended the process. */
static int wait_for(pid_t process) {
    int status;
    while (waitpid(process, &status, 0) < 0)
        if (errno != EINTR) return 255;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static NOINLINE _Noreturn void tell_and_exit(int channel, int error, pid_t process) {
    message news = {error, process};
    dx_write_all(channel, (const char *)&news, sizeof news);
    _exit(0);
}

static NOINLINE _Noreturn void become(char **argv, const request *wanted, int channel) {
    signal(SIGXFSZ, SIG_DFL);
    if (wanted->output >= 0) dup2(wanted->output, STDOUT_FILENO);
    if (wanted->captures_errors) dup2(wanted->output, STDERR_FILENO);
    execvp(argv[0], argv);
    tell_and_exit(channel, errno, 0);
}

static NOINLINE pid_t fork_program(char **argv, const request *wanted, int channel) {
    pid_t child = FORK();
    if (child == 0) become(argv, wanted, channel);
    return child;
}

/* A real fork, since the child of a vfork may not fork again. */
static pid_t fork_go_between(char **argv, const request *wanted, int channel) {
    pid_t child = fork();
    if (child == 0) {
        pid_t program = fork_program(argv, wanted, channel);
        tell_and_exit(channel, program < 0 ? errno : 0, program);
    }
    return child;
}

static bool launch(char **argv, const request *wanted, pid_t *process) {
    int channel[2];
    if (!open_pipe(channel)) return false;
    pid_t child = (wanted->detached ? fork_go_between : fork_program)(argv, wanted, channel[1]);
    int error = child < 0 ? errno : 0;
    close(channel[1]);
    *process = child;
    for (message news; dx_read_some(channel[0], (char *)&news, sizeof news) == sizeof news;) {
        if (news.error) error = news.error;
        if (news.process) *process = news.process;
    }
    close(channel[0]);
    if (child > 0 && (error || wanted->detached)) wait_for(child);
    if (error == ENOENT || error == ENOTDIR) return failed(DX_COMMAND_NOT_FOUND);
    return !error || failed(DX_SPAWN_FAILED);
}

static bool holds_nul(dx_string text) { return memchr(bytes_of(&text), 0, text.length); }

static bool start(const request *wanted, pid_t *process) {
    static char *const shell[] = {"/bin/sh", "-c", "--"};
    const dx_string *words = (const dx_string *)wanted->words.data;
    int64_t count = wanted->words.length, first = wanted->is_shell ? COUNT_OF(shell) : 0;
    dx_failure = DX_OK;
    if (dx_flags & DX_DENY_EXEC) return failed(DX_NOT_ALLOWED);
    if (count == 0) return failed(DX_SPAWN_FAILED);
    dx_set_subject(words[0]);
    for (int64_t i = 0; i < count; i++)
        if (holds_nul(words[i])) return failed(DX_SPAWN_FAILED);

    int64_t size = (first + count + 1) * (int64_t)sizeof(char *);
    char **argv = memcpy(dx_allocate(size), shell, first * sizeof(char *));
    for (int64_t i = 0; i < count; i++) argv[first + i] = dx_to_c_string(words[i]);
    argv[first + count] = NULL;
    dx_flush();
    bool started = launch(argv, wanted, process);
    for (int64_t i = 0; i < count; i++) dx_free_c_string(argv[first + i]);
    dx_free(argv, size);
    return started;
}

/* Both streams share one pipe, which is read to its end before waiting: nothing can block. */
static dx_string capture(request wanted, bool captures_errors) {
    dx_string output = EMPTY_STRING;
    int ends[2];
    if (!open_pipe(ends)) return output;
    wanted.output = ends[1];
    wanted.captures_errors = captures_errors;
    pid_t process;
    bool started = start(&wanted, &process);
    close(ends[1]);
    bool is_whole = started && dx_read_to_end(ends[0], &output);
    close(ends[0]);
    if (!started) return output;
    if (!is_whole) dx_panic_error(NULL, errno == ENOMEM ? DX_OUT_OF_MEMORY : DX_READ_FAILED);

    int status = wait_for(process);
    if (status == 0) return output;
    bool is_missing = wanted.is_shell && status == SHELL_FOUND_NO_COMMAND;
    dx_failure = is_missing ? DX_COMMAND_NOT_FOUND : DX_NON_ZERO_EXIT;
    release_string(output);
    return EMPTY_STRING;
}

/* The process id, or 0. */
static pid_t spawn(request wanted) {
    wanted.detached = true;
    pid_t process;
    return start(&wanted, &process) ? process : 0;
}

static request in_shell(dx_string *command) {
    return (request){.words = {(char *)command, 1}, .is_shell = true, .output = -1};
}

static request directly(dx_array words) { return (request){.words = words, .output = -1}; }

dx_string dx_exec_shell(dx_string command) { return capture(in_shell(&command), true); }

dx_string dx_exec_list(dx_array arguments) { return capture(directly(arguments), true); }

int64_t dx_spawn_shell(dx_string command) { return spawn(in_shell(&command)) > 0; }

int64_t dx_spawn_list(dx_array arguments) { return spawn(directly(arguments)) > 0; }

dx_string dx_shell_output(dx_string command) { return capture(in_shell(&command), false); }

int64_t dx_shell_status(dx_string command) {
    request wanted = in_shell(&command);
    pid_t process;
    return start(&wanted, &process) ? wait_for(process) : 0;
}

/* @syscall */

#define INT_RESULT(value) ((dx_string){(uint64_t)(value), -1})
#define NO_RESULT ((dx_string){0, -2})

static dx_string call_spawn(dx_array arguments) { return INT_RESULT(spawn(directly(arguments))); }

static dx_string call_getpid(dx_array arguments) { return (void)arguments, INT_RESULT(getpid()); }

static dx_string call_getenv(dx_array arguments) {
    dx_string name = *(dx_string *)arguments.data;
    if (holds_nul(name) || memchr(bytes_of(&name), '=', name.length)) return NO_RESULT;
    char *key = dx_to_c_string(name);
    const char *value = getenv(key);
    dx_free_c_string(key);
    return value ? dx_from_c_string(value) : NO_RESULT;
}

static dx_string call_chdir(dx_array arguments) {
    char path[PATH_SIZE];
    if (dx_c_path(*(dx_string *)arguments.data, path) && chdir(path) != 0) failed(DX_SYS_FAILED);
    return NO_RESULT;
}

#define ANY_COUNT (-1)

static const struct {
    char name[DX_SHORT];
    int64_t argument_count;
    dx_string (*run)(dx_array arguments);
} calls[] = {
    {"exec", ANY_COUNT, dx_exec_list}, {"spawn", ANY_COUNT, call_spawn},
    {"getpid", ANY_COUNT, call_getpid}, {"getenv", 1, call_getenv}, {"chdir", 1, call_chdir},
};

static int64_t as_sys_error(int64_t error) {
    if (error == DX_OK || error == DX_NOT_ALLOWED) return error;
    return error == DX_COMMAND_NOT_FOUND ? DX_SYS_NOT_FOUND : DX_SYS_FAILED;
}

dx_string dx_syscall(dx_string name, dx_array arguments) {
    dx_failure = DX_SYS_NOT_FOUND;
    for (int64_t i = 0; i < COUNT_OF(calls); i++) {
        if (dx_string_compare(name, dx_from_c_string(calls[i].name)) != 0) continue;
        int64_t expected = calls[i].argument_count;
        dx_failure = expected == ANY_COUNT || expected == arguments.length ? DX_OK : DX_SYS_FAILED;
        dx_string result = dx_failure ? EMPTY_STRING : calls[i].run(arguments);
        dx_failure = as_sys_error(dx_failure);
        return dx_failure ? EMPTY_STRING : result;
    }
    return EMPTY_STRING;
}
