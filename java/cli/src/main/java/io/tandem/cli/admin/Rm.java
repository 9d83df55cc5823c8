package io.tandem.cli.admin;

import io.tandem.cli.queue.Failures;
import io.tandem.cli.queue.QueueRef;
import io.tandem.cli.text.Units;
import io.tandem.ipc.QueueStats.Kind;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "rm",
    description = {
      "Delete queues and their messages, or one group of a topic.",
      "If one cannot be deleted, it goes on to the others, and then fails."
    },
    footer = {"  tandem rm orders ticks", "  tandem rm trades --group risk"})
public final class Rm implements Callable<Integer> {
  @Parameters(arity = "1..*", paramLabel = "NAME", description = "A queue: " + QueueRef.HELP)
  private List<QueueRef> queues = new ArrayList<>();

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      description = "Delete only this group, which must have no receiver open.")
  private @Nullable String group;

  @Override
  public Integer call() throws IOException {
    List<Exception> failures = new ArrayList<>();
    for (QueueRef queue : new LinkedHashSet<>(queues)) {
      try {
        if (group == null) {
          removeQueue(queue);
        } else {
          removeGroup(queue, group);
        }
      } catch (IOException | IllegalArgumentException e) {
        failures.add(e);
      }
    }
    Failures.throwIfAny(failures);
    return 0;
  }

  private static void removeGroup(QueueRef queue, String group) throws IOException {
    Kind kind = queue.kindOr(Kind.TOPIC);
    if (kind != Kind.TOPIC) {
      throw queue.wrongKind(
          "--group needs a topic", kind, "without it, rm deletes the whole queue");
    }
    queue.removeGroup(group);
  }

  private static void removeQueue(QueueRef queue) throws IOException {
    int peers = countPeers(queue);
    queue.remove();
    if (peers > 0) {
      System.err.printf(
          "tandem: warning: %s is still open, with %s; it is deleted, so no process that"
              + " starts now can reach %s%n",
          queue, Units.plural(peers, "peer"), peers == 1 ? "that peer" : "them");
    }
  }

  /** A queue that cannot be read can still be removed, and if not, the removal says why. */
  private static int countPeers(QueueRef queue) {
    try {
      return queue.stats().peers();
    } catch (IOException | IllegalArgumentException | UnsupportedOperationException e) {
      return 0;
    }
  }
}
