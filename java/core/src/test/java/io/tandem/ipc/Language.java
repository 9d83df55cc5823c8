package io.tandem.ipc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.jna.Callback;
import com.sun.jna.Memory;
import com.sun.jna.NativeLibrary;
import com.sun.jna.NativeLong;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.NativeLongByReference;
import com.sun.jna.ptr.PointerByReference;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Opens a queue of text messages through the Java API or the C API, so that one test serves both.
 * The JNI library exports the C API, and JNA calls it there. No call waits.
 */
enum Language {
  JAVA {
    @Override
    Sender sender(Kind kind, Path file, int capacity) throws IOException {
      MessageSender sender = kind.sender(file, Kind.capacity(capacity));
      return new Sender(message -> assertTrue(sender.offer(message)), sender::close);
    }

    @Override
    Receiver receiver(Kind kind, Path file, String group) throws IOException {
      MessageReceiver receiver =
          kind == Kind.TOPIC
              ? Topic.openReceiver(file, group)
              : kind.receiver(file, QueueOptions.defaults());
      return new Receiver(
          (handler, limit) ->
              receiver.drain(m -> handler.accept(UTF_8.decode(m).toString()), limit),
          receiver::close);
    }
  },

  C {
    @Override
    Sender sender(Kind kind, Path file, int capacity) {
      CHandle handle =
          switch (kind) {
            case FIFO -> new CHandle(kind, capacity, "open", file.toString());
            case RING -> new CHandle(kind, capacity, "open", file.toString(), CHandle.SENDER);
            case TOPIC -> new CHandle(kind, capacity, "open_sender", file.toString());
          };
      return new Sender(handle::offer, handle::close);
    }

    @Override
    Receiver receiver(Kind kind, Path file, String group) {
      CHandle handle =
          switch (kind) {
            case FIFO -> new CHandle(kind, 0, "open", file.toString());
            case RING -> new CHandle(kind, 0, "open", file.toString(), CHandle.RECEIVER);
            case TOPIC -> new CHandle(kind, 0, "open_receiver", file.toString(), group);
          };
      return new Receiver(handle::drain, handle::close);
    }
  };

  abstract Sender sender(Kind kind, Path file, int capacity) throws IOException;

  /** Only a topic uses the group. */
  abstract Receiver receiver(Kind kind, Path file, String group) throws IOException;

  record Sender(Consumer<byte[]> offer, Runnable closer) implements AutoCloseable {
    void send(String message) {
      offer.accept(message.getBytes(UTF_8));
    }

    @Override
    public void close() {
      closer.run();
    }
  }

  interface Drain {
    int run(Consumer<String> handler, int limit);
  }

  record Receiver(Drain drain, Runnable closer) implements AutoCloseable {
    List<String> receiveAll() {
      List<String> messages = new ArrayList<>();
      int count;
      do {
        count = drain.run(messages::add, 100);
      } while (count > 0);
      return messages;
    }

    @Override
    public void close() {
      closer.run();
    }
  }

  /** A {@code tandem_handler}. JNA has no type for C's one-byte {@code bool}. */
  public interface CHandler extends Callback {
    byte invoke(Pointer context, Pointer data, NativeLong length);
  }

  /** The constants are those of the C headers. */
  private static final class CHandle {
    static final int SENDER = 0;
    static final int RECEIVER = 1;
    private static final int OK = 0;
    private static final int EMPTY = 1;
    private static final int PATH = 4;
    private static final long NO_WAIT = 0;
    private static final int ERROR_BYTES = 1024;
    private static final NativeLibrary LIBRARY =
        NativeLibrary.getInstance(
            "/META-INF/native/tandem/linux-" + System.getProperty("os.arch") + "/libtandem.so");

    private final Kind kind;
    private final Pointer handle;

    CHandle(Kind kind, long capacity, String open, Object... firstArguments) {
      this.kind = kind;
      try (Memory options = new Memory(16);
          Memory error = new Memory(ERROR_BYTES)) {
        options.setLong(0, capacity);
        options.setInt(8, 0); // the default mode
        options.setInt(12, PATH);
        PointerByReference opened = new PointerByReference();
        List<Object> arguments = new ArrayList<>(List.of(firstArguments));
        arguments.addAll(List.of(options, opened, error));
        assertEquals(OK, call(open, arguments.toArray()), () -> error.getString(0));
        handle = opened.getValue();
      }
    }

    void offer(byte[] message) {
      assertEquals(OK, call("offer", handle, message, new NativeLong(message.length), NO_WAIT));
    }

    int drain(Consumer<String> handler, int limit) {
      CHandler callback =
          (context, data, length) -> {
            handler.accept(new String(data.getByteArray(0, length.intValue()), UTF_8));
            return 1;
          };
      NativeLongByReference count = new NativeLongByReference();
      int status = call("drain", handle, callback, null, new NativeLong(limit), count, NO_WAIT);
      assertTrue(status == OK || status == EMPTY, "the drain's status is " + status);
      return count.getValue().intValue();
    }

    void close() {
      call("close", handle);
    }

    private int call(String verb, Object... arguments) {
      return LIBRARY.getFunction("tandem_" + kind.word() + "_" + verb).invokeInt(arguments);
    }
  }
}
