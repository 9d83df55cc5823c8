package io.tandem.cli.transfer;

import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.text.Output;
import io.tandem.cli.text.Units;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "peek",
    description = "Print the first waiting messages, and take nothing.",
    footer = {"  tandem peek jobs.dead", "  tandem peek orders --count 1 --raw | xxd"})
public final class Peek extends QueueCommand {
  private static final int DEFAULT_COUNT = 10;

  @Option(
      names = "--count",
      paramLabel = "N",
      converter = Units.Count.class,
      description = "Print at most N messages; " + DEFAULT_COUNT + " by default.")
  private @Nullable Long count;

  @Option(names = "--raw", description = "Add no LF.")
  private boolean raw;

  @Override
  protected void run() throws IOException {
    int limit = count == null ? DEFAULT_COUNT : (int) Math.min(count, Integer.MAX_VALUE);
    // With no --count, copying one extra message shows whether any were left out.
    List<byte[]> messages = copy(count == null ? limit + 1 : limit);
    for (byte[] message : messages.subList(0, Math.min(limit, messages.size()))) {
      System.out.writeBytes(message);
      if (!raw) {
        System.out.write('\n');
      }
      Output.requireWritten();
    }
    if (messages.size() > limit) {
      System.err.println("tandem: these are the first " + limit + "; --count shows more");
    }
  }

  private List<byte[]> copy(int limit) throws IOException {
    try {
      return queue.peek(limit);
    } catch (OutOfMemoryError e) {
      throw new IOException("copies of those messages do not fit in memory; lower the --count", e);
    }
  }
}
