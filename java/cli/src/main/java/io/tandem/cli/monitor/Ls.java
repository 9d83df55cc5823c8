package io.tandem.cli.monitor;

import static io.tandem.cli.text.Units.formatSize;

import io.tandem.cli.text.Output;
import io.tandem.cli.text.Table;
import io.tandem.ipc.QueueStats;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "ls",
    aliases = "list",
    description = {
      "List the queues in $TANDEM_DIR.",
      "A topic's capacity is each sender's, and what it uses is the sum for all of them."
    },
    footer = {"  tandem ls", "  tandem ls --json | jq -r '.[] | select(.messages > 0).name'"})
public final class Ls implements Callable<Integer> {
  @Option(names = "--json", description = "Print an array of the objects that stat --json prints.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    Snapshot snapshot = Snapshot.of(List.of());
    snapshot.warnOfFailures();
    if (json) {
      List<Object> objects = new ArrayList<>();
      snapshot.queues().forEach((name, stats) -> objects.add(QueueReport.objectOf(name, stats)));
      Output.printJson(objects);
      Output.requireWritten();
    } else {
      System.out.println(tableOf(snapshot));
    }
    return 0;
  }

  private static Table tableOf(Snapshot snapshot) {
    Table table = new Table(Table.LEFT, Table.LEFT, 10, 10, 10, 5);
    table.add("NAME", "KIND", "MESSAGES", "USED", "CAPACITY", "PEERS");
    snapshot
        .queues()
        .forEach(
            (name, stats) ->
                table.add(
                    name,
                    QueueReport.kindOf(stats),
                    stats.messages(),
                    formatSize(stats.bytes()),
                    formatSize(stats.capacity())
                        + (stats.kind() == QueueStats.Kind.TOPIC ? "/sender" : ""),
                    stats.peers()));
    return table;
  }
}
