package io.tandem.internal.messages;

import io.tandem.ipc.BatchHandler;
import io.tandem.ipc.InPlaceHandler;
import io.tandem.ipc.Message;
import io.tandem.ipc.MessageHandler;
import io.tandem.ipc.RelayHandler;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Gives a {@link MessageHandler} each message as a buffer of exactly that message, and empties the
 * buffer afterwards. A slice of the queue for each message would be garbage, so a message is copied
 * to an array, over which a buffer is kept for each length. Only a very long message is sliced.
 */
public final class BufferAdapter implements InPlaceHandler {
  private static final int LONGEST_COPY = 1 << 16;
  private static final int MOST_BUFFERS = 1 << 12;
  private static final int FIRST_SIZE = 64;

  private byte[] copy = {};

  /** Indexed by the low bits of their capacity. */
  private @Nullable ByteBuffer[] buffers = new ByteBuffer[1];

  private @Nullable MessageHandler handler;
  private @Nullable BatchHandler batchHandler;
  private @Nullable RelayHandler relay;

  /**
   * Before JDK 23 a failing instanceof on an interface scans a table, which takes longer than a
   * message does. So the last class that was no batch handler is remembered.
   */
  private @Nullable Class<?> plainClass;

  /** Sets the handler for one drain, which must end with {@link #release}. */
  public BufferAdapter adapt(MessageHandler next) {
    handler = next;
    if (next.getClass() != plainClass) {
      if (next instanceof BatchHandler batches) {
        batchHandler = batches;
        relay = next instanceof RelayHandler confirmer ? confirmer : null;
      } else {
        plainClass = next.getClass();
      }
    }
    return this;
  }

  /** Passes the messages to a proxy for the batch handler, which still decides if it is a relay. */
  public void redirect(BatchHandler proxy) {
    handler = proxy;
    batchHandler = proxy;
  }

  public void release() {
    handler = null;
    batchHandler = null;
    relay = null;
  }

  /** A closed queue must not keep a handler's class loader. */
  public void forgetClass() {
    plainClass = null;
  }

  /** Unlike {@link #batchHandler}, this is inlined even if that interface has never been loaded. */
  public boolean takesBatches() {
    return batchHandler != null;
  }

  public boolean isRelay() {
    return relay != null;
  }

  /** Null outside a drain, as is {@link #relay}. */
  public @Nullable BatchHandler batchHandler() {
    return batchHandler;
  }

  public @Nullable RelayHandler relay() {
    return relay;
  }

  @Override
  public void onMessage(Message message) {
    int length = message.length();
    ByteBuffer buffer = length <= LONGEST_COPY ? copyOf(message, length) : message.asByteBuffer();
    try {
      Objects.requireNonNull(handler).onMessage(buffer);
    } finally {
      buffer.limit(0);
    }
  }

  private ByteBuffer copyOf(Message message, int length) {
    ByteBuffer buffer = buffers[length & (buffers.length - 1)];
    if (buffer == null || buffer.capacity() != length) {
      buffer = newBuffer(length);
    }
    message.getBytes(0, copy, 0, length);
    return buffer.clear().order(ByteOrder.BIG_ENDIAN);
  }

  private ByteBuffer newBuffer(int length) {
    if (length >= copy.length) {
      int size = Math.max(Integer.highestOneBit(length) << 1, FIRST_SIZE);
      buffers = new ByteBuffer[Math.min(size, MOST_BUFFERS)];
      copy = new byte[size];
    }
    ByteBuffer buffer = ByteBuffer.wrap(copy).slice(0, length).asReadOnlyBuffer();
    buffers[length & (buffers.length - 1)] = buffer;
    return buffer;
  }
}
