package io.tandem.cli;

import static io.tandem.cli.Units.formatSize;

import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    name = "ls",
    description = {
      "List the queues in $TANDEM_DIR.",
      "A topic's capacity is each sender's, and what it uses is the sum for all of them."
    },
    footer = "  tandem ls")
final class Ls implements Callable<Integer> {
  @Override
  public Integer call() throws IOException {
    Table table = new Table(Table.LEFT, Table.LEFT, 10, 10, 10, 5);
    table.add("NAME", "KIND", "MESSAGES", "USED", "CAPACITY", "PEERS");
    for (String name : namesIn(Queues.directory())) {
      try {
        QueueStats stats = Queues.stats(name);
        String each = stats.kind() == QueueStats.Kind.TOPIC ? "/sender" : "";
        table.add(
            name,
            Stat.kindOf(stats),
            stats.messages(),
            formatSize(stats.bytes()),
            formatSize(stats.capacity()) + each,
            stats.peers());
      } catch (IOException | IllegalArgumentException e) {
        System.err.println("tandem: " + e.getMessage());
      }
    }
    System.out.println(table);
    return 0;
  }

  private static List<String> namesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(Files::isRegularFile)
          .map(file -> folder.relativize(file).toString())
          .filter(name -> !name.startsWith("."))
          .sorted()
          .toList();
    } catch (NoSuchFileException noQueueYet) {
      return List.of();
    } catch (AccessDeniedException e) {
      throw new AccessDeniedException(null, null, "cannot list " + folder + ": permission denied");
    } catch (NotDirectoryException e) {
      throw new IOException("cannot list " + folder + ": it is not a folder", e);
    }
  }
}
