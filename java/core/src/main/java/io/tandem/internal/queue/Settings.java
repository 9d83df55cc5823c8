package io.tandem.internal.queue;

/**
 * What QueueOptions holds. Zero leaves each of the numbers to the C library.
 *
 * @param creation the flag that demands or forbids creating the queue
 */
public record Settings(
    long capacity, int mode, int creation, boolean busySpin, boolean overwrites) {}
