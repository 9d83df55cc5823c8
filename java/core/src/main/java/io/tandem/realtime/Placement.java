package io.tandem.realtime;

import io.tandem.internal.jni.NativeLibrary;
import io.tandem.internal.jni.NativeRealtime;
import io.tandem.internal.jni.Status;
import io.tandem.internal.threads.VirtualThreads;

/**
 * Where, and how urgently, the calling thread runs.
 *
 * <pre>{@code
 * Placement.setCpu(1);
 * Placement.setPriority(80); // from now on, only a higher priority takes CPU 1 from this thread
 * }</pre>
 *
 * <p>Each method affects the calling thread alone, and changes nothing if it throws. On a virtual
 * thread, or without the native library, each throws {@link UnsupportedOperationException}.
 */
public final class Placement {
  /** The priority of a thread that is not real-time. */
  public static final int ORDINARY_PRIORITY = 0;

  /** The most urgent priority. */
  public static final int MAX_PRIORITY = 99;

  /** Every CPU that the thread's control group has. */
  public static final int ANY_CPU = -1;

  private Placement() {}

  /**
   * Puts the thread under SCHED_FIFO at a priority from 1 to {@link #MAX_PRIORITY}, or back under
   * the ordinary scheduler. Threads that it starts are ordinary. A real-time thread that never
   * blocks starves the ordinary threads of its CPU, the JVM's own among them.
   *
   * @throws IllegalArgumentException unless the priority is between 0 and 99
   * @throws SecurityException if the system does not permit it
   */
  public static void setPriority(int priority) {
    requireKernelThread();
    switch (NativeRealtime.setPriority(priority)) {
      case Status.OK -> {}
      case Status.INVALID ->
          throw new IllegalArgumentException(
              "a priority of " + priority + " is not between 0 and " + MAX_PRIORITY);
      default ->
          throw new SecurityException(
              "SCHED_FIFO at priority "
                  + priority
                  + " is not permitted; it needs CAP_SYS_NICE or a `ulimit -r` that high, and a"
                  + " control group with a real-time budget");
    }
  }

  /**
   * Keeps the thread on one CPU, numbered from 0, or frees it with {@link #ANY_CPU}. Threads that
   * it starts inherit this.
   *
   * @throws IllegalArgumentException if the CPU is absent, or not in the thread's control group
   * @throws SecurityException if the system does not permit it
   */
  public static void setCpu(int cpu) {
    requireKernelThread();
    switch (NativeRealtime.setCpu(cpu)) {
      case Status.OK -> {}
      case Status.INVALID ->
          throw new IllegalArgumentException(
              "CPU " + cpu + " is absent, or not in this thread's control group");
      default -> throw new SecurityException("moving to CPU " + cpu + " is not permitted");
    }
  }

  private static void requireKernelThread() {
    NativeLibrary.require("Placement");
    VirtualThreads.refuse("be placed");
  }
}
