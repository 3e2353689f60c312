/* Files and processes, in the working folder, while a timer keeps interrupting every call. */
#include "check.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

static void ignore(int number) { (void)number; }

static void start_interruptions(void) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL);
}

static int open_descriptors(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < 64; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

static dx_string shell(const char *command) {
    dx_string text = text_of(command), output = dx_exec_shell(text);
    release_string(text);
    return output;
}

static void test_a_failed_write_leaves_the_old_file(void) {
    dx_string name = text_of("kept"), large = dx_repeat(text_of("x"), 100000);
    CHECK(dx_write(name, text_of("old")) && chmod("kept", 0640) == 0);
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){5000, limit.rlim_max});
    CHECK(!dx_write(name, large) && dx_failure == DX_WRITE_FAILED);
    CHECK(!dx_write(text_of("new"), large) && dx_failure == DX_WRITE_FAILED);
    setrlimit(RLIMIT_FSIZE, &limit);
    CHECK(is(dx_read(name), "old") && is(listed(dx_list_folder(text_of("."))), "kept|"));

    struct stat status;
    CHECK(dx_write(name, large) && stat("kept", &status) == 0);
    CHECK((status.st_mode & 0777) == 0640 && status.st_size == 100000);
    release_string(large);
}

static void test_pipes_and_links(void) {
    CHECK(mkfifo("pipe", 0600) == 0 && symlink("kept", "link") == 0);
    dx_string command = text_of("sleep 0.05; seq 30000 > pipe; head -c 1 pipe > /dev/null");
    CHECK(dx_spawn_shell(command));
    release_string(command);
    dx_string text = dx_read(text_of("pipe"));
    CHECK(text.length == 168894 && dx_failure == DX_OK);
    CHECK(!dx_write(text_of("pipe"), text) && dx_failure == DX_WRITE_FAILED);
    release_string(text);

    CHECK(dx_write(text_of("link"), text_of("through")));
    CHECK(dx_path_kind(text_of("link")) == DX_LINK);
    dx_copy_file(text_of("kept"), text_of("link"));
    CHECK(dx_failure == DX_OK && is(dx_read(text_of("kept")), "through"));
    CHECK(is(dx_read(text_of(".")), "") && dx_failure == DX_IS_DIRECTORY);
    CHECK(is(listed(dx_list_folder(text_of("kept"))), "") && dx_failure == DX_NOT_DIRECTORY);
}

/* The superuser may write anything, so this runs in a child that gives that up. */
static void test_permissions(void) {
    const char *prepare = "mkdir open closed; echo old > open/locked; echo old > closed/free;"
                          "chmod 444 open/locked; chmod 666 closed/free; chmod 777 open;"
                          "chmod 555 closed; chmod 755 .";
    CHECK(is(shell(prepare), "") && dx_failure == DX_OK);
    pid_t child = fork();
    if (child == 0) {
        CHECK(geteuid() != 0 || setuid(65534) == 0);
        CHECK(!dx_write(text_of("open/locked"), EMPTY_STRING));
        CHECK(dx_failure == DX_PERMISSION_DENIED);
        CHECK(!dx_write(text_of("closed/new"), EMPTY_STRING) && dx_failure == DX_PERMISSION_DENIED);
        CHECK(dx_write(text_of("closed/free"), text_of("new")));
        _exit(0);
    }
    int status;
    while (waitpid(child, &status, 0) < 0) CHECK(errno == EINTR);
    CHECK(status == 0 && is(shell("chmod 755 closed; cat open/* closed/*"), "old\nnew"));
}

static void test_processes(void) {
    CHECK(is(shell("sleep 0.05; echo a; echo b >&2"), "a\nb\n") && dx_failure == DX_OK);
    CHECK(is(shell("seq 50000; exit 3"), "") && dx_failure == DX_NON_ZERO_EXIT);
    CHECK(is(shell("./absent"), "") && dx_failure == DX_COMMAND_NOT_FOUND);
    CHECK(is(shell("for n in 3 4 5 6 7 8 9; do (: >&$n) 2>/dev/null && echo $n; done; true"), ""));

    dx_string absent = text_of("./absent"), not_a_program = text_of("./kept");
    CHECK(!dx_spawn_list((dx_array){(char *)&absent, 1}) && dx_failure == DX_COMMAND_NOT_FOUND);
    CHECK(!dx_spawn_list((dx_array){(char *)&not_a_program, 1}) && dx_failure == DX_SPAWN_FAILED);
    CHECK(!dx_spawn_list(EMPTY_ARRAY) && dx_failure == DX_SPAWN_FAILED);
    CHECK(!dx_spawn_shell((dx_string){'a', 2}) && dx_failure == DX_SPAWN_FAILED);
    CHECK(dx_spawn_shell(text_of("true")) && dx_shell_status(text_of("exit 7")) == 7);
    CHECK(waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD);

    CHECK(dx_syscall(text_of("getpid"), EMPTY_ARRAY).word == (uint64_t)getpid());
    CHECK(is(dx_syscall(text_of("getenv"), EMPTY_ARRAY), "") && dx_failure == DX_SYS_FAILED);
    dx_flags = DX_DENY_EXEC;
    CHECK(is(shell("true"), "") && dx_failure == DX_NOT_ALLOWED);
}

static void test_sleep_is_not_cut_short(void) {
    int64_t start = dx_steady_clock();
    dx_sleep(0, 20);
    CHECK(dx_steady_clock() - start >= 20000000);
}

int main(void) {
    dx_start_heap();
    dx_start_output(); /* a closed pipe is now a failed write */
    start_interruptions();
    int descriptors = open_descriptors();
    test_a_failed_write_leaves_the_old_file();
    test_pipes_and_links();
    test_permissions();
    test_processes();
    test_sleep_is_not_cut_short();
    CHECK(open_descriptors() == descriptors);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
}
