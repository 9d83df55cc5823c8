package io.tandem.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.Topic;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MonitoringTest extends Shell {
  private static final long PID = ProcessHandle.current().pid();

  /** Returns what stat prints as text, as JSON and for Prometheus, while two messages are held. */
  private String statWhileHolding(MessageReceiver receiver, Path queue) {
    List<String> reports = new ArrayList<>();
    try (receiver) {
      receiver.drain(
          message -> {
            if (reports.isEmpty()) {
              reports.add(printed("stat", queue));
              reports.add(printed("stat", queue, "--json"));
              reports.add(printed("stat", queue, "--prometheus"));
            }
          },
          2);
    }
    return String.join("", reports).replaceAll(" +", " ");
  }

  @Test
  void statShowsWhoHoldsAFifosMessages() throws Exception {
    Path queue = fifo("q", numbers(5));
    assertContains(
        statWhileHolding(Fifo.open(queue), queue),
        "\nin_flight 2\n\nHOLDER_PID STATE IN_FLIGHT\n" + PID + " alive 2\n",
        "\"in_flight\":2,\"holders\":[{\"pid\":" + PID + ",\"alive\":true,\"messages\":2}]}",
        "tandem_queue_in_flight_messages{queue=\"" + queue + "\"} 2\n");
  }

  @Test
  void statShowsWhoHoldsAGroupsMessages() throws Exception {
    Path queue = topic("t", "g", numbers(5));
    assertContains(
        statWhileHolding(Topic.openReceiver(queue, "g"), queue),
        "\ng 1 5 80 B 2\n",
        "\n" + PID + " alive 2 g\n",
        "\"lag_bytes\":80,\"in_flight\":2}",
        "\"messages\":2,\"group\":\"g\"}",
        "tandem_group_in_flight_messages{queue=\"" + queue + "\",group=\"g\"} 2\n");
  }

  @Test
  void aMissingQueueFailsStatAndDoesNotHideTheOthers() throws Exception {
    Path queue = fifo("q");
    Path typo = queues.resolve("typo");
    Result metrics = call("stat", "--prometheus", typo, queue);
    assertEquals(ExitCode.NOT_FOUND.number, metrics.status());
    assertContains(
        metrics.out(), "_up{queue=\"" + typo + "\"} 0\n", "_up{queue=\"" + queue + "\"} 1\n");
    Result json = call("stat", "--json", typo, queue);
    assertEquals(
        new Result(metrics.status(), printed("stat", "--json", queue), metrics.err()), json);
    assertFails(call("stat"), ExitCode.USAGE, "NAME");
    assertFails(call("stat", "--prometheus", "--json"), ExitCode.USAGE, "leave out --json");
    assertFails(call("top", typo), ExitCode.NOT_FOUND, "typo");
    assertFails(call("top", "--interval=0"), ExitCode.USAGE, "at least 10ms");
  }

  /** The shell renames a queue, since this JVM's locale may not be able to. */
  private static final String AWKWARD_NAME = "mv queues/q queues/$'\\303\\251 \"a\\\\b\"'\n";

  @Test
  void promtoolAcceptsTheMetricsOfEveryQueue() throws Exception {
    assumeTrue(run("command -v promtool").status() == 0, "it needs promtool: run .ci/install");
    fifo("q", numbers(4));
    topic("t", "订 \"g\\n\"", "a");
    Files.writeString(queues.resolve("notes"), "not a queue");
    String metrics =
        output(AWKWARD_NAME + "tandem stat --prometheus | tee out; promtool check metrics < out");
    assertContains(
        metrics,
        "tandem_queue_messages{queue=\"é \\\"a\\\\b\\\"\"} 4\n",
        "tandem_queue_fill_ratio{queue=\"é \\\"a\\\\b\\\"\"} 0.25\n",
        "tandem_queue_info{queue=\"t\",kind=\"topic\"} 1\n",
        "tandem_group_lag_messages{queue=\"t\",group=\"订 \\\"g\\\\n\\\"\"} 1\n",
        "# TYPE tandem_sender_sent_total counter\n");
    String manual =
        Files.readString(Path.of(System.getProperty("tandem.root"), "docs/operating.md"));
    metrics
        .lines()
        .filter(line -> line.startsWith("# TYPE"))
        .forEach(line -> assertContains(manual, "`" + line.split(" ", -1)[2] + "`"));
  }

  @Test
  void listPrintsJson() throws Exception {
    Path first = fifo("a", "one");
    String object = printed("stat", first, "--json").strip().replace(first.toString(), "NAME");
    fifo("q", "one");
    assertEquals(
        "["
            + object.replace("NAME", "a")
            + ","
            + object.replace("NAME", "é \\\"a\\\\b\\\"")
            + "]\n",
        output(AWKWARD_NAME + "tandem list --json"));
  }

  @Test
  void aPathsControlCharactersAreEscaped() throws Exception {
    Path queue = fifo("a\nb");
    assertContains(printed("stat", queue), "a\\u000ab\n");
    assertContains(printed("stat", queue, "--json"), "a\\nb\"");
    assertContains(printed("stat", queue, "--prometheus"), "a\\nb\"}");
  }

  @Test
  void topPrintsPlainTablesUnlessOnATerminal() throws Exception {
    String out = printed("top", fifo("q", numbers(4)), "--interval=10ms", "--count=2");
    assertEquals(
        2,
        out.lines().filter(line -> line.matches(".*/q +fifo +0 +0 +4 +0 +- +25% +0")).count(),
        out);
    assertFalse(out.contains("\033"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"q", "\\003"})
  @Tag("slow")
  void topFitsItsTerminalAndRestoresItAfterQOrCtrlC(String key) throws Exception {
    fifo("q", numbers(4));
    String out =
        output(
            """
            echo 'trap : INT; stty cols 30 rows 9; stty -g > before; tandem top; stty -g > after' > session
            : > screen
            { until grep -q DEPTH screen; do sleep 0.02; done; printf '%s'; until [[ -s after ]]; do sleep 0.02; done; } |
              TERM=xterm script -qec 'bash session' /dev/null > screen
            cmp before after; cat screen
            """
                .formatted(key));
    assertContains(out, "\033[H", "DEPTH");
    assertTrue(
        out.replaceAll("\033\\[[HJK]", "").lines().allMatch(line -> line.length() <= 30), out);
  }

  @Test
  @Tag("slow")
  void readPermissionIsEnoughToInspectAQueue() throws Exception {
    assumeTrue(output("id -u").equals("0\n"), "it needs root, to become another user");
    fifo("q", "one");
    topic("t", "g", "two");
    String setUp =
        INSTALL
            + """
        chmod 755 . queues bin lib; chmod 644 queues/*
        reader() { setpriv --reuid=65534 --regid=65534 --clear-groups bin/tandem "$@"; }
        """;
    Result result =
        run(
            setUp
                + "reader ls; reader stat q t; reader check q; reader check t; reader peek q;"
                + " reader stat --prometheus; reader top --count 1 --interval 10ms");
    assertEquals(new Result(0, result.out(), ""), result);
    assertContains(
        result.out(),
        "1 KiB/sender",
        "slowest_group",
        "q: ok\nt: ok\none\n",
        "{queue=\"t\"} 1",
        "6%");
    assertFails(setUp + "reader clear q", ExitCode.DENIED, "ermission");
  }
}
