package io.tandem.bench.messaging;

import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.wire.DocumentContext;

/** Chronicle Queue in shared memory, written in place. It has no bound, and keeps every message. */
enum ChronicleTransport implements Transport {
  QUEUE;

  private static ChronicleQueue open(Link link) {
    return ChronicleQueue.singleBuilder(link.path()).build();
  }

  @Override
  public Receiver receiver(Link link, Checker checker) {
    ExcerptTailer tailer = open(link).createTailer();
    return () -> {
      try (DocumentContext document = tailer.readingDocument()) {
        if (!document.isPresent()) {
          return 0;
        }
        Bytes<?> bytes = document.wire().bytes();
        long first = bytes.readLong();
        long sum = first;
        for (int i = 1; i < link.length() / 8; i++) {
          sum += bytes.readLong();
        }
        checker.check(first, sum);
        return 1;
      }
    };
  }

  @Override
  public Sender sender(Link link) {
    ExcerptAppender appender = open(link).createAppender();
    return word -> {
      try (DocumentContext document = appender.writingDocument()) {
        Bytes<?> bytes = document.wire().bytes();
        for (int i = 0; i < link.length() / 8; i++) {
          bytes.writeLong(word + i);
        }
      }
      return 1;
    };
  }
}
