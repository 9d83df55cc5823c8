package io.tandem.internal.records;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;

/**
 * A reader's views of one ring of records. Handlers get separate views, so their changes cannot
 * affect the reader.
 */
public final class RecordViews {
  public final LongBuffer words;
  final ByteBuffer framed;
  private final ByteBuffer inPlace;

  public RecordViews(ByteBuffer records) {
    words = records.duplicate().order(ByteOrder.nativeOrder()).asLongBuffer();
    inPlace = records.asReadOnlyBuffer().order(ByteOrder.nativeOrder());
    framed = records.asReadOnlyBuffer();
  }

  /** An InPlaceHandler's view, whatever an earlier handler has done to it. */
  ByteBuffer resetInPlace() {
    return inPlace.limit() == inPlace.capacity() && inPlace.order() == ByteOrder.nativeOrder()
        ? inPlace
        : inPlace.clear().order(ByteOrder.nativeOrder());
  }
}
