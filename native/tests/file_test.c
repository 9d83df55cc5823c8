/* Names, creation, and files that are not what they should be. */
#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fifo/format.h"
#include "support/points.h"
#include "support/queues.h"

static unsigned files_in_folder(void) {
    DIR *folder = opendir(path_of(""));
    CHECK(folder != NULL);
    unsigned entries = 0;
    while (readdir(folder) != NULL) {
        entries++;
    }
    closedir(folder);
    return entries - 2;
}

static void check_refused(const char *name, tandem_queue_options options, tandem_status expected,
                          const char *words) {
    need_fifos();
    tandem_fifo *fifo;
    tandem_error error = {""};
    CHECK_EQ(tandem_fifo_open(name, &options, &fifo, &error), expected);
    if (strstr(error.message, words) == NULL) {
        check_failed(__FILE__, __LINE__, error.message);
    }
}

static const tandem_queue_options DEFAULTS;

TEST(bad_names_and_options_are_refused_by_cause_and_leave_no_file) {
    char long_name[257] = {0};
    memset(long_name, 'n', 256);
    check_refused("../x", DEFAULTS, TANDEM_INVALID, "\"../x\": a name cannot contain '/'");
    check_refused("..", DEFAULTS, TANDEM_INVALID, "dot");
    check_refused("", DEFAULTS, TANDEM_INVALID, "empty");
    check_refused(NULL, DEFAULTS, TANDEM_INVALID, "empty");
    check_refused("a\nb", DEFAULTS, TANDEM_INVALID, "control character");
    check_refused(long_name, DEFAULTS, TANDEM_INVALID, "255 bytes");
    check_refused("q", (tandem_queue_options){TANDEM_FIFO_MAX_CAPACITY + 1, 0, 0}, TANDEM_INVALID,
                  "limit of 64 GiB");
    check_refused("q", (tandem_queue_options){0, 04755, 0}, TANDEM_INVALID, "mode");
    check_refused("q", (tandem_queue_options){0, 0, TANDEM_MUST_EXIST}, TANDEM_NOT_FOUND,
                  "no such queue");
    CHECK_EQ(files_in_folder(), 0);
    tandem_fifo_close(open_fifo(long_name + 1, 64));
    tandem_fifo_close(open_fifo("\xe8\xae\xa2\xe5\x8d\x95 1", 64));
    check_refused(long_name + 1, (tandem_queue_options){0, 0, TANDEM_MUST_CREATE}, TANDEM_EXISTS,
                  "already exists");
}

static mode_t mode_under_umask(mode_t mask, uint32_t asked) {
    umask(mask);
    tandem_ring *ring;
    struct stat file;
    CHECK_OK(
        tandem_ring_open("r", TANDEM_SENDER, &(tandem_queue_options){64, asked, 0}, &ring, NULL));
    tandem_ring_close(ring);
    CHECK_OK(stat(path_of("r"), &file));
    CHECK_OK(tandem_queue_remove("r", 0, NULL));
    return file.st_mode & 0777;
}

TEST(a_file_is_private_unless_a_mode_is_given_whatever_the_umask) {
    need_fifos();
    CHECK_EQ(mode_under_umask(0, 0), 0600);
    CHECK_EQ(mode_under_umask(0077, 0660), 0660);
}

static uint64_t hash_of_file(void) {
    FILE *file = fopen(path_of("q"), "rb");
    CHECK(file != NULL);
    uint64_t hash = 0;
    for (int c; (c = getc(file)) != EOF;) {
        hash = hash * 257 + (unsigned)c + 1;
    }
    CHECK_OK(fclose(file));
    return hash;
}

static void make_fifo_of_three(void) {
    unlink(path_of("q"));
    tandem_fifo *fifo = open_fifo("q", 4096);
    for (uint32_t id = 0; id < 3; id++) {
        CHECK_OK(offer_id(fifo, id, 32, TANDEM_NO_WAIT));
    }
    tandem_fifo_close(fifo);
}

static void make_damaged(uint64_t offset, uint32_t word) {
    make_fifo_of_three();
    int file = open(path_of("q"), O_WRONLY);
    CHECK_EQ(pwrite(file, &word, sizeof word, (off_t)offset), sizeof word);
    CHECK_OK(close(file));
}

static void make_shortened(off_t length) {
    make_fifo_of_three();
    CHECK_OK(truncate(path_of("q"), length));
}

static void check_refused_untouched(const char *words) {
    uint64_t before = hash_of_file();
    check_refused("q", DEFAULTS, TANDEM_BAD_FILE, words);
    CHECK_EQ(tandem_queue_check("q", 0, NULL), TANDEM_BAD_FILE);
    CHECK_EQ(hash_of_file(), before);
}

TEST(a_bad_file_is_refused_by_cause_and_left_as_it_was) {
    make_shortened(0);
    check_refused_untouched("empty");
    make_shortened(20);
    check_refused_untouched("cut short at 20 bytes");
    make_shortened(8192);
    check_refused_untouched("cut short at 8192 of");
    make_damaged(0, 0x46445025);
    check_refused_untouched("not a Tandem queue");
    CHECK_EQ(tandem_queue_remove("q", 0, NULL), TANDEM_BAD_FILE);
    make_damaged(offsetof(identity, byte_order), __builtin_bswap32(BYTE_ORDER_MARK));
    check_refused_untouched("byte order");
    make_damaged(offsetof(identity, version), 4);
    check_refused_untouched("version is 4, newer");
    make_damaged(offsetof(identity, capacity), 12345);
    check_refused_untouched("header is corrupt");
    make_damaged(offsetof(fifo_file, header.right), UINT32_MAX);
    check_refused_untouched("list are corrupt");
    make_damaged(offsetof(fifo_file, journal_slots[9].phase), 99);
    check_refused_untouched("journal is corrupt");
    CHECK_OK(tandem_queue_remove("q", 0, NULL));
    CHECK_EQ(files_in_folder(), 0);
}

TEST(damage_inside_is_found_by_check_and_stops_a_receiver_where_it_lies) {
    uint64_t second = geometry_of(4096).cells_offset + (uint64_t)(FIRST_CELL + 1) * CELL_BYTES;
    static const size_t fields[] = {offsetof(node, length), offsetof(node, position.messages)};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        make_damaged(second + fields[i], 1U << 30);
        CHECK_EQ(tandem_queue_check("q", 0, NULL), TANDEM_BAD_FILE);
        tandem_fifo *fifo = open_fifo("q", 0);
        size_t acknowledged;
        CHECK_OK(tandem_fifo_drain(fifo, expect_next, &(sequence){0, NO_ID}, 1, &acknowledged, 0));
        uint64_t before = hash_of_file();
        CHECK_EQ(tandem_fifo_drain(fifo, expect_next, &(sequence){1, NO_ID}, 9, &acknowledged, 0),
                 i == 0 ? TANDEM_BAD_FILE : TANDEM_OK);
        CHECK(i != 0 || hash_of_file() == before);
        tandem_fifo_close(fifo);
    }
    make_damaged(sizeof(fifo_file) + 1000, USED_MARK);
    CHECK_EQ(tandem_queue_check("q", 0, NULL), TANDEM_BAD_FILE);
}

TEST(a_link_back_to_a_received_message_does_not_deliver_it_again) {
    uint64_t second = geometry_of(4096).cells_offset + (uint64_t)(FIRST_CELL + 1) * CELL_BYTES;
    make_damaged(second + offsetof(node, next), FIRST_CELL);
    tandem_fifo *fifo = open_fifo("q", 0);
    sequence s = {0, NO_ID};
    size_t acknowledged;
    CHECK_OK(tandem_fifo_drain(fifo, expect_next, &s, SIZE_MAX, &acknowledged, 0));
    CHECK_EQ(acknowledged, 2);
    CHECK_EQ(tandem_fifo_drain(fifo, expect_next, &s, SIZE_MAX, &acknowledged, 0), TANDEM_BAD_FILE);
    tandem_fifo_close(fifo);
}

TEST(what_is_not_a_fifos_file_is_refused_without_hanging) {
    tandem_ring_close(open_ring("ring", TANDEM_SENDER, 64));
    CHECK_OK(mkfifo(path_of("pipe"), 0600));
    CHECK_OK(mkdir(path_of("folder"), 0700));
    check_refused("ring", DEFAULTS, TANDEM_BAD_FILE, "it is a ring, not a FIFO");
    check_refused("pipe", DEFAULTS, TANDEM_BAD_FILE, "not a regular file");
    check_refused("folder", DEFAULTS, TANDEM_BAD_FILE, "directory");
}

TEST(a_forbidden_file_or_folder_is_refused) {
    enum {
        NOBODY = 65534
    };
    make_fifo_of_three();
    CHECK_OK(chmod(path_of("q"), 0400));
    CHECK_OK(chmod(path_of(""), 0555));
    bool is_root = geteuid() == 0;
    CHECK(!is_root || seteuid(NOBODY) == 0);
    check_refused("q", DEFAULTS, TANDEM_DENIED, "Permission denied");
    check_refused("new", DEFAULTS, TANDEM_DENIED, "Permission denied");
    CHECK(!is_root || seteuid(0) == 0);
    CHECK_OK(chmod(path_of(""), 0700));
}

/* Mounts a small file system that only this process sees. */
static void mount_private(const char *folder, const char *options) {
    if (unshare(CLONE_NEWNS) != 0 || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0 ||
        mount("none", folder, "tmpfs", 0, options) != 0) {
        skip_outside_ci("mounting a file system needs root");
    }
}

static void fill_disk(void) {
    int hog = open(path_of("hog"), O_WRONLY | O_CREAT, 0600);
    for (char block[4096] = {1}; write(hog, block, sizeof block) > 0;) {
    }
}

TEST(a_full_disk_refuses_a_new_queue_and_cannot_hurt_an_old_one) {
    need_fifos();
    mount_private(path_of(""), "size=4m");
    check_refused("big", DEFAULTS, TANDEM_NO_SPACE, "its folder has 4 MiB free");
    CHECK_EQ(files_in_folder(), 0);

    tandem_fifo *fifo = open_fifo("q", 256 << 10);
    fill_disk();
    for (uint32_t id = 0; id < 2000; id++) {
        CHECK_OK(offer_id(fifo, id, 1000, TANDEM_NO_WAIT));
        CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), id);
    }
    tandem_fifo_close(fifo);
}

TEST(a_reader_does_not_fault_on_holes_that_full_memory_cannot_fill) {
    need_fifos();
    mount_private(path_of(""), "size=4m");
    tandem_fifo_close(open_fifo("q", 4096));
    int file = open(path_of("q"), O_WRONLY);
    CHECK_OK(fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 128 << 10, 128 << 10));
    CHECK_OK(close(file));
    fill_disk();
    CHECK_EQ(tandem_queue_check("q", 0, NULL), TANDEM_NO_SPACE);
    CHECK_OK(truncate(path_of("hog"), 0));
    check_sound("q");
}

TEST(the_default_folder_is_private_and_someone_elses_is_not_trusted) {
    need_fifos();
    mount_private("/dev/shm", "size=4m");
    CHECK_OK(unsetenv("TANDEM_DIR"));
    tandem_fifo_close(open_fifo("q", 64));
    char folder[100];
    struct stat about;
    CHECK_OK(tandem_queue_directory(folder, sizeof folder));
    CHECK_OK(stat(folder, &about));
    CHECK_EQ(about.st_mode & 0777, 0700);
    CHECK_OK(chown(folder, 12345, 12345));
    check_refused("q", DEFAULTS, TANDEM_DENIED, "not a private folder");
}

static void die_holding_a_message(void *unused) {
    tandem_fifo *fifo = open_fifo("q", 0);
    at_point("receive.holding", 1, die, unused);
    poll_id(fifo, TANDEM_NO_WAIT);
}

/* The namespace's first process cannot be killed from inside, so the victim is its second. */
static void outlive_victim(void *unused) {
    CHECK_EQ(getpid(), 1);
    CHECK_EQ(await_child(spawn(die_holding_a_message, unused)), KILLED);
}

static void run_in_container(void *unused) {
    CHECK_OK(unshare(CLONE_NEWPID));
    CHECK_EQ(await_child(spawn(outlive_victim, unused)), EXITED);
}

TEST(a_death_in_another_pid_namespace_is_noticed) {
    make_fifo_of_three();
    if (unshare(CLONE_NEWNS) != 0) {
        skip_outside_ci("namespaces need root");
    }
    CHECK_EQ(await_child(spawn(run_in_container, NULL)), EXITED);
    CHECK_EQ(stats_of("q").messages, 3);
    check_sound("q");
    CHECK_EQ(stats_of("q").recoveries, 1);
}

typedef struct creator {
    const char *point;
    void (*action)(void *);
} creator;

static void create_and_send(void *context) {
    creator *c = context;
    at_point(c->point, 1, c->action, NULL);
    CHECK_OK(offer_id(open_fifo("q", 4096), 1, 8, TANDEM_NO_WAIT));
}

static const char *const CREATION[] = {"create.opened", "create.reserved", "create.written",
                                       "create.named"};

TEST(a_killed_creator_leaves_nothing_or_a_whole_queue) {
    need_fifos();
    for (size_t i = 0; i < COUNT_OF(CREATION); i++) {
        CHECK_EQ(await_child(spawn(create_and_send, &(creator){CREATION[i], die})), KILLED);
        CHECK_EQ(files_in_folder(), i == COUNT_OF(CREATION) - 1);
    }
    check_sound("q");
}

TEST(a_stopped_creator_and_its_contender_end_up_in_the_same_queue) {
    need_fifos();
    for (size_t i = 0; i < COUNT_OF(CREATION); i++) {
        pid_t slow = spawn(create_and_send, &(creator){CREATION[i], stop});
        CHECK_EQ(await_child(slow), STOPPED);
        tandem_fifo *fifo = open_fifo("q", 4096);
        CHECK_OK(kill(slow, SIGCONT));
        CHECK_EQ(await_child(slow), EXITED);
        CHECK_EQ(poll_id(fifo, TANDEM_NO_WAIT), 1);
        tandem_fifo_close(fifo);
        CHECK_OK(tandem_queue_remove("q", 0, NULL));
    }
}
