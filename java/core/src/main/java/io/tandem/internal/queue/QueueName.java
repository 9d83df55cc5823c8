package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.paths.SystemPaths;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/** A name or a path, ready for the C library, which knows the rest of the rules for names. */
public final class QueueName {
  final byte[] bytes;
  final int flags;

  /** Empty unless it names a group of a topic. */
  final byte[] group;

  private final String text;

  private QueueName(String text, byte[] bytes, int flags, byte[] group) {
    NativeLibrary.require("a queue");
    this.text = text;
    this.bytes = bytes;
    this.flags = flags;
    this.group = group;
  }

  private static byte[] encode(String name) {
    // Either would reach C as some other name.
    if (name.indexOf('\0') >= 0 || !StandardCharsets.UTF_8.newEncoder().canEncode(name)) {
      throw new IllegalArgumentException(
          "the name \"" + name + "\" contains a zero or half of a surrogate pair");
    }
    return name.getBytes(StandardCharsets.UTF_8);
  }

  public static QueueName of(String name) {
    return new QueueName(name, encode(name), 0, new byte[0]);
  }

  public static QueueName of(Path file) {
    return new QueueName(
        file.toString(), SystemPaths.bytesOf(file), NativeQueues.PATH, new byte[0]);
  }

  public QueueName inGroup(String name) {
    return new QueueName(text, bytes, flags, encode(name));
  }

  @Override
  public String toString() {
    return '"' + text + '"';
  }
}
