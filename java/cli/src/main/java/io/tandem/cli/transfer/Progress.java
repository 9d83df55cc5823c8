package io.tandem.cli.transfer;

import static io.tandem.cli.text.Units.formatSize;

import io.tandem.cli.text.Terminal;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.atomic.AtomicLong;
import org.jline.terminal.spi.SystemStream;

/** A line on standard error that shows how much of a file is sent, if that is a terminal. */
final class Progress implements AutoCloseable {
  /** A file that is sent sooner than this shows nothing. */
  private static final long PERIOD_MILLIS = 250;

  private final long total;
  private final AtomicLong done = new AtomicLong();
  private final Timer timer = new Timer("progress", true);
  private long lastShown = -1;
  private boolean isClosed;

  /** With a total of 0, it shows nothing. */
  Progress(long total) {
    this.total = total;
    if (total > 0) {
      TimerTask tick =
          new TimerTask() {
            private boolean isOnTerminal;

            @Override
            public void run() {
              // Checked here, so that a short send does not pay for the query.
              isOnTerminal = isOnTerminal || Terminal.isTerminal(SystemStream.Error);
              if (isOnTerminal) {
                show();
              } else {
                timer.cancel();
              }
            }
          };
      timer.schedule(tick, PERIOD_MILLIS, PERIOD_MILLIS);
    }
  }

  void update(long bytes) {
    done.setOpaque(bytes);
  }

  private synchronized void show() {
    long now = done.get();
    if (!isClosed) {
      String note = now == lastShown && now < total ? ", waiting for room" : "";
      System.err.printf(
          "\rsent %s of %s (%d%%)%s\033[K",
          formatSize(now), formatSize(total), Math.min(100, now * 100 / total), note);
      lastShown = now;
    }
  }

  @Override
  public synchronized void close() {
    timer.cancel();
    if (lastShown >= 0) {
      lastShown = -1;
      show();
      System.err.println();
    }
    isClosed = true;
  }
}
