package io.tandem.internal.memory;

import io.tandem.internal.jni.NativePages;
import io.tandem.internal.jni.NativeText;
import io.tandem.internal.paths.PathBytes;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A range of native addresses that stays mapped while this object, or any view of it, is reachable.
 *
 * <p>That is how a call can race with {@code close} and never fault, with no count of references on
 * its path: closing puts zero pages over the range, and only the collector takes the range away.
 */
public final class Mapping {
  private final Range range;

  private record Range(long address, long bytes, AtomicInteger users) implements Runnable {
    void keepFor(Object user) {
      users.incrementAndGet();
      Reaper.watch(user, this);
    }

    @Override
    public void run() {
      if (users.decrementAndGet() == 0) {
        NativePages.unmap(address, bytes);
      }
    }
  }

  private Mapping(long address, long bytes) {
    range = new Range(address, bytes, new AtomicInteger());
    range.keepFor(this);
  }

  /** Takes over a range that the C library mapped. */
  public static Mapping adopt(long address, long bytes) {
    return new Mapping(address, bytes);
  }

  static Mapping allocate(long bytes) {
    long address = NativePages.allocate(bytes);
    if (address == 0) {
      throw new OutOfMemoryError("the system refused " + bytes + " bytes of native memory");
    }
    return new Mapping(address, bytes);
  }

  static Mapping map(Path file, long bytes) throws IOException {
    byte[] reason = new byte[NativeText.MAX_BYTES];
    long address = NativePages.map(NativeText.terminated(PathBytes.of(file)), bytes, reason);
    if (address < 0) {
      String message =
          "cannot map %d bytes: %s"
              .formatted(bytes, NativeText.decode(reason, NativeText.PATH_CHARSET));
      throw switch ((int) -address) {
        case NativePages.ENOENT -> new NoSuchFileException(file.toString(), null, message);
        case NativePages.EACCES -> new AccessDeniedException(file.toString(), null, message);
        default -> new FileSystemException(file.toString(), null, message);
      };
    }
    return new Mapping(address, bytes);
  }

  long address() {
    return range.address();
  }

  /** Slices and duplicates of the buffer refer to it, so they keep the range mapped too. */
  public ByteBuffer view(long offset, int bytes) {
    ByteBuffer view = NativePages.view(range.address() + offset, bytes);
    range.keepFor(view);
    Reference.reachabilityFence(this);
    return view;
  }

  /** Gives the memory back, or lets go of the file. */
  void blank() {
    NativePages.blank(range.address(), range.bytes());
    Reference.reachabilityFence(this);
  }
}
