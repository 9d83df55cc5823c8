package io.tandem.cli;

import io.tandem.ipc.QueueStats;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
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

  /** A queue that does not exist yet will be a FIFO. */
  final boolean isRing() throws IOException {
    try {
      return Queues.stats(name).kind() == QueueStats.Kind.RING;
    } catch (NoSuchFileException e) {
      return false;
    }
  }
}
