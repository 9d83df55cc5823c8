package io.tandem.cli.admin;

import io.tandem.cli.queue.QueueCommand;
import io.tandem.cli.queue.QueueOpener;
import io.tandem.cli.text.Units;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats.Kind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "create",
    description = "Create a queue, or groups in a topic.",
    footer = {
      "  tandem create orders --capacity 64M --mode 0660",
      "  tandem create ticks --ring",
      "  tandem create trades --topic --partitions 8 --group risk",
      "  tandem create trades --group billing",
      "  tandem create prices --topic --overwrite"
    })
public final class Create extends QueueCommand {
  @Option(
      names = "--capacity",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description =
          "In bytes, or with K, M or G for powers of 1024; 16M by default. A topic has this much"
              + " for each sender, in each partition.")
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

  @Option(
      names = "--partitions",
      paramLabel = "N",
      description = "With --topic: spread each sender's messages by key over 1 to 64 partitions.")
  private @Nullable Integer partitions;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description =
          "Create this group, so that it misses nothing. Without --topic, the topic must exist."
              + " It may be repeated.")
  private List<String> groups = new ArrayList<>();

  @Override
  protected void run() throws IOException {
    if (ring && topic) {
      throw new IllegalArgumentException("a queue has one kind; give --ring or --topic, not both");
    }
    if (overwrite && !topic) {
      throw new IllegalArgumentException("only a topic can overwrite; add --topic");
    }
    if (partitions != null && !topic) {
      throw new IllegalArgumentException("only a topic has partitions; add --topic");
    }
    if (!groups.isEmpty() && !topic) {
      addGroups();
      return;
    }
    QueueOptions options = QueueOptions.defaults().mustCreate();
    options = partitions == null ? options : options.withPartitions(partitions);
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
      createGroups();
    } catch (IOException | IllegalArgumentException e) {
      queue.remove();
      throw e;
    }
  }

  private void addGroups() throws IOException {
    if (ring || capacity != null || mode != null) {
      throw new IllegalArgumentException(
          "--group alone adds to a topic that exists; add --topic to create one");
    }
    Kind kind = queue.stats().kind();
    if (kind != Kind.TOPIC) {
      throw queue.wrongKind("--group needs a topic", kind, "only a topic has groups");
    }
    createGroups();
  }

  private void createGroups() throws IOException {
    for (String group : groups) {
      queue.createGroup(group, QueueOpener.EXISTING);
    }
  }
}
