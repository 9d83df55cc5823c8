package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.QueueOptions;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands whose queue is deleted or replaced while they run. */
@Tag("processes")
@Tag("slow")
class RemovedQueueTest extends Shell {
  private static final String CAUSE = "\"q\" was deleted, moved or replaced";

  /** {@code outcome} gives the status of the last background command, which must end by itself. */
  private static final String FUNCTIONS =
      """
      await() { until tandem stat q --json | grep -Eq "$1"; do :; done; }
      outcome() { timeout 5 tail -s 0.05 --pid $! -f /dev/null; wait $!; }
      """;

  private void assertNotices(String script) throws Exception {
    assertFails(FUNCTIONS + script, ExitCode.NOT_FOUND, CAUSE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--ring", "--topic"})
  void aSendThatWaitsForRoomStops(String kind) throws Exception {
    setUp("create queues/q --capacity 1K " + kind);
    assertNotices(
        """
        seq 1000 > in
        tandem send q in & await '"messages":[1-9]'
        rm queues/q; outcome
        """);
  }

  @Test
  void aSendThatWaitsForInputStops() throws Exception {
    fifo("q");
    assertNotices(
        """
        mkfifo in; cp queues/q other
        tandem send q < in & exec 3> in; await '"peers":1'
        mv other queues/q; outcome
        """);
  }

  /**
   * Only the final check is under test, but a periodic one may come between the delete and the end.
   * So a first line warms the command up, which shortens that gap, and the test is repeated.
   */
  @RepeatedTest(4)
  void aSendFailsEvenIfItsInputEndsJustAfterTheDelete() throws Exception {
    fifo("q");
    assertNotices(
        """
        mkfifo in
        tandem send q in & exec 3> in; echo first >&3; await '"messages":1'
        rm -r queues; echo last >&3; exec 3>&-; outcome
        """);
  }

  @ParameterizedTest
  @CsvSource({
    "'', recv q",
    "--ring, recv q --timeout 1m",
    "--topic, recv q --group g",
    "--topic, tail q"
  })
  void aReceiverThatWaitsStops(String kind, String command) throws Exception {
    setUp("create queues/q --capacity 1K " + kind);
    assertNotices(
        """
        tandem %s & await '"peers":1'
        rm queues/q; outcome
        """
            .formatted(command));
  }

  /** The output is blocked for longer than a receiver waits for late messages. */
  @ParameterizedTest
  @CsvSource({"'', ''", "--ring, ''", "--topic, --group g"})
  void recvPrintsAllThatTheRemovedFileHoldsBeforeItFails(String kind, String group)
      throws Exception {
    setUp("create queues/q " + kind);
    printed(
        "send", queues.resolve("q"), Files.write(folder.resolve("in"), List.of(numbers(100_000))));
    assertNotices(
        """
        mkfifo out
        tandem recv q %s > out & exec 4< out; read -r first <&4
        rm queues/q
        { echo "$first"; head -c 100000 <&4; sleep 0.5; timeout 5 cat <&4; } | cmp - in; outcome
        """
            .formatted(group));
  }

  @Test
  void recvStopsThoughASenderKeepsTheRemovedFileFull() throws Exception {
    Files.createDirectory(queues);
    QueueOptions options = QueueOptions.defaults().withCapacity(1 << 20);
    try (Fifo fifo = Fifo.open(queues.resolve("q"), options)) {
      Thread sender =
          new Thread(
              new FutureTask<Void>(
                  () -> {
                    while (true) {
                      fifo.put(new byte[100]);
                    }
                  }));
      sender.start();
      try {
        assertNotices(
            """
            mkfifo out; tandem recv q > out & exec 4< out; head -c 1 <&4 > /dev/null
            rm queues/q
            timeout 10 bash -c 'while [[ $(head -c 50000 | wc -c) != 0 ]]; do sleep 0.01; done' <&4
            outcome
            """);
      } finally {
        sender.interrupt();
        sender.join();
      }
    }
  }

  @Test
  void rmWarnsOnlyIfTheQueueIsOpen() throws Exception {
    assertEquals(new Result(0, "", ""), call("rm", fifo("q")));
    try (var unused = Fifo.open(fifo("q"))) {
      Result result = run("tandem rm q");
      assertEquals(0, result.status());
      assertContains(result.err(), "tandem: warning: \"q\" is still open, with 1 peer");
    }
    assertFalse(Files.exists(queues.resolve("q")));
  }

  @Test
  void infoSaysWhetherLoggingOutDeletesTheQueues() throws Exception {
    String[] advice = {"RemoveIPC=yes", "loginctl enable-linger", "TANDEM_DIR"};
    assertContains(output("env -u TANDEM_DIR tandem info"), advice);
    assertContains(output("ln -s /dev/shm link; TANDEM_DIR=link/new tandem info"), advice);
    assertContains(output("TANDEM_DIR=/run/user/1000/q tandem info"), "loginctl enable-linger");
    assertContains(output("TANDEM_DIR=/var/lib/q tandem info"), "the queues stay");
  }
}
