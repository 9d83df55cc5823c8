cmake_minimum_required(VERSION 3.20)
project(TandemBenchmarks LANGUAGES C)

set(CMAKE_BUILD_TYPE RelWithDebInfo)
set(TANDEM_TESTS OFF)
add_subdirectory(../../native tandem EXCLUDE_FROM_ALL)

foreach(program atomics_bench deque_bench stalled_sender)
  add_executable(${program} ${program}.c)
  target_compile_options(${program} PRIVATE -Wall -Wextra)
  target_compile_definitions(${program} PRIVATE _GNU_SOURCE)
  target_include_directories(${program} PRIVATE ../../native/src)
  target_link_libraries(${program} PRIVATE tandem_static)
endforeach()
