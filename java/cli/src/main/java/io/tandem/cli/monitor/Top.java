package io.tandem.cli.monitor;

import io.tandem.cli.queue.QueueRef;
import io.tandem.cli.text.Keyboard;
import io.tandem.cli.text.Terminal;
import io.tandem.cli.text.Terminal.Size;
import io.tandem.cli.text.TerminalText;
import io.tandem.cli.text.Units;
import io.tandem.ipc.Queues;
import java.io.IOException;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "top",
    description = {
      "Show every queue's rates, depth and lag, live.",
      "On a terminal it fits the window, and q or Ctrl-C ends it. Otherwise it prints one whole"
          + " table after another."
    },
    footer = {"  tandem top", "  tandem top orders trades", "  tandem top --count 1 > report.txt"})
public final class Top implements Callable<Integer> {
  private static final Duration SHORTEST_INTERVAL = Duration.ofMillis(10);
  private static final String HOME = "\033[H";
  private static final String CLEAR_LINE = "\033[K";
  private static final String CLEAR_BELOW = "\033[J";

  @Parameters(
      arity = "0..*",
      paramLabel = "NAME",
      description = "Show only this queue: " + QueueRef.HELP)
  private List<QueueRef> queues = new ArrayList<>();

  @Option(
      names = "--interval",
      paramLabel = "TIME",
      converter = Units.Time.class,
      description = "The time between tables, over which rates are measured; 1s by default.")
  private Duration interval = Duration.ofSeconds(1);

  @Option(
      names = "--count",
      paramLabel = "N",
      converter = Units.Count.class,
      description = "End after N tables.")
  private long count = Long.MAX_VALUE;

  private Keyboard keyboard = Keyboard.NONE;
  private Size window = Size.DEFAULT;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (interval.compareTo(SHORTEST_INTERVAL) < 0) {
      throw new IllegalArgumentException("the --interval must be at least 10ms");
    }
    Snapshot before = Snapshot.of(queues);
    if (!queues.isEmpty()) {
      before.throwIfAnyFailed();
    }
    boolean redraws = Terminal.canRedraw();
    if (redraws) {
      keyboard = Keyboard.listen();
      draw(before, before);
    }
    for (long shown = 0; shown < count && !System.out.checkError(); shown++) {
      if (keyboard.awaitQuit(interval)) {
        break;
      }
      Snapshot now = Snapshot.of(queues);
      if (redraws) {
        draw(before, now);
      } else {
        List<String> table = TopTable.linesOf(TopRow.listOf(before, now), Size.UNLIMITED);
        System.out.println(
            (shown == 0 ? "" : "\n") + titleOf(now) + "\n" + String.join("\n", table));
      }
      before = now;
    }
    return 0;
  }

  /** It draws over the last frame, since clearing the screen first would flicker. */
  private void draw(Snapshot before, Snapshot now) {
    window = Terminal.size().orElse(window);
    // One row is the title's, and the last is the cursor's, so that nothing scrolls.
    Size room = new Size(Math.max(window.rows() - 2, 0), window.columns());
    List<String> lines = new ArrayList<>();
    lines.add(titleOf(now) + (keyboard.isListening() ? "  (q quits)" : ""));
    lines.addAll(TopTable.linesOf(TopRow.listOf(before, now), room));
    StringBuilder frame = new StringBuilder(HOME);
    for (String line : lines) {
      frame.append(CLEAR_LINE).append(TerminalText.clip(line, window.columns())).append('\n');
    }
    System.out.print(frame.append(CLEAR_BELOW));
    System.out.flush();
  }

  private String titleOf(Snapshot snapshot) {
    int total = snapshot.queues().size() + snapshot.failures().size();
    return "%tT  %s%s"
        .formatted(
            LocalTime.now(ZoneId.systemDefault()),
            Units.plural(total, "queue"),
            queues.isEmpty() ? " in " + TerminalText.printable(Queues.directory().toString()) : "");
  }
}
