/**
 * Native atomics, an off-heap lock-free deque, and message queues between processes.
 *
 * <p>On JDK 22 and later, run with {@code --enable-native-access=io.tandem}, or with {@code
 * ALL-UNNAMED} on the class path.
 */
@SuppressWarnings("requires-automatic") // JNA is published as one
module io.tandem {
  requires jdk.unsupported;
  requires static org.jspecify;
  requires static com.sun.jna;
  requires static java.management;

  exports io.tandem.atomic;
  exports io.tandem.collection;
  exports io.tandem.deque;
  exports io.tandem.ipc;
  exports io.tandem.realtime;
  exports io.tandem.reclaim;
}
