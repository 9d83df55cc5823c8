package io.tandem.cli.queue;

import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine.Parameters;

/** A command on one queue. */
public abstract class QueueCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "NAME", description = "The queue: " + QueueRef.HELP)
  protected QueueRef queue = new QueueRef("");

  protected abstract void run() throws IOException, InterruptedException, ExecutionException;

  @Override
  public final Integer call() throws IOException, InterruptedException, ExecutionException {
    run();
    return 0;
  }
}
