package io.tandem.cli.transfer;

import io.tandem.ipc.MessageReceiver;
import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Lets Ctrl-C finish the messages that have been dealt with, so that they do not come again. */
final class WindDown {
  private final MessageReceiver receiver;
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile boolean isSignalled;

  private WindDown(MessageReceiver receiver) {
    this.receiver = receiver;
  }

  /** Does the work, which a signal ends by closing the receiver. */
  static void around(MessageReceiver receiver, Background.Work work)
      throws IOException, InterruptedException {
    new WindDown(receiver).run(work);
  }

  private void run(Background.Work work) throws IOException, InterruptedException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::onSignal));
    try {
      work.run();
    } catch (IllegalStateException closed) {
      if (!isSignalled) {
        throw closed;
      }
    } finally {
      ended.countDown();
    }
  }

  private void onSignal() {
    isSignalled = true;
    receiver.close();
    try {
      boolean unused = ended.await(1, TimeUnit.SECONDS); // the work may be blocked for good
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
