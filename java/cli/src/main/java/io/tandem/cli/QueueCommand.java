package io.tandem.cli;

import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Parameters;

/** A command on one queue. */
abstract class QueueCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "NAME", description = "The queue: a file in $TANDEM_DIR.")
  String name = "";

  abstract void run() throws IOException, InterruptedException;

  @Override
  public final Integer call() throws IOException, InterruptedException {
    run();
    return 0;
  }

  /** Returns the queue's kind, or the one that this command would create. */
  final Kind kindOr(Kind ifMissing) throws IOException {
    try {
      return Queues.stats(name).kind();
    } catch (NoSuchFileException e) {
      return ifMissing;
    }
  }

  /** Returns the error for something that only another kind of queue can do. */
  final IllegalArgumentException wrongKind(String need, Kind found, String advice) {
    String kind = found == Kind.FIFO ? "FIFO" : found.name().toLowerCase(Locale.ROOT);
    return new IllegalArgumentException(
        "%s, and \"%s\" is a %s; %s".formatted(need, name, kind, advice));
  }
}
