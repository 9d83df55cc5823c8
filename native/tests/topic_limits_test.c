/* What opening a topic refuses, and what its handles cost. */
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "support/topics.h"
#include "topic/format.h"

static tandem_topic *handles[MAX_RINGS + MAX_SLOTS];
static tandem_topic *refused;
static tandem_error error;

static void check_refusal(tandem_status status, tandem_status expected, const char *words) {
    CHECK_EQ(status, expected);
    if (strstr(error.message, words) == NULL) {
        check_failed(__FILE__, __LINE__, error.message);
    }
}

static uint64_t file_bytes(void) {
    struct stat about;
    CHECK_OK(stat(path_of(TOPIC), &about));
    return (uint64_t)about.st_size;
}

static void count_group(void *count, const tandem_group_stats *group) {
    (void)group;
    ++*(unsigned *)count;
}

static unsigned groups(void) {
    unsigned count = 0;
    CHECK_OK(tandem_topic_inspect(TOPIC, 0, NULL, count_group, &count, NULL));
    return count;
}

TEST(a_topic_takes_512_senders_and_names_the_limit) {
    for (uint32_t i = 0; i < 512; i++) {
        handles[i] = open_sender(64, 0);
        send_ids(handles[i], i, i + 1);
    }
    check_refusal(tandem_topic_open_sender(TOPIC, NULL, &refused, &error), TANDEM_BUSY,
                  "512 senders");
    tandem_topic_close(handles[300]);
    handles[300] = open_sender(0, 0);
    tandem_topic *member = open_member("g");
    CHECK_EQ(drain_from(member, 0), 512);
    tandem_topic_close(member);
    close_each(handles, 512);
}

TEST(a_topic_takes_128_groups_and_names_the_limit) {
    tandem_topic *sender = open_sender(SMALL, 0);
    for (int i = 0; i < 128; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "g%d", i);
        handles[i] = open_member(name);
    }
    check_refusal(tandem_topic_open_receiver(TOPIC, "more", NULL, &refused, &error), TANDEM_BUSY,
                  "128 groups");
    tandem_topic_close(handles[77]);
    drop_group("g77");
    handles[77] = open_member("more");
    send_ids(sender, 0, LAP);
    for (int i = 0; i < 128; i++) {
        CHECK_EQ(fill(sender, LAP), LAP);
        CHECK_EQ(drain_from(handles[i], 0), LAP);
    }
    CHECK_EQ(fill(sender, LAP), 2 * LAP);
    tandem_topic_close(sender);
    close_each(handles, 128);
}

TEST(a_topic_takes_512_receivers_and_names_the_limit) {
    tandem_topic *sender = open_sender(SMALL, 0);
    for (int i = 0; i < 512; i++) {
        handles[i] = open_member("g");
    }
    check_refusal(tandem_topic_open_receiver(TOPIC, "new", NULL, &refused, &error), TANDEM_BUSY,
                  "512 receivers");
    check_refusal(tandem_topic_open_receiver(TOPIC, "g", NULL, &refused, &error), TANDEM_BUSY,
                  "512 receivers");
    CHECK_EQ(groups(), 1);
    send_ids(sender, 0, 10);
    refuse(handles[5], 0, 2, 8);
    refuse(handles[5], 2, 4, 8);
    tandem_topic_close(handles[5]);
    handles[5] = open_member("g");
    CHECK_EQ(drain_from(handles[5], 4), 10);
    tandem_topic_close(sender);
    close_each(handles, 512);
}

static void open_all_slots_and_die(void *unused) {
    (void)unused;
    for (int i = 0; i < MAX_SLOTS; i++) {
        open_member("dead");
    }
    (void)raise(SIGKILL);
}

TEST(the_slots_of_one_groups_dead_receivers_serve_another_group) {
    need_topics();
    CHECK_EQ(await_child(spawn(open_all_slots_and_die, NULL)), KILLED);
    tandem_topic_close(open_member("g"));
}

TEST(a_topic_with_partitions_takes_fewer_senders_and_names_the_limit) {
    for (uint32_t i = 0; i < 8; i++) {
        handles[i] = open_sender(64, TANDEM_PARTITIONS(64));
        for (uint32_t partition = 0; partition < 64; partition++) {
            send_ids(part_of(handles[i], partition), 64 * i + partition, 64 * i + partition + 1);
        }
    }
    check_refusal(tandem_topic_open_sender(TOPIC, NULL, &refused, &error), TANDEM_BUSY,
                  "8 senders");
    CHECK_EQ(stats_of(TOPIC).peers, 8);
    tandem_topic *member = open_member("g");
    CHECK_EQ(drain_from(member, 0), 512);
    tandem_topic_close(member);
    close_each(handles, 8);
}

static uint32_t locks_tried;

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*): the linker chooses these names. */
int __real_fcntl64(int file, int command, ...);
int __wrap_fcntl64(int file, int command, ...);

int __wrap_fcntl64(int file, int command, ...) {
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    locks_tried += command == F_OFD_SETLK;
    return __real_fcntl64(file, command, argument);
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*) */

static void *many[MAX_HANDLES];

/* Emulators and sanitizers stop short of the limit. */
static uint32_t prepare_for_many(void) {
    if (getenv("TANDEM_TEST_STRIDE") != NULL) {
        return 200;
    }
    struct rlimit files;
    CHECK_OK(getrlimit(RLIMIT_NOFILE, &files));
    if (files.rlim_max < MAX_HANDLES + 100) {
        skip_outside_ci("it may not open enough files");
    }
    files.rlim_cur = files.rlim_max;
    CHECK_OK(setrlimit(RLIMIT_NOFILE, &files));
    return MAX_HANDLES;
}

TEST(ten_thousand_watchers_open_with_a_few_tries_each) {
    uint32_t count = prepare_for_many();
    for (uint32_t i = 0; i < count; i++) {
        many[i] = open_watcher();
    }
    CHECK(locks_tried >= count && locks_tried < 20 * count);
    if (count == MAX_HANDLES) {
        check_refusal(tandem_topic_open_watcher(TOPIC, NULL, &refused, &error), TANDEM_BUSY,
                      "10000 watchers");
    }
    for (uint32_t i = 0; i < count; i++) {
        tandem_topic_close(many[i]);
    }
}

TEST(ten_thousand_handles_on_a_fifo_open_with_a_few_tries_each) {
    uint32_t count = prepare_for_many();
    for (uint32_t i = 0; i < count; i++) {
        many[i] = open_fifo("f", 4096);
    }
    CHECK(locks_tried >= count && locks_tried < 20 * count);
    CHECK_OK(offer_id(many[count - 1], 7, USUAL, 0));
    CHECK_EQ(poll_id(many[count / 2], 0), 7);
    if (count == MAX_HANDLES) {
        tandem_fifo *fifo;
        check_refusal(tandem_fifo_open("f", NULL, &fifo, &error), TANDEM_BUSY, "10000 times");
    }
    for (uint32_t i = 0; i < count; i++) {
        tandem_fifo_close(many[i]);
    }
}

/* Emulators and sanitizers try one in $TANDEM_TEST_STRIDE. */
TEST(ten_thousand_senders_in_turn_leave_the_file_no_larger) {
    const char *stride = getenv("TANDEM_TEST_STRIDE");
    uint32_t senders = 10000 / (stride != NULL ? (uint32_t)strtoul(stride, NULL, 10) : 1);
    tandem_topic_close(open_sender(SMALL, 0));
    uint64_t bytes = file_bytes();
    tandem_topic *member = open_member("g");
    for (uint32_t id = 0; id < senders; id++) {
        tandem_topic *sender = open_sender(0, 0);
        send_ids(sender, id, id + 1);
        tandem_topic_close(sender);
        if (id % LAP == LAP - 1) {
            CHECK_EQ(drain_from(member, id + 1 - LAP), id + 1);
        }
    }
    CHECK_EQ(file_bytes(), bytes);
    CHECK_EQ(stats_of(TOPIC).recoveries, 0);
    tandem_topic_close(member);
}

TEST(a_sender_passes_over_a_full_ring_for_a_free_one_with_room) {
    tandem_topic *first = open_sender(SMALL, 0);
    tandem_topic_close(open_sender(0, 0));
    fill(first, 0);
    tandem_topic_close(first);
    tandem_topic *next = open_sender(0, 0);
    CHECK_EQ(fill(next, 0), LAP);
    CHECK_EQ(file_bytes(), ring_offset(SMALL, 2));
    tandem_topic_close(next);
}

static bool is_folder_full;

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*): the linker chooses these names. */
int __real_fstatvfs64(int file, struct statvfs *disk);
int __wrap_fstatvfs64(int file, struct statvfs *disk);

int __wrap_fstatvfs64(int file, struct statvfs *disk) {
    int result = __real_fstatvfs64(file, disk);
    if (is_folder_full) {
        disk->f_blocks = 1;
        disk->f_bavail = 0;
    }
    return result;
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*) */

TEST(with_no_space_for_a_ring_only_the_new_sender_fails) {
    tandem_topic *sender = open_sender(SMALL, 0);
    uint64_t bytes = file_bytes();
    is_folder_full = true;
    check_refusal(tandem_topic_open_sender(TOPIC, NULL, &refused, &error), TANDEM_NO_SPACE,
                  "MiB free");
    is_folder_full = false;
    struct rlimit usual;
    CHECK_OK(getrlimit(RLIMIT_FSIZE, &usual));
    CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    CHECK_OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, usual.rlim_max}));
    tandem_status status = tandem_topic_open_sender(TOPIC, NULL, &refused, &error);
    CHECK_OK(setrlimit(RLIMIT_FSIZE, &usual));
    check_refusal(status, TANDEM_NO_SPACE, "ring");
    CHECK_EQ(file_bytes(), bytes);
    CHECK_EQ(stats_of(TOPIC).peers, 1);
    send_ids(sender, 0, 3);
    tandem_topic *member = open_member("g");
    CHECK_EQ(drain_from(member, 0), 3);
    close_all(sender, member, open_sender(0, 0));
}

/* The file has such a hole when two senders race for the last space, and the later ring gets it. */
TEST(a_ring_beyond_a_hole_can_be_read_in_a_full_folder) {
    tandem_topic *loser = open_sender(SMALL, 0);
    tandem_topic *winner = open_sender(0, 0);
    tandem_topic_close(loser);
    int file = open(path_of(TOPIC), O_RDWR);
    CHECK_OK(fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, FIRST_RING_OFFSET,
                       ring_stride(SMALL)));
    CHECK_OK(close(file));
    is_folder_full = true;
    send_ids(winner, 0, 3);
    tandem_topic *member = open_member("g");
    CHECK_EQ(drain_from(member, 0), 3);
    close_all(winner, member);
}

TEST(bad_names_and_options_are_refused_and_leave_no_file) {
    need_topics();
    char longest[257] = {0};
    memset(longest, 'x', 256);
    const char *names[] = {NULL, "", longest, "a\nb", "\x7f"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        check_refusal(tandem_topic_open_receiver(TOPIC, names[i], NULL, &refused, &error),
                      TANDEM_INVALID, "group's name");
        CHECK_EQ(tandem_topic_remove_group(TOPIC, names[i], 0, NULL), TANDEM_INVALID);
    }
    const tandem_queue_options options[] = {{TANDEM_TOPIC_MAX_CAPACITY + 1, 0, 0},
                                            {0, 01000, 0},
                                            {0, 0, TANDEM_PARTITIONS(TANDEM_MAX_PARTITIONS + 1)},
                                            {0, 0, TANDEM_MUST_EXIST | TANDEM_MUST_CREATE}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        CHECK_EQ(tandem_topic_open_sender(TOPIC, &options[i], &refused, NULL), TANDEM_INVALID);
    }
    CHECK_EQ(tandem_topic_open_watcher("a/b", NULL, &refused, NULL), TANDEM_INVALID);
    tandem_queue_options existing = {0, 0, TANDEM_MUST_EXIST};
    CHECK_EQ(tandem_topic_open_watcher(TOPIC, &existing, &refused, NULL), TANDEM_NOT_FOUND);
    CHECK_EQ(tandem_topic_remove_group(TOPIC, "g", 0, NULL), TANDEM_NOT_FOUND);
    CHECK_EQ(tandem_topic_inspect(TOPIC, 0, NULL, NULL, NULL, NULL), TANDEM_NOT_FOUND);
    CHECK(access(path_of(TOPIC), F_OK) != 0);
    close_all(open_member(longest + 1), open_member(longest + 2), open_member("./caf\xc3\xa9 "));
    drop_group(longest + 1);
    CHECK_EQ(groups(), 2);
}

TEST(kinds_do_not_mix) {
    need_topics();
    tandem_queue_options overwriting = {SMALL, 0, TANDEM_OVERWRITE};
    tandem_ring *ring;
    CHECK_EQ(tandem_ring_open(TOPIC, TANDEM_SENDER, &overwriting, &ring, NULL), TANDEM_INVALID);
    CHECK_EQ(tandem_topic_open_receiver(TOPIC, "g", &overwriting, &refused, NULL), TANDEM_INVALID);
    tandem_topic_close(open_sender(SMALL, TANDEM_MUST_CREATE));
    check_refusal(tandem_topic_open_sender(TOPIC, &overwriting, &refused, &error), TANDEM_INVALID,
                  "does not overwrite");
    check_refusal(tandem_ring_open(TOPIC, TANDEM_SENDER, NULL, &ring, &error), TANDEM_BAD_FILE,
                  "it is a topic");
    CHECK_OK(tandem_queue_remove(TOPIC, 0, NULL));
    tandem_topic_close(open_sender(SMALL, TANDEM_OVERWRITE));
    check_refusal(tandem_topic_open_receiver(TOPIC, "g", NULL, &refused, &error), TANDEM_INVALID,
                  "no groups");
    tandem_ring_close(open_ring("r", TANDEM_SENDER, SMALL));
    check_refusal(tandem_topic_open_watcher("r", NULL, &refused, &error), TANDEM_BAD_FILE,
                  "it is a ring");
}

static void damage(size_t offset, uint64_t word) {
    int file = open(path_of(TOPIC), O_RDWR);
    CHECK_EQ(pwrite(file, &word, sizeof word, (off_t)offset), sizeof word);
    CHECK_OK(close(file));
}

/* Odd cursors look unstarted, but no process would ever start these. */
TEST(a_cursor_that_cannot_be_started_is_corruption_and_not_a_full_ring) {
    tandem_topic *sender = open_sender(SMALL, 0);
    damage(offsetof(topic_file, cursors[RETENTION_ROW]), generation_of(0, 0));
    CHECK_EQ(topic_offer_id(sender, 0, USUAL, 0), TANDEM_BAD_FILE);
    tandem_topic_close(open_member("g")); /* it starts at its own generation */
    CHECK_EQ(topic_offer_id(sender, 0, USUAL, 0), TANDEM_BAD_FILE);
    damage(offsetof(topic_file, cursors[RETENTION_ROW]), 0);
    damage(offsetof(topic_file, cursors[0]), generation_of(1, 0));
    CHECK_EQ(topic_offer_id(sender, 0, USUAL, 0), TANDEM_BAD_FILE);
    tandem_topic_close(sender);
}

typedef struct inheritance {
    tandem_ring *ring;
    tandem_fifo *fifo;
} inheritance;

static void close_inherited(void *context) {
    inheritance *all = context;
    close_each(handles, 3);
    tandem_ring_close(all->ring);
    tandem_fifo_close(all->fifo);
}

static void open_sender_and_die(void *unused) {
    (void)unused;
    handles[0] = open_sender(0, 0);
    (void)raise(SIGKILL);
}

TEST(a_forked_childs_close_leaves_its_parents_liveness_locks_alone) {
    handles[0] = open_sender(SMALL, 0);
    handles[1] = open_member("g");
    handles[2] = open_watcher();
    inheritance all = {open_ring("r", TANDEM_SENDER, SMALL),
                       tandem_cpu_has(TANDEM_CPU_ATOMIC128) ? open_fifo("f", 8192) : NULL};
    CHECK_EQ(await_child(spawn(close_inherited, &all)), EXITED);
    CHECK_EQ(stats_of(TOPIC).peers, 3);
    CHECK_EQ(stats_of("r").peers, 1);
    CHECK(all.fifo == NULL || stats_of("f").peers == 1);
    CHECK_EQ(tandem_topic_remove_group(TOPIC, "g", 0, NULL), TANDEM_BUSY);
    send_ids(handles[0], 0, 3);
    CHECK_EQ(await_child(spawn(open_sender_and_die, NULL)), KILLED);
    CHECK_EQ(file_bytes(), ring_offset(SMALL, 2)); /* it could not take the parent's ring */
    refuse(handles[1], 0, 1, 3);
    CHECK_EQ(drain_from(handles[1], 1), 3);
    close_inherited(&all);
}
