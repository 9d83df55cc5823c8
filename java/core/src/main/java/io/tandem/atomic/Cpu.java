package io.tandem.atomic;

import io.tandem.internal.jni.NativeAtomics;
import io.tandem.internal.jni.NativeLibrary;

/** What the running CPU offers, as detected at run time. Any thread may call these methods. */
public final class Cpu {
  private static final boolean HAS_128 = NativeLibrary.isLoaded() && NativeAtomics.has128();

  private Cpu() {}

  /** Returns the architecture, such as {@code x86-64}. */
  public static String name() {
    return NativeLibrary.isLoaded() ? NativeAtomics.cpuName() : System.getProperty("os.arch");
  }

  /** Returns the atomic instructions that the native library uses, or "" if it is not loaded. */
  public static String instructions() {
    return NativeLibrary.isLoaded() ? NativeAtomics.instructions() : "";
  }

  /** Returns whether the 128-bit operations work: they need the instruction and the library. */
  public static boolean hasAtomic128() {
    return HAS_128;
  }

  /** Tells the CPU that the caller is spinning: PAUSE on x86, and its equivalent elsewhere. */
  public static void pause() {
    Thread.onSpinWait();
  }
}
