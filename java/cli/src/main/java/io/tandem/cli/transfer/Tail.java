package io.tandem.cli.transfer;

import io.tandem.cli.queue.QueueOpener;
import io.tandem.cli.text.Units;
import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.TopicReceiver;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "tail",
    description = {
      "Watch a topic: print what is sent from now on.",
      "It removes no messages and never blocks a sender. If it falls behind, it skips messages, and says"
          + " how many on standard error."
    },
    footer = {"  tandem tail trades", "  tandem tail prices --count 10"})
public final class Tail extends PrintingCommand<TopicReceiver> {
  private long reported;

  @Override
  TopicReceiver open() throws IOException {
    Kind kind = queue.kindOr(Kind.TOPIC);
    if (kind != Kind.TOPIC) {
      throw queue.wrongKind("tail needs a topic", kind, "tandem recv takes its messages");
    }
    return queue.openWatcher(QueueOpener.EXISTING);
  }

  @Override
  String ifUnwritten() {
    return "the topic is unchanged";
  }

  @Override
  long backlog(TopicReceiver watcher) {
    return 0; // no message waits for a watcher
  }

  @Override
  void afterDrain(TopicReceiver watcher) {
    long missed = watcher.missed() - reported;
    if (missed > 0) {
      System.err.println("tandem: missed " + Units.plural(missed, "message"));
      reported += missed;
    }
  }
}
