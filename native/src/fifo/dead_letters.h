/* Sending a failed message of any queue to a FIFO. */
#ifndef TANDEM_FIFO_DEAD_LETTERS_H
#define TANDEM_FIFO_DEAD_LETTERS_H

#include "queue/queue.h"

/* As tandem_fifo_set_dead_letters. */
tandem_status choose_dead_letters(queue *source, const char *name, uint32_t flags,
                                  uint32_t attempts, tandem_error *error);

/* Sends a copy. The caller acknowledges the original only afterwards, so that a kill loses nothing.
 * It fails with TANDEM_NOT_MOVED. */
tandem_status post_dead_letter(const queue *source, tandem_message message);

#endif
