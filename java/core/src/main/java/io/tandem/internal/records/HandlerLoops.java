package io.tandem.internal.records;

import static io.tandem.internal.records.RecordLayout.ONE_MESSAGE;
import static java.lang.invoke.MethodHandles.insertArguments;

import io.tandem.internal.foreign.OutOfLine;
import io.tandem.internal.messages.MessageView;
import io.tandem.internal.messages.ReceivedMessage;
import io.tandem.ipc.InPlaceHandler;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;

/**
 * The loops around one class of handler. Each begins at the message that the view shows, and ends
 * before the offset {@code end}, or early if the reader is closed.
 *
 * <p>HotSpot compiles a method handle that is called often by itself, with its bound arguments as
 * constants. So each class gets its own copy of a loop, with its handler inlined, however many
 * classes a program has. A loop keeps few values, and catches nothing, so that the handler gets
 * most of the registers.
 */
final class HandlerLoops {
  private static final MethodHandle PLAIN =
      OutOfLine.find(
          MethodHandles.lookup(),
          "plainLoop",
          void.class,
          Class.class,
          InPlaceHandler.class,
          ReceivedMessage.class,
          RecordReader.class,
          int.class,
          int.class);
  private static final MethodHandle RECORDING =
      OutOfLine.find(
          MethodHandles.lookup(),
          "recordingLoop",
          void.class,
          Class.class,
          InPlaceHandler.class,
          ReceivedMessage.class,
          RecordReader.class,
          int.class,
          int.class,
          int.class,
          long.class);

  private static final ClassValue<HandlerLoops> BY_CLASS =
      new ClassValue<>() {
        @Override
        protected HandlerLoops computeValue(Class<?> type) {
          return new HandlerLoops(type);
        }
      };

  private final MethodHandle plain;
  private final MethodHandle recording;

  private HandlerLoops(Class<?> type) {
    plain = insertArguments(PLAIN, 0, this, type);
    recording = insertArguments(RECORDING, 0, this, type);
  }

  /** See {@link MessageView#link}. */
  static void link() {
    var unused = BY_CLASS.get(InPlaceHandler.class);
  }

  static void run(
      InPlaceHandler handler, ReceivedMessage message, RecordReader reader, int end, int size) {
    try {
      BY_CLASS.get(handler.getClass()).plain.invokeExact(handler, message, reader, end, size);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  /** Also stores the cursor to a word of the reader's, between one message and the next. */
  static void runRecording(
      InPlaceHandler handler,
      ReceivedMessage message,
      RecordReader reader,
      int end,
      int size,
      int word,
      long cursor) {
    try {
      MethodHandle loop = BY_CLASS.get(handler.getClass()).recording;
      loop.invokeExact(handler, message, reader, end, size, word, cursor);
    } catch (Throwable thrown) {
      throw OutOfLine.rethrown(thrown);
    }
  }

  @SuppressWarnings("UnusedMethod") // PLAIN calls it
  private void plainLoop(
      Class<? extends InPlaceHandler> type,
      InPlaceHandler any,
      ReceivedMessage message,
      RecordReader reader,
      int end,
      int size) {
    InPlaceHandler handler = type.cast(any);
    int at = message.offset();
    do {
      message.moveTo(at);
      handler.onMessage(message);
      message.recallBuffers();
      at += size;
    } while (at < end && !reader.isClosed);
  }

  @SuppressWarnings("UnusedMethod") // RECORDING calls it
  private void recordingLoop(
      Class<? extends InPlaceHandler> type,
      InPlaceHandler any,
      ReceivedMessage message,
      RecordReader reader,
      int end,
      int size,
      int word,
      long cursor) {
    InPlaceHandler handler = type.cast(any);
    for (int at = message.offset(); ; reader.storeProgress(word, cursor)) {
      message.moveTo(at);
      handler.onMessage(message);
      message.recallBuffers();
      at += size;
      if (at >= end || reader.isClosed) {
        return;
      }
      cursor += ONE_MESSAGE + size; // only a lap's last record could make the bytes carry over
    }
  }
}
