package io.tandem.cli.demo;

import io.tandem.cli.demo.Ledger.Signal;
import io.tandem.ipc.Fifo;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.QueueOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** A receiving process of the demo: {@code FIFO LEDGER MESSAGES_EACH survivor|victim}. */
final class Receiver implements MessageHandler {
  private static final int DRAIN_LIMIT = 256;

  private final Ledger ledger;
  private final int fatalSequence;

  private Receiver(Ledger ledger, int fatalSequence) {
    this.ledger = ledger;
    this.fatalSequence = fatalSequence;
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    var unused =
        ProcessHandle.current()
            .parent()
            .orElseThrow()
            .onExit()
            .thenRun(() -> Runtime.getRuntime().halt(1));
    int messagesEach = Integer.parseInt(args[2]);
    boolean isVictim = args[3].equals("victim");
    try (Fifo fifo = Fifo.open(Path.of(args[0]), QueueOptions.defaults().mustExist());
        Ledger ledger = new Ledger(Path.of(args[1]), messagesEach)) {
      Receiver handler = new Receiver(ledger, isVictim ? messagesEach / 10 : Integer.MAX_VALUE);
      ledger.give(isVictim ? Signal.VICTIM_READY : Signal.SURVIVOR_READY);
      while (!ledger.isGiven(Signal.ALL_DONE)) {
        fifo.drain(handler, DRAIN_LIMIT, Duration.ofMillis(20));
      }
    }
  }

  @Override
  public void onMessage(ByteBuffer message) {
    message.order(ByteOrder.nativeOrder());
    long sender = message.getLong();
    long sequence = message.getLong();
    if (message.getLong() != ~sequence
        || message.getLong() != sequence * 31 + sender
        || message.hasRemaining()) {
      throw new IllegalStateException("message " + sequence + " of sender " + sender + " is torn");
    }
    // The victim stops in mid-handler, so that the kill is sure to find it holding messages.
    while (sequence >= fatalSequence) {
      ledger.give(Signal.VICTIM_IN_HANDLER);
      LockSupport.park();
    }
    ledger.deliver((int) sender, (int) sequence);
  }
}
