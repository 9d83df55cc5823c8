package io.tandem.ipc;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** The C tests go through each cause; these check what Java makes of them. */
class BadInputTest extends OpenQueue {
  private static final QueueOptions DEFAULTS = QueueOptions.defaults();

  @Test
  void badNamesAndOptionsAreRefused() {
    for (String name : List.of("../x", "", "a\0b", "\ud800", "n".repeat(100_000))) {
      assertThrows(IllegalArgumentException.class, () -> Fifo.open(name));
      assertThrows(IllegalArgumentException.class, () -> Queues.remove(name));
    }
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withCapacity(0));
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withMode(01777));
    Path other = file.resolveSibling("other");
    assertThrows(
        IllegalArgumentException.class, () -> kind.sender(other, DEFAULTS.withCapacity(1L << 40)));
    assertThrows(NoSuchFileException.class, () -> kind.sender(other, DEFAULTS.mustExist()));
    assertThrows(FileAlreadyExistsException.class, () -> kind.sender(file, DEFAULTS.mustCreate()));
    assertFalse(Files.exists(other));
  }

  @Test
  void theModeIsAsAsked() throws IOException {
    Path shared = file.resolveSibling("shared");
    kind.sender(shared, DEFAULTS.withCapacity(64).withMode(0666)).close();
    assertEquals("rw-rw-rw-", PosixFilePermissions.toString(Files.getPosixFilePermissions(shared)));
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(file)));
  }

  @Test
  void aForeignFileOrAnotherKindIsRefusedAndLeftAlone() throws IOException {
    byte[] text = {'h', 'i'};
    Path foreign = Files.write(file.resolveSibling("notes"), text);
    String message =
        assertThrows(QueueFormatException.class, () -> kind.sender(foreign, DEFAULTS)).getMessage();
    assertTrue(
        message.contains(foreign.toString()) && message.contains("not a Tandem queue"), message);
    assertThrows(QueueFormatException.class, () -> Queues.remove(foreign));
    assertArrayEquals(text, Files.readAllBytes(foreign));
    for (Kind other : EnumSet.complementOf(EnumSet.of(kind))) {
      assertThrows(QueueFormatException.class, () -> other.receiver(file, DEFAULTS));
    }
  }

  @Test
  void aRemovedQueueServesThoseWhoHaveItOpen() throws IOException {
    Queues.remove(file);
    assertThrows(NoSuchFileException.class, () -> Queues.stats(file));
    send(1);
    assertEquals(0, TestMessages.idOf(receiver.poll()));
  }

  @Test
  void aPeerThatScribblesOnTheFileCausesOnlyFormatExceptions() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    int failures = 0;
    for (int round = 0; round < 100; round++) {
      close();
      Files.delete(file);
      sender = kind.sender(file, Kind.capacity(4096));
      receiver = kind.receiver(file, DEFAULTS);
      send(20);
      scribble(random);
      try {
        send(20);
        receiver.poll();
        receiver.drain(message -> message.get(new byte[message.remaining()]), 1000);
      } catch (UncheckedIOException e) {
        assertInstanceOf(QueueFormatException.class, e.getCause());
        failures++;
      }
    }
    assertTrue(failures > 10);
  }

  /** Changes a few of the words that are in use. */
  private void scribble(SplittableRandom random) throws IOException {
    try (NativeMemory bytes = NativeMemory.map(file, Files.size(file))) {
      List<Long> used = new ArrayList<>();
      for (long offset = 512; offset < bytes.size(); offset += Integer.BYTES) {
        if (bytes.getInt(offset) != 0) {
          used.add(offset);
        }
      }
      for (int i = 0; i < 8; i++) {
        bytes.setInt(used.get(random.nextInt(used.size())), random.nextInt() >> random.nextInt(32));
      }
    }
  }
}
