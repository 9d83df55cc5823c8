package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.tandem.ipc.Queues;
import io.tandem.ipc.Ring;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class AdminTest extends Shell {
  @Test
  @Tag("slow")
  void aQueueIsCreatedInspectedClearedAndRemoved() throws Exception {
    assertEquals(
        """
        660
        NAME    KIND    MESSAGES        USED    CAPACITY  PEERS
        orders  fifo           2       128 B     1.5 MiB      0
        ticks   ring           0         0 B      16 MiB      0
        {"name":"orders","kind":"fifo","messages":2,"bytes":128,"capacity":1572864,\
        "max_message_length":1048576,"sent":2,"received":0,"peers":0,"recoveries":0,\
        "in_flight":0,"holders":[]}
        orders: ok
        orders: discarded 2
        received            2
        ticks
        """,
        output(
            """
            umask 077; tandem create orders --capacity 1.5M --mode 0660; stat -c %a queues/orders
            tandem create ticks --ring; seq 2 | tandem send orders
            tandem ls; tandem stat orders --json; tandem check orders; tandem clear orders
            tandem stat orders | grep received; tandem rm orders; ls queues
            """));
  }

  @Test
  @Tag("slow")
  void aNameIsTextEvenInTheCLocale() throws Exception {
    String out =
        output(
            "name=$(printf '@\\350\\256\\242 \"x\"'); tandem create \"$name\" --capacity 1K; test -f \"queues/$name\"; tandem ls; tandem stat \"$name\" --json");
    assertContains(out, "@订 \"x\"  fifo", "\"name\":\"@订 \\\"x\\\"\"");
  }

  @Test
  @Tag("slow")
  void watchRepeatsUntilItsReaderLeaves() throws Exception {
    fifo("q");
    assertEquals("2\n", output("tandem stat q --watch --json | head -n 2 | grep -c fifo"));
  }

  @Test
  @Tag("slow")
  void badInputGetsItsOwnCodeAndLeavesNoQueue() throws Exception {
    assertFails("tandem create .x", ExitCode.USAGE, "cannot start with a dot");
    assertFails("tandem send q missing.txt", ExitCode.NOT_FOUND, "\"missing.txt\"");
    assertFails("tandem stat q", ExitCode.NOT_FOUND, "no such queue");
    assertFalse(Files.exists(queues));
    assertFails(callLine("create queues/q --capacity 0"), ExitCode.USAGE, "capacity of 0");
    assertFails(callLine("create queues/q --capacity 65G"), ExitCode.USAGE, "limit of 64 GiB");
    assertFails(
        callLine("create queues/q --capacity lots"), ExitCode.USAGE, "'lots' is not a size");
    assertFails(
        callLine("create queues/q --mode 999"), ExitCode.USAGE, "'999' is not an octal mode");
    assertFails(callLine("recv queues/q --timeout soon"), ExitCode.USAGE, "'soon' is not a time");
    assertFails(callLine("sendd queues/q"), ExitCode.USAGE, "tandem send");
    assertArrayEquals(new String[0], queues.toFile().list());
  }

  @Test
  @Tag("slow")
  void troubleWithAnExistingFileGetsItsOwnCode() throws Exception {
    setUp("create queues/r --ring");
    assertFails(callLine("create queues/r"), ExitCode.EXISTS, "already exists");
    assertFails(callLine("send queues/r /dev/null --front"), ExitCode.USAGE, "is a ring");
    try (var unused = Ring.openReceiver(queues.resolve("r"))) {
      assertFails("tandem recv r", ExitCode.BUSY, "one receiver");
    }
    Files.writeString(queues.resolve("n"), "notes\n");
    assertFails(callLine("recv queues/n"), ExitCode.BAD_FILE, "not a Tandem queue");
    assertFails("truncate -s 5000 queues/r; tandem check r", ExitCode.BAD_FILE, "cut short");
    assertFails(
        "JDK_JAVA_OPTIONS=-Dtandem.library=/none tandem ls 2>&1 | grep -v ^NOTE >&2",
        ExitCode.UNSUPPORTED,
        "/none");
    setUp("rm queues/r");
    assertEquals("notes\n", output("cat queues/*"));
  }

  @Test
  @Tag("slow")
  void theCommandExplainsItself() throws Exception {
    assertContains(printed("--help"), "Examples:", "Exit codes:", "recv");
    assertContains(printed("send", "--help"), "Examples:", "| tandem send backup --raw");
    assertContains(output("tandem --version"), "tandem 0.");
    assertContains(
        output("tandem info"), "Instructions", "Engine WIDE", "the default", queues.toString());
    assertContains(
        output("tandem completion > script; set +eu; source ./script; complete -p tandem"), "-F");
  }

  @Test
  void infoReportsABadTuningFileAndGoesOn() throws Exception {
    Result result = run("echo tandem.deque.engine=X > bad; TANDEM_CONFIG=bad tandem info");
    assertEquals(0, result.status());
    assertContains(result.out(), "Engine JAVA", "Queue folder", "At logout");
    assertContains(result.err(), "tandem.deque.engine in", "bad is \"X\"", "tandem tune");
  }

  @Test
  void rmGoesOnPastTheQueuesThatItCannotDelete() throws Exception {
    Path first = fifo("first");
    Path last = fifo("last");
    Path notes = Files.writeString(queues.resolve("notes"), "keep");
    assertFails(
        call("rm", first, queues.resolve("typo"), notes, last, first),
        ExitCode.NOT_FOUND,
        "typo",
        "not a Tandem queue");
    assertArrayEquals(new String[] {"notes"}, queues.toFile().list());
  }

  @Test
  void helpIsACommandToo() {
    assertEquals(printed("--help"), printed("help"));
    assertEquals(printed("move", "--help"), printed("help", "move"));
    assertEquals(printed("help", "ls"), printed("help", "list"));
    assertFails(call("help", "mvoe"), ExitCode.USAGE, "'mvoe'");
  }

  @Test
  void aPathGoesWhereverANameDoes() throws Exception {
    Path lines = Files.writeString(folder.resolve("lines"), "a\nb\n");
    for (String kind : List.of("--ring", "--topic", "--mode=0600")) {
      Path file = folder.resolve("q" + kind);
      printed("create", file, kind, "--capacity", "1K");
      printed("send", file, lines);
      assertEquals(file + ": ok\n", printed("check", file));
      assertEquals(file + ": discarded 2\n", printed("clear", file));
      printed("rm", file);
      assertFalse(Files.exists(file));
    }
    Path topic = topic("t", "g");
    printed("tail", topic, "--count", "0");
    printed("rm", topic, "--group", "g");
    assertEquals(List.of(), Queues.stats(topic).groups());
    assertFails(call("stat", queues + "/"), ExitCode.USAGE, "is a folder");
  }

  @Test
  @Tag("slow")
  void tuneReplacesABadFileWithOneThatTheLibraryReads() throws Exception {
    String named = "export TANDEM_CONFIG=my.properties; ";
    Files.writeString(folder.resolve("my.properties"), "tandem.deque.engine=X");
    output(
        named
            + "tandem tune; tandem info | grep \"Engine $(sed -n 's/.*engine=//p' my.properties) .*the default\"");
  }

  @Test
  @Tag("slow")
  void theDemoLosesNothingAndLeavesNothing() throws Exception {
    String out = output("mkdir tmp; JDK_JAVA_OPTIONS=-Dtandem.tmpdir=$PWD/tmp tandem demo");
    assertContains(out, "a receiver, in the middle", "the C sender, after", "million a second");
    assertEquals(2, out.lines().filter(line -> line.contains(" 0 lost")).count(), out);
    assertEquals(
        "",
        output("ls -A queues; ls -A tmp; grep -ls \"$PWD/[q]ueues\" /proc/[0-9]*/cmdline || true"));
  }
}
