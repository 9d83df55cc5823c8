cmake_minimum_required(VERSION 3.20)
project(Tandem VERSION 0.3.0 LANGUAGES C)

option(TANDEM_WERROR "Treat compiler warnings as errors" OFF)
option(TANDEM_TESTS "Build the tests" ON)
set(TANDEM_JDK "" CACHE PATH "A JDK, to build the JNI library too")
option(TANDEM_FUZZ "Build the fuzzer, which needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${TANDEM_WERROR}>:-Werror>)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
find_package(Threads REQUIRED)

# The atomics and the deque's core need no C library; the rest does.
file(GLOB FREESTANDING_SOURCES CONFIGURE_DEPENDS src/arch/*.c src/atomic/*.c src/deque/*.c)
file(GLOB TANDEM_SOURCES CONFIGURE_DEPENDS src/*/*.c)
set_source_files_properties(${FREESTANDING_SOURCES} PROPERTIES COMPILE_OPTIONS
                            "-ffreestanding;-fno-stack-protector")

function(tandem_add_library name type)
  add_library(${name} ${type} ${ARGN})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                     PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${name} PUBLIC Threads::Threads)
endfunction()

tandem_add_library(tandem_objects OBJECT ${TANDEM_SOURCES})
target_compile_options(tandem_objects PRIVATE -fno-semantic-interposition)
tandem_add_library(tandem SHARED $<TARGET_OBJECTS:tandem_objects>)
set_target_properties(tandem PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(tandem PRIVATE -Wl,-z,nodelete,-z,max-page-size=65536,-Bsymbolic)
tandem_add_library(tandem_static STATIC $<TARGET_OBJECTS:tandem_objects>)
set_target_properties(tandem_static PROPERTIES OUTPUT_NAME tandem)
add_library(Tandem::tandem ALIAS tandem)
add_library(Tandem::tandem_static ALIAS tandem_static)
include(../cmake/install.cmake OPTIONAL) # a copy of this folder alone still builds

# It travels in the command's jar, which debugging information would tie to this folder's path.
add_executable(demo_sender demo/demo_sender.c)
target_link_libraries(demo_sender PRIVATE tandem_static)
target_link_options(demo_sender PRIVATE -s)

if(TANDEM_JDK)
  add_subdirectory(jni)
endif()

if(TANDEM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TANDEM_FUZZ)
  add_subdirectory(fuzz)
endif()
