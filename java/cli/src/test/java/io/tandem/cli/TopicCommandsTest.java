package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class TopicCommandsTest extends Shell {
  private static final String UNTIL_OPEN =
      "until tandem stat t --json | grep -q '\"peers\":1'; do :; done\n";

  @Test
  @Tag("slow")
  void everyGroupGetsEveryLineThroughASmallerRing() throws Exception {
    setUp(
        "create queues/t --topic --capacity 64K",
        "recv queues/t --group a --count 0",
        "recv queues/t --group b --count 0");
    output(
        """
        seq 200000 > in
        tandem recv t --group a --count 200000 > a &
        tandem recv t --group b --count 200000 > b &
        tandem send t in; wait; cmp in a; cmp in b
        """);
  }

  @Test
  void createMakesPartitionsAndGroupsAndSendChoosesByKey() throws Exception {
    setUp(
        "create queues/t --topic --capacity 1K --partitions 61 --group a --group b",
        "create queues/t --group c");
    Path file = queues.resolve("t");
    printed("send", file, Files.write(folder.resolve("in"), List.of("buy")), "--key", "café");
    QueueStats stats = Queues.stats(file);
    assertEquals(List.of("a", "b", "c"), stats.groups().stream().map(g -> g.name()).toList());
    assertEquals(List.of(29), stats.senders().stream().map(s -> s.ring()).toList());
    assertContains(printed("stat", file), "partitions          61", "PARTITION");
  }

  @Test
  void optionsForATopicAreRefusedElsewhereAndLeaveNothing() throws Exception {
    setUp("create queues/q");
    for (String line :
        List.of(
            "create queues/t --partitions 2",
            "create queues/t --topic --partitions 65",
            "create queues/t --topic --overwrite --group a",
            "create queues/t --group a --capacity 1K",
            "create queues/q --group a",
            "send queues/q /dev/null --key k",
            "recv queues/t --latest",
            "recv queues/t --temporary")) {
      assertFails(callLine(line), ExitCode.USAGE);
    }
    assertFails(callLine("create queues/t --group a"), ExitCode.NOT_FOUND);
    assertFails(callLine("send queues/t /dev/null --key k"), ExitCode.NOT_FOUND);
    assertFalse(Files.exists(queues.resolve("t")));
  }

  @Test
  @Tag("slow")
  void aNewGroupGetsTheHistoryOrTheLatestAndMayBeTemporary() throws Exception {
    topic("t", "a", numbers(3));
    assertEquals(
        "1\n2\n3\n1\n2\n3\n",
        output(
            """
            tandem recv t --group a --count 3
            tandem recv t --group b --temporary --timeout 0
            tandem recv t --group b --temporary --latest --timeout 0
            """));
    assertEquals(1, Queues.stats(queues.resolve("t")).groups().size());
  }

  @Test
  @Tag("slow")
  void recvWithAGroupCreatesATopicThatKeepsWhatCannotBeWritten() throws Exception {
    setUp("recv queues/t --group a --count 0");
    call("send", queues.resolve("t"), Files.write(folder.resolve("in"), List.of(numbers(3))));
    assertFails("tandem recv t --group a > /dev/full", ExitCode.FAILED, "still in the queue");
    assertEquals("1\n2\n3\n", output("tandem recv t --group a --timeout 0"));
  }

  @Test
  @Tag("slow")
  void statNamesTheSlowGroupUntilItIsRemoved() throws Exception {
    topic("t", "slow \"one\"", numbers(16));
    assertEquals(
        """
        slowest_group       slow "one"

        SENDER  STATE     MESSAGES        USED  FILL        SENT
        0       closed          16       256 B   25%          16

        GROUP       RECEIVERS         LAG       KEEPS   IN_FLIGHT
        fast                0           1        16 B           0
        slow "one"          0          16       256 B           0
        {"name":"t","kind":"topic","messages":1,"bytes":16,"capacity":1024,"max_message_length":504,\
        "sent":16,"received":15,"peers":0,"recoveries":0,"in_flight":0,"slowest_group":"fast",\
        "senders":[{"ring":0,"open":false,"messages":1,"bytes":16,"sent":16}],\
        "groups":[{"name":"fast","receivers":0,"lag":1,"lag_bytes":16,"in_flight":0}],"holders":[]}
        """,
        output(
            """
            tandem recv t --group fast --count 15 > /dev/null
            tandem stat t | tail -n +12; tandem rm t --group 'slow "one"'; tandem stat t --json
            """));
  }

  @Test
  @Tag("slow")
  void aTopicIsListedCheckedClearedAndRemoved() throws Exception {
    setUp("create queues/q", "recv queues/t --group a --count 0");
    assertEquals(
        """
        NAME  KIND     MESSAGES        USED       CAPACITY  PEERS
        q     fifo            0         0 B         16 MiB      0
        t     topic           2        32 B  16 MiB/sender      0
        t: ok
        t: discarded 2
        q
        """,
        output(
            """
            seq 2 | tandem send t
            tandem ls; tandem check t; tandem clear t; tandem recv t --group a --timeout 0
            tandem rm t; ls queues
            """));
  }

  @Test
  @Tag("slow")
  void tailPrintsWhatIsNewAndTakesNothing() throws Exception {
    assertEquals(
        new Result(0, "12-\nold\n1\n2\n3\n", "tandem: created the group \"a\" of \"t\"\n"),
        run(
            "tandem create t --topic; echo old | tandem send t; tandem tail t --count 2 --raw &\n"
                + UNTIL_OPEN
                + "seq 3 | tandem send t; wait $!; echo -; tandem recv t --group a --timeout 0"));
  }

  @Test
  @Tag("slow")
  void aLappedTailReportsExactlyWhatItMissed() throws Exception {
    output(
        "tandem create t --topic --overwrite --capacity 1K; tandem tail t > out 2> err &\n"
            + UNTIL_OPEN
            + """
            kill -STOP $!; seq 10000 | tandem send t; kill -CONT $!
            echo last | tandem send t
            until grep -q last out && test -s err; do sleep 0.05; done
            """);
    long missed = 0;
    for (String report : Files.readAllLines(folder.resolve("err"))) {
      assertTrue(report.matches("tandem: missed \\d+ messages?"), report);
      missed += Long.parseLong(report.replaceAll("\\D", ""));
    }
    List<String> printed = Files.readAllLines(folder.resolve("out"));
    assertEquals(10_001, printed.size() + missed);
  }

  @Test
  void aRefusedCommandLeavesNoQueue() throws Exception {
    assertFails(callLine("create queues/t --overwrite"), ExitCode.USAGE, "add --topic");
    assertFails(callLine("create queues/t --topic --ring"), ExitCode.USAGE, "not both");
    assertFails(
        callLine("create queues/t --topic --capacity 2G"), ExitCode.USAGE, "limit of 1 GiB");
    assertFails(callLine("recv queues/t --group="), ExitCode.USAGE, "group");
    assertFails(callLine("tail queues/t"), ExitCode.NOT_FOUND, "no such queue");
    assertFails(callLine("rm queues/t --group a"), ExitCode.NOT_FOUND, "no such queue");
    assertEquals("", output("mkdir -p queues; ls -A queues"));
  }

  @Test
  void theWrongKindIsToldWhatToDo() throws Exception {
    setUp(
        "create queues/t --topic",
        "create queues/q",
        "create queues/r --ring",
        "create queues/live --topic --overwrite");
    assertFails(callLine("create queues/t --topic"), ExitCode.EXISTS, "already exists");
    assertFails(
        callLine("send queues/t /dev/null --front"), ExitCode.USAGE, "is a topic; leave it out");
    assertFails(callLine("recv queues/t"), ExitCode.USAGE, "add --group");
    assertFails(callLine("recv queues/q --group a"), ExitCode.USAGE, "is a FIFO; leave it out");
    assertFails(callLine("tail queues/r"), ExitCode.USAGE, "is a ring; tandem recv");
    assertFails(callLine("rm queues/q --group a"), ExitCode.USAGE, "--group needs a topic");
    assertFails(callLine("recv queues/live --group a"), ExitCode.USAGE, "has no groups");
    assertEquals("live\nq\nr\nt\n", output("ls queues"));
  }

  @Test
  @Tag("slow")
  void aGroupThatIsMissingOrInUseIsNotRemoved() throws Exception {
    setUp("create queues/t --topic");
    assertFails(callLine("rm queues/t --group a"), ExitCode.NOT_FOUND, "group");
    assertFails(
        """
        tandem recv t --group a &
        until tandem stat t --json | grep -q '"receivers":1'; do :; done; tandem rm t --group a
        """,
        ExitCode.BUSY,
        "receiver");
  }
}
