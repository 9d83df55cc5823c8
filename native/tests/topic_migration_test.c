/* Opening a topic of format 2. FrozenFilesTest has files that a release wrote, and these are made
 * here so that they can be larger, and so that every CPU has some. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "queue/file.h"
#include "support/points.h"
#include "support/topics.h"
#include "tandem/jobs.h"
#include "topic/format.h"

enum {
    OLD_HEAD_BYTES = 720896,
    RINGS = 3,
    LENGTH = 16000,
    HOLD_START = 2,
    HOLD_MESSAGES = 3,
    CURSOR = 7 /* another receiver has acknowledged two more */
};

static void put(int file, uint64_t offset, const void *data, size_t bytes) {
    CHECK_EQ(pwrite(file, data, bytes, (off_t)offset), bytes);
}

static void put_word(int file, uint64_t offset, uint64_t word) {
    put(file, offset, &word, sizeof word);
}

static uint64_t cursor_after(uint32_t messages) {
    return moved(0, messages, messages * record_bytes(LENGTH));
}

static uint32_t messages_in_ring(uint32_t capacity) {
    return capacity / record_bytes(LENGTH);
}

/* Its rings are full. The group "g" has a dead receiver, which was handling its second message. */
static void write_old_topic(uint32_t capacity) {
    need_topics();
    unlink(path_of(TOPIC));
    int file = open(path_of(TOPIC), O_RDWR | O_CREAT, 0600);
    CHECK_OK(ftruncate(file, OLD_HEAD_BYTES + (off_t)RINGS * capacity));
    identity id = {{0}, BYTE_ORDER_MARK, 2, TANDEM_TOPIC, capacity, OLD_HEAD_BYTES, 1, 0};
    memcpy(id.magic, FILE_MAGIC, sizeof id.magic);
    id.checksum = checksum_of(&id);
    put(file, 0, &id, sizeof id);
    put(file, 520, (uint64_t[]){1, RINGS, 1, 1}, 4 * sizeof(uint64_t));
    put_word(file, 1024, generation_of(0, 0));
    put(file, 663552, "g", 1);
    uint32_t count = messages_in_ring(capacity);
    for (uint32_t ring = 0; ring < RINGS; ring++) {
        for (uint32_t i = 0; i < count; i++) {
            uint64_t record[1 + LENGTH / 8] = {header_at(cursor_after(i), LENGTH)};
            write_message(record + 1, ring * count + i, LENGTH);
            put(file, OLD_HEAD_BYTES + (uint64_t)ring * capacity + bytes_in(cursor_after(i)),
                record, sizeof record);
        }
        put_word(file, 4096 + 128 * ring, cursor_after(count));
        put_word(file, 4096 + 128 * ring + 64, capacity);
    }
    put_word(file, 135168, cursor_after(CURSOR));
    uint64_t hold =
        UINT64_C(1) << 48 | (uint64_t)HOLD_MESSAGES << 32 | bytes_in(cursor_after(HOLD_START));
    put(file, 69632, (uint64_t[]){hold, generation_of(0, 0), 1}, 3 * sizeof(uint64_t));
    put_word(file, 69632 + 64, cursor_after(HOLD_START + 1) | 1);
    CHECK_OK(close(file));
}

typedef struct audit {
    tandem_topic *member;
    uint32_t next;
} audit;

static bool check_message(void *context, const void *data, size_t length) {
    audit *a = context;
    CHECK_EQ(tandem_topic_attempt(a->member), a->next == HOLD_START + 1 ? 2 : 1);
    CHECK_EQ(read_message(data, length), a->next++);
    return true;
}

static void check_whole(uint32_t capacity) {
    check_sound(TOPIC);
    uint32_t sent = RINGS * messages_in_ring(capacity);
    CHECK_EQ(stats_of(TOPIC).messages, sent - HOLD_START);
    audit a = {open_member_with("g", TANDEM_MUST_EXIST), HOLD_START};
    size_t count;
    CHECK_OK(tandem_topic_drain(a.member, check_message, &a, SIZE_MAX, &count, 0));
    CHECK_EQ(a.next, sent);
    CHECK_EQ(tandem_topic_missed(a.member), 0);
    CHECK_EQ(stats_of(TOPIC).recoveries, 1);
    tandem_topic_close(a.member);
}

static uint32_t version_of_file(void) {
    identity id;
    int file = open(path_of(TOPIC), O_RDONLY);
    CHECK_EQ(read(file, &id, sizeof id), sizeof id);
    CHECK_OK(close(file));
    return id.version;
}

TEST(reading_an_old_topic_leaves_it_as_it_is_and_opening_it_upgrades_it) {
    write_old_topic(1 << 17);
    check_sound(TOPIC);
    CHECK_EQ(version_of_file(), 2);
    check_whole(1 << 17);
    CHECK_EQ(version_of_file(), 3);
}

static void migrate_and_die(void *nth) {
    at_point(NULL, *(unsigned *)nth, die, NULL);
    CHECK_OK(tandem_topic_create_group(TOPIC, "g", NULL, NULL));
}

/* Each ring is longer than the distance that it moves, so it overwrites its own old place. */
TEST(a_kill_at_any_step_of_the_migration_loses_nothing) {
    const char *stride = getenv("TANDEM_TEST_STRIDE");
    record_fired_points();
    for (unsigned nth = 1;; nth += stride != NULL ? 7 : 1) {
        write_old_topic(1 << 22);
        if (await_child(spawn(migrate_and_die, &nth)) == EXITED) {
            break;
        }
        await_child(spawn(migrate_and_die, &(unsigned){2})); /* and so does its successor */
        check_whole(1 << 22);
    }
    CHECK(has_fired_at("migration.identifying") && has_fired_at("migration.stepping") &&
          has_fired_at("migration.stepped"));
}

static void open_and_close(void *unused, unsigned number) {
    (void)unused;
    (void)number;
    tandem_topic_close(open_watcher());
}

TEST(several_may_open_an_old_topic_at_once) {
    write_old_topic(1 << 22);
    run_threads(4, open_and_close, NULL);
    check_whole(1 << 22);
}

TEST(a_topic_that_an_old_process_has_open_is_refused_with_the_cause) {
    write_old_topic(1 << 17);
    int file = open(path_of(TOPIC), O_RDWR);
    struct flock lock = {.l_type = F_WRLCK, .l_start = 1024, .l_len = 1}; /* a watcher's */
    CHECK_OK(fcntl(file, F_OFD_SETLK, &lock));
    tandem_topic *topic;
    tandem_error error;
    CHECK_EQ(tandem_topic_open_sender(TOPIC, NULL, &topic, &error), TANDEM_BUSY);
    CHECK(strstr(error.message, "older Tandem has it open") != NULL);
    CHECK_EQ(version_of_file(), 2);
    CHECK_OK(close(file));
    check_whole(1 << 17);
}
