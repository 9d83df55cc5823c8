package io.tandem.internal.foreign;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.jni.NativeLibrary;
import org.junit.jupiter.api.Test;

class ForeignTest {
  /** Otherwise the suites would pass on a new JDK without having made one critical call. */
  @Test
  void aNewJdkUsesIt() {
    assertEquals(Runtime.version().feature() >= 22, Foreign.IS_USABLE, Foreign.failure()::toString);
  }

  @Test
  void onlyAMarkedMethodCanBeACriticalCall() {
    NativeLibrary.require("this test");
    assertNotEquals(0, NativeAtomics.criticalFunction("NativeDeques", "tryOffer", "(JIIJ)I"));
    assertEquals(0, NativeAtomics.criticalFunction("NativeDeques", "offer", "(JIIJ)Z"));
    assertEquals(0, NativeAtomics.criticalFunction("NativeDeques", "tryOffer", "(JII)I"));
    assertEquals(0, NativeAtomics.criticalFunction("NativeAtomics", "tryOffer", "(JIIJ)I"));
  }
}
