/* One thread prints what comes from a FIFO, a topic and a UDP socket, until it reads "stop". */
#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <tandem/event_loop.h>

typedef enum source {
    ALERTS,
    NEWS,
    SOCKET
} source;

static tandem_error error;
static bool is_stopped;

static void require(bool succeeded, const char *message) {
    if (!succeeded) {
        (void)fprintf(stderr, "epoll_loop: %s\n", message);
        exit(EXIT_FAILURE);
    }
}

static bool print(void *context, const void *data, size_t length) {
    (void)context;
    is_stopped |= length == strlen("stop") && memcmp(data, "stop", length) == 0;
    return printf("%.*s\n", (int)length, (const char *)data) > 0 && fflush(stdout) == 0;
}

static void watch(int epoll, int fd, source name) {
    struct epoll_event wanted = {EPOLLIN, {.u32 = name}};
    require(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &wanted) == 0, "epoll refused a descriptor");
}

static int open_socket(void) {
    int udp = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    require(udp >= 0 && bind(udp, (struct sockaddr *)&address, size) == 0 &&
                getsockname(udp, (struct sockaddr *)&address, &size) == 0,
            "cannot open a socket");
    printf("listening on UDP port %d\n", ntohs(address.sin_port));
    (void)fflush(stdout);
    return udp;
}

static void print_datagram(int udp) {
    char datagram[1500];
    ssize_t length = recv(udp, datagram, sizeof datagram, 0);
    if (length >= 0) {
        print(NULL, datagram, (size_t)length);
    }
}

int main(void) {
    tandem_fifo *alerts;
    tandem_topic *news;
    int alerts_fd;
    int news_fd;
    require(tandem_fifo_open("alerts", NULL, &alerts, &error) == TANDEM_OK &&
                tandem_fifo_ready_fd(alerts, &alerts_fd, &error) == TANDEM_OK &&
                tandem_topic_open_receiver("news", "printers", NULL, &news, &error) == TANDEM_OK &&
                tandem_topic_ready_fd(news, &news_fd, &error) == TANDEM_OK,
            error.message);
    int udp = open_socket();
    int epoll = epoll_create1(0);
    watch(epoll, alerts_fd, ALERTS);
    watch(epoll, news_fd, NEWS);
    watch(epoll, udp, SOCKET);

    while (!is_stopped) {
        struct epoll_event event;
        if (epoll_wait(epoll, &event, 1, -1) != 1) {
            require(errno == EINTR, "epoll failed");
            continue;
        }
        size_t acknowledged;
        tandem_status status = TANDEM_OK;
        if (event.data.u32 == ALERTS) {
            status = tandem_fifo_drain(alerts, print, NULL, 100, &acknowledged, TANDEM_NO_WAIT);
            tandem_fifo_rearm(alerts);
        } else if (event.data.u32 == NEWS) {
            status = tandem_topic_drain(news, print, NULL, 100, &acknowledged, TANDEM_NO_WAIT);
            tandem_topic_rearm(news);
        } else {
            print_datagram(udp);
        }
        require(status == TANDEM_OK || status == TANDEM_EMPTY, tandem_status_text(status));
    }
    tandem_fifo_close(alerts);
    tandem_topic_close(news);
    return EXIT_SUCCESS;
}
