package io.tandem.ipc;

/**
 * A handle on a queue whose file can be removed while it is open. Senders and receivers share it,
 * so that a class that is both inherits one default.
 */
public interface Removable {
  /**
   * Returns whether the name that this handle was opened by no longer leads to its file, which has
   * been deleted, moved away or replaced. The handle goes on working, but only with those that are
   * already open on that file, and the messages go when the last of them closes.
   *
   * <p>Any thread may call it, even for every message. The answer is exact for up to 100 calls a
   * second, in bursts of up to 32. Further calls make no system call, and their answer may be 20 ms
   * old. The default, for what has no file, is false.
   *
   * @throws IllegalStateException if the handle is closed
   */
  default boolean isRemoved() {
    return false;
  }
}
