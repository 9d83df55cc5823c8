package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeFifos;
import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativePages;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.jni.NativeText;
import io.tandem.internal.jni.Status;
import io.tandem.internal.memory.Mappings;
import io.tandem.internal.paths.SystemPaths;
import io.tandem.ipc.QueueStats;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Opens and administers queues by name, and turns the C library's errors into exceptions. */
public final class QueueFiles {
  private final Function<String, IOException> busy;
  private final Function<String, IOException> badFile;

  /** It is given the constructors of the API's two exceptions, which are not public. */
  public QueueFiles(Function<String, IOException> busy, Function<String, IOException> badFile) {
    this.busy = busy;
    this.badFile = badFile;
  }

  public static Path directory() {
    NativeLibrary.require("a queue");
    byte[] path = new byte[NativeText.MAX_BYTES];
    NativeQueues.directory(path);
    return SystemPaths.parse("$TANDEM_DIR", NativeText.decode(path, NativeText.PATH_CHARSET));
  }

  /** Opens a handle and gives it to its owner's constructor, or closes it if that throws. */
  public <T> T open(QueueName name, int role, Settings settings, Function<QueueHandle, T> owner)
      throws IOException {
    return giveTo(owner, open(name, role, settings));
  }

  private static <T> T giveTo(Function<QueueHandle, T> owner, QueueHandle handle) {
    try {
      return owner.apply(handle);
    } catch (RuntimeException | Error e) {
      handle.close();
      throw e;
    }
  }

  /** The role is one of those of {@link NativeQueues}. */
  public QueueHandle open(QueueName name, int role, Settings settings) throws IOException {
    DeadLetters deadLetters = deadLettersFor(name, role, settings);
    if (settings.partitionsRead() != 0 && role < NativeQueues.TOPIC_SENDER) {
      throw new IllegalArgumentException(
          "cannot open %s: only a topic can have partitions".formatted(name));
    }
    return open(
        name,
        settings.busySpin(),
        deadLetters,
        (opened, explanation) ->
            NativeQueues.open(
                name.bytes,
                name.group,
                role,
                settings.capacity(),
                settings.mode(),
                name.flags | settings.flags(),
                role == NativeQueues.TOPIC_SENDER ? 0 : settings.partitionsRead(),
                opened,
                explanation));
  }

  /** Opens the handle through which a topic's sender sends to another partition. */
  public <T> T openPartition(QueueHandle sender, int partition, Function<QueueHandle, T> owner)
      throws IOException {
    Opener opener =
        (opened, explanation) ->
            NativeQueues.openPartition(sender.address, partition, opened, explanation);
    sender.hold();
    try {
      return giveTo(owner, open(sender.name, sender.busySpin, null, opener));
    } finally {
      sender.drop();
    }
  }

  private interface Opener {
    int open(long[] opened, byte[] explanation);
  }

  private QueueHandle open(
      QueueName name, boolean busySpin, @Nullable DeadLetters deadLetters, Opener opener)
      throws IOException {
    Mappings mappings = new Mappings();
    long[] opened = new long[NativeQueues.RESULT_WORDS];
    byte[] explanation = new byte[NativeText.MAX_BYTES];
    throwUnlessOk(opener.open(opened, explanation), explanation);
    try {
      if (deadLetters != null) {
        QueueName fifo = deadLetters.fifo();
        long queue = opened[NativeQueues.HANDLE];
        throwUnlessOk(
            NativeFifos.chooseDeadLetters(
                queue, fifo.bytes, fifo.flags, deadLetters.attempts(), explanation),
            explanation);
      }
      return new QueueHandle(name, opened, mappings, busySpin, badFile);
    } catch (IOException | RuntimeException | Error e) {
      NativeQueues.close(opened[NativeQueues.HANDLE]);
      if (mappings.isEmpty()) {
        NativePages.unmap(opened[NativeQueues.MAPPING], opened[NativeQueues.MAPPED_BYTES]);
      }
      mappings.blank();
      throw e;
    }
  }

  /** A sender has no use for dead letters, but may well be given its receivers' options. */
  private static @Nullable DeadLetters deadLettersFor(QueueName name, int role, Settings settings) {
    boolean isRefused = role == NativeQueues.RING_RECEIVER || role == NativeQueues.TOPIC_WATCHER;
    if (isRefused && settings.deadLetters() != null) {
      throw new IllegalArgumentException(
          "cannot open %s: only a FIFO or a topic's group can have dead letters".formatted(name));
    }
    return role == NativeQueues.FIFO_PEER || role == NativeQueues.TOPIC_MEMBER
        ? settings.deadLetters()
        : null;
  }

  public QueueStats stats(QueueName name) throws IOException {
    return StatsDecoder.decode(administer(NativeQueues.STATS, name));
  }

  public List<byte[]> peek(QueueName name, int count) throws IOException {
    if (count < 0) {
      throw new IllegalArgumentException("cannot peek at " + count + " messages");
    }
    List<byte[]> copies = new ArrayList<>();
    byte[] explanation = new byte[NativeText.MAX_BYTES];
    throwUnlessOk(
        NativeQueues.peek(name.bytes, name.flags, count, copies, explanation), explanation);
    return Collections.unmodifiableList(copies);
  }

  public void check(QueueName name) throws IOException {
    administer(NativeQueues.CHECK, name);
  }

  public long clear(QueueName name) throws IOException {
    return administer(NativeQueues.CLEAR, name)[0];
  }

  public void remove(QueueName name) throws IOException {
    administer(NativeQueues.REMOVE, name);
  }

  public void createGroup(QueueName name, Settings settings) throws IOException {
    byte[] explanation = new byte[NativeText.MAX_BYTES];
    int flags = name.flags | settings.flags();
    throwUnlessOk(
        NativeQueues.createGroup(
            name.bytes, name.group, settings.capacity(), settings.mode(), flags, explanation),
        explanation);
  }

  public void removeGroup(QueueName name) throws IOException {
    administer(NativeQueues.REMOVE_GROUP, name);
  }

  private long[] administer(int action, QueueName name) throws IOException {
    long[] result = new long[action == NativeQueues.STATS ? StatsDecoder.MAX_WORDS : 1];
    byte[] explanation = new byte[NativeText.MAX_BYTES];
    int status =
        NativeQueues.administer(action, name.bytes, name.group, name.flags, result, explanation);
    throwUnlessOk(status, explanation);
    return result;
  }

  /** The C library's sentence already names the file. */
  private void throwUnlessOk(int status, byte[] explanation) throws IOException {
    if (status == Status.OK) {
      return;
    }
    String message = NativeText.decode(explanation, StandardCharsets.UTF_8);
    switch (status) {
      case Status.INVALID -> throw new IllegalArgumentException(message);
      case Status.UNSUPPORTED -> throw new UnsupportedOperationException(message);
      case Status.BUSY -> throw busy.apply(message);
      case Status.NOT_FOUND -> throw new NoSuchFileException(null, null, message);
      case Status.EXISTS -> throw new FileAlreadyExistsException(null, null, message);
      case Status.DENIED -> throw new AccessDeniedException(null, null, message);
      case Status.BAD_FILE -> throw badFile.apply(message);
      default -> throw new IOException(message);
    }
  }
}
