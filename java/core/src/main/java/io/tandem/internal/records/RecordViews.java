package io.tandem.internal.records;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;

/** A reader's views of one ring of records. What a handler does to its own cannot mislead it. */
public final class RecordViews {
  public final LongBuffer words;
  final ByteBuffer inPlace;
  final ByteBuffer framed;

  public RecordViews(ByteBuffer records) {
    words = records.duplicate().order(ByteOrder.nativeOrder()).asLongBuffer();
    inPlace = records.asReadOnlyBuffer();
    framed = records.asReadOnlyBuffer();
  }
}
