package examples;

import io.tandem.ipc.Ring;
import io.tandem.ipc.RingReceiver;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;

/** Receives the reports of tick_sender.c, until an empty message marks the end. */
public final class TickReceiver {
  private long received;
  private long dropped;
  private long worstLateNanos;
  private boolean ended;

  private TickReceiver() {}

  private void onTick(ByteBuffer tick) {
    if (!tick.hasRemaining()) {
      ended = true;
      return;
    }
    tick.order(ByteOrder.nativeOrder()); // it is a C struct
    dropped = tick.getLong() - received++;
    worstLateNanos = Math.max(worstLateNanos, tick.getLong());
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    TickReceiver log = new TickReceiver();
    try (RingReceiver ticks = Ring.openReceiver("ticks")) {
      while (!log.ended) {
        ticks.drain(log::onTick, 100, Duration.ofSeconds(1));
      }
    }
    System.out.printf(
        "%d ticks, %d dropped; the sender woke at most %d us late%n",
        log.received, log.dropped, log.worstLateNanos / 1000);
  }
}
