package io.tandem.internal.memory;

import io.tandem.internal.jni.NativePages;
import io.tandem.internal.jni.NativeText;
import io.tandem.internal.paths.SystemPaths;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * A range of native addresses that stays mapped while this object, or any view of it, is reachable.
 *
 * <p>This lets a call race with {@code close} without faulting, and without counting references:
 * closing maps zero pages over the range, and it is unmapped only after a garbage collection.
 */
public final class Mapping {
  private final long address;
  private final long bytes;
  private final Reservation reservation;

  private Mapping(long address, long bytes) {
    this.address = address;
    this.bytes = bytes;
    reservation = Reservation.open(this, bytes, () -> NativePages.unmap(address, bytes));
  }

  /**
   * Takes ownership of a range that the C library mapped. If this throws, the caller still owns it.
   */
  static Mapping adopt(long address, long bytes) {
    return new Mapping(address, bytes);
  }

  private static Mapping adoptOrUnmap(long address, long bytes) {
    try {
      return new Mapping(address, bytes);
    } catch (RuntimeException | Error e) {
      NativePages.unmap(address, bytes);
      throw e;
    }
  }

  static Mapping allocate(long bytes) {
    long address = NativePages.allocate(bytes);
    if (address == 0) {
      throw new OutOfMemoryError("the system refused " + bytes + " bytes of native memory");
    }
    return adoptOrUnmap(address, bytes);
  }

  /** The size may be {@link NativePages#WHOLE_FILE}. */
  static Mapping map(Path file, long bytes) throws IOException {
    byte[] reason = new byte[NativeText.MAX_BYTES];
    long[] size = {bytes};
    long address = NativePages.map(NativeText.terminated(SystemPaths.bytesOf(file)), size, reason);
    if (size[0] == 0) {
      throw SharedFiles.empty(file);
    }
    if (address < 0) {
      String message =
          "cannot map %s: %s"
              .formatted(
                  size[0] == NativePages.WHOLE_FILE ? "it" : size[0] + " bytes",
                  NativeText.decode(reason, NativeText.PATH_CHARSET));
      throw switch ((int) -address) {
        case NativePages.ENOENT -> new NoSuchFileException(file.toString(), null, message);
        case NativePages.EACCES -> new AccessDeniedException(file.toString(), null, message);
        default -> new FileSystemException(file.toString(), null, message);
      };
    }
    return adoptOrUnmap(address, size[0]);
  }

  long size() {
    return bytes;
  }

  public long address() {
    return address;
  }

  /** Slices and duplicates of the buffer refer to it, so they keep the range mapped too. */
  public ByteBuffer view(long offset, int bytes) {
    ByteBuffer view = NativePages.view(address + offset, bytes);
    reservation.keepFor(view);
    Reference.reachabilityFence(this);
    return view;
  }

  /** The first bytes of the range, which the region keeps mapped. */
  public Region region(int bytes) {
    return Region.wrap(view(0, bytes));
  }

  /** Maps zero pages over the range, which frees its memory or releases its file. */
  public void blank() {
    NativePages.blank(address, bytes);
    reservation.close();
    Reference.reachabilityFence(this);
  }
}
