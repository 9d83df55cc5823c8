package io.tandem.cli.transfer;

import io.tandem.cli.queue.QueueOpener;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageReceiver;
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
      "  tandem recv backup --raw --timeout 2s | tar x",
      "  mkfifo pipe; tandem recv orders > pipe"
    })
public final class Recv extends PrintingCommand<MessageReceiver> {
  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "Join or create this group of a topic. It stays until rm --group.")
  private @Nullable String group;

  @Override
  MessageReceiver open() throws IOException {
    return QueueOpener.receiver(queue, group);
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
