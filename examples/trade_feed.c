/* Publishes a million trades, as C structs, to every group of the topic "trades". */
#include <stdio.h>
#include <stdlib.h>

#include <tandem/topic.h>

enum {
    TRADES = 1000000
};

/* TradeService.java reads these fields at the offsets 0, 8 and 12. */
typedef struct trade {
    int64_t number;
    int32_t price_cents;
    int32_t quantity;
} trade;

static tandem_status publish(tandem_topic *topic, int32_t number) {
    void *room;
    tandem_status status = tandem_topic_claim(topic, sizeof(trade), &room, TANDEM_FOREVER);
    if (status != TANDEM_OK) {
        return status;
    }
    *(trade *)room = (trade){number, 10000 + number % 100, 1 + number % 10};
    return tandem_topic_commit(topic, sizeof(trade));
}

int main(void) {
    tandem_topic *topic;
    tandem_error error;
    if (tandem_topic_open_sender("trades", NULL, &topic, &error) != TANDEM_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        return EXIT_FAILURE;
    }
    tandem_status status = TANDEM_OK;
    for (int32_t number = 0; number < TRADES && status == TANDEM_OK; number++) {
        status = publish(topic, number);
    }
    if (status == TANDEM_OK) {
        status = tandem_topic_offer(topic, "", 0, TANDEM_FOREVER); /* marks the end */
    }
    tandem_topic_close(topic);
    if (status != TANDEM_OK) {
        (void)fprintf(stderr, "trade_feed: %s\n", tandem_status_text(status));
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
