package io.tandem.cli.monitor;

import io.tandem.cli.queue.QueueRef;
import io.tandem.cli.text.Output;
import io.tandem.cli.text.Terminal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "stat",
    description = {
      "Show a queue's depth, totals and peers, and who holds messages.",
      "For a topic it adds each sender's fill and each group's lag, and names the slowest group."
    },
    footer = {
      "  tandem stat orders --watch",
      "  tandem stat orders --json | jq .in_flight",
      "  tandem stat --prometheus"
    })
public final class Stat implements Callable<Integer> {
  private static final long PERIOD_MILLIS = 1000;
  private static final String CLEAR_SCREEN = "\033[H\033[J";

  @Parameters(arity = "0..*", paramLabel = "NAME", description = "A queue: " + QueueRef.HELP)
  private List<QueueRef> queues = new ArrayList<>();

  @Option(names = "--json", description = "Print one line of JSON for each queue.")
  private boolean json;

  @Option(names = "--watch", description = "Print again every second.")
  private boolean watch;

  @Option(
      names = "--prometheus",
      description = "Print metrics in Prometheus's text format; with no NAME, for every queue.")
  private boolean prometheus;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (prometheus) {
      printMetrics();
    } else if (queues.isEmpty()) {
      throw new IllegalArgumentException(
          "stat needs a queue's NAME; to see every queue, use ls, top or stat --prometheus");
    } else {
      printReports();
    }
    return 0;
  }

  private void printMetrics() throws IOException {
    if (json || watch) {
      throw new IllegalArgumentException(
          "--prometheus prints once, in its own format; leave out "
              + (json ? "--json" : "--watch"));
    }
    Snapshot snapshot = Snapshot.of(queues);
    Output.printUtf8(Prometheus.of(snapshot));
    Output.requireWritten();
    if (queues.isEmpty()) {
      snapshot.warnOfFailures(); // a stray file must not stop all monitoring
    } else {
      snapshot.throwIfAnyFailed();
    }
  }

  private void printReports() throws IOException, InterruptedException {
    boolean redraws = watch && !json && Terminal.canRedraw();
    while (true) {
      Snapshot snapshot = Snapshot.of(queues);
      if (json) {
        snapshot
            .queues()
            .forEach((name, stats) -> Output.printJson(QueueReport.objectOf(name, stats)));
      } else if (!snapshot.queues().isEmpty()) {
        StringJoiner text = new StringJoiner("\n\n", redraws ? CLEAR_SCREEN : "", "");
        snapshot.queues().forEach((name, stats) -> text.add(QueueReport.textOf(name, stats)));
        System.out.println(text);
      }
      snapshot.throwIfAnyFailed();
      if (!watch || System.out.checkError()) {
        return;
      }
      Thread.sleep(PERIOD_MILLIS);
      if (!json && !redraws) {
        System.out.println();
      }
    }
  }
}
