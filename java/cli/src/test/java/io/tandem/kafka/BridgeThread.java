package io.tandem.kafka;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** A bridge on a thread of its own. */
final class BridgeThread implements AutoCloseable {
  final KafkaBridge bridge;
  private final FutureTask<Void> outcome;
  private final Thread thread;

  BridgeThread(KafkaBridge bridge) {
    this.bridge = bridge;
    outcome =
        new FutureTask<>(
            () -> {
              bridge.run();
              return null;
            });
    thread = new Thread(outcome);
    thread.setDaemon(true);
    thread.start();
  }

  BridgeThread awaitMessages(long count) throws Exception {
    BrokerFixture.await(
        count + " messages",
        () -> {
          if (outcome.isDone()) {
            outcome.get();
          }
          return bridge.messages() >= count;
        });
    return this;
  }

  /** It must end with no failure. */
  void stop() throws Exception {
    bridge.stop();
    outcome.get(30, SECONDS);
  }

  void interrupt() {
    thread.interrupt();
  }

  <T extends Throwable> T awaitFailure(Class<T> type) {
    return assertInstanceOf(
        type, assertThrows(ExecutionException.class, () -> outcome.get(30, SECONDS)).getCause());
  }

  @Override
  public void close() throws InterruptedException {
    bridge.stop();
    thread.join();
  }
}
