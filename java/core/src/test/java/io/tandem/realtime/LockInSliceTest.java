package io.tandem.realtime;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.atomic.NativeMemory;
import org.junit.jupiter.api.Test;

class LockInSliceTest {
  @Test
  void aLockIsTheSameThroughASliceAsThroughTheWhole() {
    try (NativeMemory whole = NativeMemory.allocate(1024)) {
      NativeMemory slice = whole.slice(512, 256);
      assertTrue(HelpingLock.at(slice, 64).tryLock());
      assertFalse(HelpingLock.at(whole, 64).isHeldByCurrentThread());
      assertTrue(HelpingLock.at(whole, 576).isHeldByCurrentThread());
      HelpingLock.at(whole, 576).unlock();
      assertThrows(IndexOutOfBoundsException.class, () -> HelpingLock.at(slice, 256));
    }
  }
}
