package io.tandem.cli;

import io.tandem.ipc.QueueStats.Kind;
import io.tandem.ipc.Queues;
import io.tandem.ipc.Topic;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "rm",
    description = "Delete a queue and its messages, or one group of a topic.",
    footer = {"  tandem rm orders", "  tandem rm trades --group risk"})
final class Rm extends QueueCommand {
  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "Delete only this group, which must have no receiver open.")
  private @Nullable String group;

  @Override
  void run() throws IOException {
    if (group == null) {
      removeQueue();
      return;
    }
    Kind kind = kindOr(Kind.TOPIC);
    if (kind != Kind.TOPIC) {
      throw wrongKind("--group needs a topic", kind, "without it, rm deletes the whole queue");
    }
    Topic.removeGroup(name, group);
  }

  private void removeQueue() throws IOException {
    int peers = countPeers();
    Queues.remove(name);
    if (peers > 0) {
      System.err.printf(
          "tandem: warning: \"%s\" is still open, with %s; it is deleted, so no process that"
              + " starts now can reach %s%n",
          name, peers == 1 ? "1 peer" : peers + " peers", peers == 1 ? "that peer" : "them");
    }
  }

  /** A queue that cannot be read can still be removed, and if not, the removal says why. */
  private int countPeers() {
    try {
      return Queues.stats(name).peers();
    } catch (IOException | IllegalArgumentException | UnsupportedOperationException e) {
      return 0;
    }
  }
}
