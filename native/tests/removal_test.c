/* Handles whose file loses its name. */
#include <fcntl.h>
#include <sys/stat.h>

#include "support/any_queue.h"

enum {
    NOBODY = 65534
};

static void check_removed(const any_queue *q, bool expected) {
    CHECK_EQ(CALL_ANY(q, is_removed, q->sender), expected);
    CHECK_EQ(CALL_ANY(q, is_removed, q->receiver), expected);
}

static void check_works_and_close(const any_queue *q) {
    send_to_any(q, 0);
    CHECK_EQ(drain_any(q, expect_next, &(sequence){0, NO_ID}, TANDEM_NO_WAIT), 1);
    close_any(q);
}

/* Opens "folder/q" by its absolute path, and leaves the test's folder as the working one. */
static any_queue open_in_folder(tandem_queue_kind kind) {
    CHECK_OK(chdir(path_of("")));
    mkdir("folder", 0700);
    any_queue q = open_any(kind, path_of("folder/q"), TANDEM_PATH);
    check_removed(&q, false);
    return q;
}

static void check_delete(tandem_queue_kind kind) {
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    check_removed(&q, false);
    CHECK_OK(tandem_queue_remove(ANY_QUEUE, 0, NULL));
    check_removed(&q, true);
    any_queue successor = open_any(kind, ANY_QUEUE, 0);
    check_removed(&q, true);
    check_removed(&successor, false);
    check_works_and_close(&q);
    shut_down_any(&successor);
    check_removed(&successor, false);
    close_any(&successor);
}

TEST(a_deleted_queue_says_so_at_once_and_goes_on_working) {
    on_each_kind(check_delete);
}

static void check_moves(tandem_queue_kind kind) {
    any_queue q = open_in_folder(kind);
    CHECK_OK(rename("folder/q", "aside"));
    check_removed(&q, true);
    CHECK_OK(link("aside", "folder/q"));
    check_removed(&q, false);
    CHECK_OK(close(creat("other", 0600)));
    CHECK_OK(rename("other", "folder/q"));
    check_removed(&q, true);
    CHECK_OK(unlink("folder/q"));
    CHECK_OK(symlink("../aside", "folder/q"));
    check_removed(&q, false);
    CHECK_OK(unlink("folder/q"));
    CHECK_OK(rmdir("folder"));
    check_removed(&q, true);
    check_works_and_close(&q);
}

TEST(only_the_name_counts_and_not_another_link_to_the_file) {
    on_each_kind(check_moves);
}

static int lowest_free_descriptor(void) {
    int file = open("/", O_PATH);
    CHECK_OK(close(file));
    return file;
}

static void check_relative_path(tandem_queue_kind kind) {
    CHECK_OK(mkdir(path_of("before"), 0700));
    CHECK_OK(chdir(path_of("before")));
    int lowest = lowest_free_descriptor();
    any_queue q = open_any(kind, "q", TANDEM_PATH);
    CHECK_OK(chdir(".."));
    check_removed(&q, false);
    CHECK_OK(rename("before", "after"));
    check_removed(&q, false);
    CHECK_OK(rename("after/q", "q"));
    check_removed(&q, true);
    close_any(&q);
    for (int file = lowest; file < lowest + 4; file++) {
        CHECK(fcntl(file, F_GETFD) < 0);
    }
    CHECK_OK(rmdir("after"));
}

TEST(a_relative_path_keeps_the_folder_that_it_started_from) {
    on_each_kind(check_relative_path);
}

static void check_removed_in_forbidden_folder(const any_queue *q, bool expected) {
    bool is_root = geteuid() == 0;
    CHECK_OK(chmod("folder", 0));
    CHECK(!is_root || seteuid(NOBODY) == 0);
    bool answer = CALL_ANY(q, is_removed, q->sender);
    CHECK(!is_root || seteuid(0) == 0);
    CHECK_OK(chmod("folder", 0700));
    CHECK_EQ(answer, expected);
}

static void check_forbidden_folder(tandem_queue_kind kind) {
    any_queue q = open_in_folder(kind);
    check_removed_in_forbidden_folder(&q, false);
    CHECK_OK(unlink("folder/q"));
    check_removed_in_forbidden_folder(&q, true);
    close_any(&q);
}

TEST(a_forbidden_folder_is_no_removal_and_hides_no_delete) {
    on_each_kind(check_forbidden_folder);
}

/* The program is linked so that the library's lookups of a name come here. */
#ifdef __GLIBC__
#define __real_fstatat __real_fstatat64
#define __wrap_fstatat __wrap_fstatat64
#endif

static uint32_t lookups;

int __real_fstatat(int base, const char *path, struct stat *about, int flags);
int __wrap_fstatat(int base, const char *path, struct stat *about, int flags) {
    /* musl's fstat comes here too, with no path. */
    tandem_atomic_fetch_add32(&lookups, path[0] != '\0', TANDEM_RELAXED);
    return __real_fstatat(base, path, about, flags);
}

static void ask_constantly(void *context, unsigned number) {
    (void)number;
    for (int i = 0; i < 20000; i++) {
        check_removed(context, false);
    }
}

static void check_constant_callers(tandem_queue_kind kind) {
    enum {
        THREADS = 2,
        HANDLES = 2,
        BURST = 32,
        MILLIS_PER_CHECK = 10
    };
    any_queue q = open_any(kind, ANY_QUEUE, 0);
    lookups = 0;
    int64_t start = millis_now();
    run_threads(THREADS, ask_constantly, &q);
    int64_t earned = (millis_now() - start) / MILLIS_PER_CHECK + 2;
    CHECK(lookups >= BURST && lookups <= (BURST + earned) * THREADS * HANDLES);

    CHECK_OK(unlink(path_of(ANY_QUEUE)));
    sleep_millis(50);
    for (int i = 0; i < 1000; i++) {
        check_removed(&q, true);
    }
    close_any(&q);
}

TEST(constant_callers_make_few_system_calls_and_still_learn_of_a_delete) {
    on_each_kind(check_constant_callers);
}
