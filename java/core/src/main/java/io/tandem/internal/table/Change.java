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

  /** Of a change that applied: ADD's old value, or 1 for true. PUT says whether the key is new. */
  long result(boolean wasPresent, long old) {
    if (this == ADD) {
      return old;
    }
    return this == PUT && wasPresent ? 0 : 1;
  }
}
