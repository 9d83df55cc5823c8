package io.tandem.bench.messaging;

import static io.tandem.bench.messaging.Payloads.FOUR_WORDS;

import io.aeron.Aeron;
import io.aeron.Publication;
import io.aeron.Subscription;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.logbuffer.BufferClaim;
import io.aeron.logbuffer.FragmentHandler;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.SleepingIdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Aeron IPC. The first receiver hosts the driver, whose one thread sleeps between rounds so as to
 * leave the cores to the two ends.
 */
enum AeronTransport implements Transport {
  /** A log for each sender: the fastest, but with no order among senders. */
  EXCLUSIVE,
  /** One log for all senders. */
  SHARED;

  private static final String CHANNEL = "aeron:ipc";
  private static final int STREAM = 1;
  private static final int LONGEST_CLAIM = 8192;

  private static Aeron connect(Link link) {
    return Aeron.connect(
        new Aeron.Context()
            .aeronDirectoryName(link.path().toString())
            .preTouchMappedMemory(true)
            .errorHandler(error -> {}));
  }

  private static void launchDriver(Link link) {
    MediaDriver.launch(
        new MediaDriver.Context()
            .aeronDirectoryName(link.path().toString())
            .threadingMode(ThreadingMode.SHARED)
            .sharedIdleStrategy(new SleepingIdleStrategy(250_000))
            .termBufferSparseFile(false)
            .ipcTermBufferLength(Link.CAPACITY)
            .ipcMtuLength(LONGEST_CLAIM));
  }

  @Override
  public Receiver receiver(Link link, Checker checker) {
    if (link.group() == 0) {
      launchDriver(link);
    }
    Subscription subscription = connect(link).addSubscription(CHANNEL, STREAM);
    List<FragmentHandler> handlers =
        List.of(
            (buffer, start, length, header) -> Payloads.read(buffer, start, length, checker),
            (buffer, start, length, header) -> Payloads.read(buffer, start, length, checker),
            (buffer, start, length, header) -> Payloads.read(buffer, start, length, checker));
    return link.receiverWith(handlers, handler -> subscription.poll(handler, Link.RECEIVE_LIMIT));
  }

  @Override
  public Sender sender(Link link) {
    Aeron client = connect(link);
    Publication publication =
        this == EXCLUSIVE
            ? client.addExclusivePublication(CHANNEL, STREAM)
            : client.addPublication(CHANNEL, STREAM);
    while (!publication.isConnected()) {
      LockSupport.parkNanos(1_000_000);
    }
    if (link.copies()) {
      byte[] message = new byte[link.length()];
      UnsafeBuffer wrapper = new UnsafeBuffer(message);
      return word ->
          publication.offer(wrapper, 0, Payloads.write(message, word).length) < 0 ? 0 : 1;
    }
    BufferClaim claim = new BufferClaim();
    int length = link.length();
    return new Sender() {
      @Override
      public int send(long word) {
        return length == FOUR_WORDS ? send(word, FOUR_WORDS) : send(word, length);
      }

      private int send(long word, int length) {
        if (publication.tryClaim(length, claim) < 0) {
          return 0;
        }
        Payloads.write(claim.buffer(), claim.offset(), length, word);
        claim.commit();
        return 1;
      }

      @Override
      public void stallInMessage() {
        while (publication.tryClaim(link.length(), claim) < 0) {}
      }
    };
  }
}
