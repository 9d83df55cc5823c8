package io.tandem.cli.admin;

import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.text.Units;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats.Kind;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "create",
    description = "Create a queue.",
    footer = {
      "  tandem create orders --capacity 64M --mode 0660",
      "  tandem create ticks --ring",
      "  tandem create trades --topic",
      "  tandem create prices --topic --overwrite"
    })
public final class Create extends QueueCommand {
  @Option(
      names = "--capacity",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description =
          "In bytes, or with K, M or G for powers of 1024; 16M by default. A topic has this much"
              + " for each sender.")
  private @Nullable Long capacity;

  @Option(
      names = "--mode",
      paramLabel = "OCTAL",
      converter = Units.Mode.class,
      description = "The file's permissions, whatever the umask; 0600 by default.")
  private @Nullable Integer mode;

  @Option(
      names = "--ring",
      description = "Make a ring, for one sender and one receiver, not a FIFO.")
  private boolean ring;

  @Option(names = "--topic", description = "Make a topic, in which every group gets every message.")
  private boolean topic;

  @Option(
      names = "--overwrite",
      description = "With --topic: new messages replace the oldest. Read it with tail.")
  private boolean overwrite;

  @Override
  protected void run() throws IOException {
    if (ring && topic) {
      throw new IllegalArgumentException("a queue has one kind; give --ring or --topic, not both");
    }
    if (overwrite && !topic) {
      throw new IllegalArgumentException("only a topic can overwrite; add --topic");
    }
    QueueOptions options = QueueOptions.defaults().mustCreate();
    options = capacity == null ? options : options.withCapacity(capacity);
    options = mode == null ? options : options.withMode(mode);
    if (topic) {
      createTopic(overwrite ? options.overwriting() : options);
    } else {
      queue.openSender(ring ? Kind.RING : Kind.FIFO, options).close();
    }
  }

  /** It makes the first sender's ring too, so that a capacity that cannot fit is refused now. */
  private void createTopic(QueueOptions options) throws IOException {
    queue.openWatcher(options).close();
    try {
      queue.openSender(Kind.TOPIC, QueueOptions.defaults()).close();
    } catch (IOException e) {
      queue.remove();
      throw e;
    }
  }
}
