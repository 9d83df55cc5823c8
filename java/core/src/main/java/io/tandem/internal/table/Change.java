package io.tandem.internal.table;

/** What a call does to an entry. An absent entry has an old value of 0. */
public enum Change {
  PUT,
  PUT_IF_ABSENT,
  REPLACE,
  REPLACE_IF_EXPECTED,
  ADD,
  REMOVE;

  boolean applies(boolean isPresent, boolean isExpected) {
    if (isPresent) {
      return this == REPLACE_IF_EXPECTED ? isExpected : this != PUT_IF_ABSENT;
    }
    return this == PUT || this == PUT_IF_ABSENT || this == ADD;
  }

  long newValue(long old, long operand) {
    return this == ADD ? old + operand : operand;
  }

  /**
   * Returns the result of a change that applied: the old value for ADD, and otherwise 1 for true,
   * except that PUT returns 0 if the key was already present.
   */
  long result(boolean wasPresent, long old) {
    if (this == ADD) {
      return old;
    }
    return this == PUT && wasPresent ? 0 : 1;
  }
}
