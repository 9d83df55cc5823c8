package io.tandem.cli.transfer;

import io.tandem.cli.queue.QueueOpener;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
import io.tandem.ipc.QueueOptions;
import io.tandem.ipc.QueueStats;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "recv",
    description = {
      "Print each message, and an LF.",
      "A message leaves the queue only once it is written out. If there is no queue, it creates a"
          + " FIFO, or with --group a topic."
    },
    footer = {
      "  tandem recv orders --count 10",
      "  tandem recv trades --group risk",
      "  tandem recv trades --group debug --latest --temporary",
      "  tandem recv backup --raw --timeout 2s | tar x",
      "  mkfifo pipe; tandem recv orders > pipe"
    })
public final class Recv extends PrintingCommand<MessageReceiver> {
  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "Join or create this group of a topic. It stays until rm --group.")
  private @Nullable String group;

  @Option(
      names = "--latest",
      description = "If the group is new, start it at what is sent from now on.")
  private boolean latest;

  @Option(
      names = "--temporary",
      description = "Have the group go when its last receiver ends, even by a kill.")
  private boolean temporary;

  @Override
  MessageReceiver open() throws IOException {
    if (group == null && (latest || temporary)) {
      throw new IllegalArgumentException(
          (latest ? "--latest" : "--temporary") + " is for a topic's group; add --group GROUP");
    }
    QueueOptions options = QueueOptions.defaults();
    options = latest ? options.startingAtLatest() : options;
    return QueueOpener.receiver(queue, group, temporary ? options.temporary() : options);
  }

  @Override
  long backlog(MessageReceiver receiver) {
    if (receiver instanceof TopicReceiver topic) {
      // Its senders take turns, so new messages of one come between the old ones of another.
      QueueStats stats = topic.stats();
      return stats.messages() * stats.senders().size();
    }
    return receiver instanceof Fifo fifo ? fifo.size() : receiver.stats().messages();
  }

  @Override
  String ifUnwritten() {
    return "what was not written is still in the queue";
  }
}
