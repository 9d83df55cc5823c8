# A stranger's C++ project, for use-cmake.
cmake_minimum_required(VERSION 3.20)
project(Consumer LANGUAGES CXX)

find_package(Tandem ${VERSION} EXACT REQUIRED)
foreach(library tandem tandem_static)
  add_executable(with_${library} consumer.cpp)
  target_compile_options(with_${library} PRIVATE -Wall -Wextra -Werror)
  target_link_libraries(with_${library} PRIVATE Tandem::${library})
endforeach()
