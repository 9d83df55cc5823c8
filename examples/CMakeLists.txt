# A project of its own, which needs Tandem to be installed.
cmake_minimum_required(VERSION 3.20)
project(TandemExamples LANGUAGES C)

find_package(Tandem 0.3 REQUIRED)
add_executable(tick_sender tick_sender.c)
target_link_libraries(tick_sender PRIVATE Tandem::tandem)

add_executable(trade_feed trade_feed.c)
target_link_libraries(trade_feed PRIVATE Tandem::tandem)

add_executable(epoll_loop epoll_loop.c)
target_link_libraries(epoll_loop PRIVATE Tandem::tandem)
