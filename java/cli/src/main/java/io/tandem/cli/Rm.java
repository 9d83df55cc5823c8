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
      Queues.remove(name);
      return;
    }
    Kind kind = kindOr(Kind.TOPIC);
    if (kind != Kind.TOPIC) {
      throw wrongKind("--group needs a topic", kind, "without it, rm deletes the whole queue");
    }
    Topic.removeGroup(name, group);
  }
}
