// Passes Tandem's version through a deque, a FIFO and a topic, and prints it.
#include <cstring>
#include <iostream>
#include <string>

#include <tandem/deque.h>
#include <tandem/fifo.h>
#include <tandem/topic.h>

// The library has a private function of this name, which must neither clash nor be replaced.
extern "C" int locate() {
    return -1;
}

int main() {
    tandem_deque_options options{};
    options.engine = TANDEM_PAPER;
    options.capacity = 1;
    tandem_deque *deque = nullptr;
    tandem_fifo *fifo = nullptr;
    tandem_topic *sender = nullptr;
    tandem_topic *receiver = nullptr;
    uint64_t length = 0;
    size_t finished = 0;
    std::string received;
    auto keep = [](void *context, const void *data, size_t bytes) {
        static_cast<std::string *>(context)->assign(static_cast<const char *>(data), bytes);
        return true;
    };
    tandem_queue_options small{};
    small.capacity = 4096;
    std::string relayed;
    bool failed = tandem_deque_create(&options, &deque) ||
                  tandem_deque_offer(deque, nullptr, TANDEM_LAST, std::strlen(TANDEM_VERSION)) ||
                  tandem_deque_poll(deque, nullptr, TANDEM_FIRST, &length) ||
                  tandem_fifo_open("consumer", nullptr, &fifo, nullptr) ||
                  tandem_fifo_offer(fifo, TANDEM_VERSION, length, TANDEM_NO_WAIT) ||
                  tandem_fifo_drain(fifo, keep, &relayed, 1, &finished, TANDEM_NO_WAIT) ||
                  tandem_queue_remove("consumer", 0, nullptr) ||
                  tandem_topic_open_sender("consumer", &small, &sender, nullptr) ||
                  tandem_topic_open_receiver("consumer", "all", nullptr, &receiver, nullptr) ||
                  tandem_topic_offer(sender, relayed.data(), relayed.size(), TANDEM_NO_WAIT) ||
                  tandem_topic_drain(receiver, keep, &received, 1, &finished, TANDEM_NO_WAIT) ||
                  tandem_queue_remove("consumer", 0, nullptr);
    tandem_topic_close(receiver);
    tandem_topic_close(sender);
    tandem_fifo_close(fifo);
    tandem_deque_destroy(deque);
    std::cout << received << '\n';
    return failed;
}
