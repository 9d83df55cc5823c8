# The same sources with their test points compiled in. Nothing that ships links to this.
tandem_add_library(tandem_with_points STATIC ${TANDEM_SOURCES})
target_compile_definitions(tandem_with_points PUBLIC TANDEM_TEST_POINTS)

add_library(test_support STATIC support/check.c support/points.c support/messages.c)
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)

# Each file is a program; with a test's name as its argument, it runs that test alone.
function(tandem_add_test name library)
  add_executable(${name} ${name}.c ${ARGN})
  target_link_libraries(${name} PRIVATE ${library} test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

tandem_add_test(atomic_test tandem)
tandem_add_test(refusal_test tandem)
tandem_add_test(deque_test tandem_static)
tandem_add_test(deque_stall_test tandem_with_points)
tandem_add_test(fifo_test tandem_static)
tandem_add_test(fifo_fault_test tandem_with_points support/script.c)
tandem_add_test(fifo_instruction_test tandem_static support/script.c)
tandem_add_test(ring_test tandem)
tandem_add_test(ring_fault_test tandem_with_points)
tandem_add_test(publication_test tandem_static)
tandem_add_test(wait_test tandem_with_points)
tandem_add_test(file_test tandem_with_points)
tandem_add_test(helping_lock_test tandem_with_points)
target_link_options(helping_lock_test PRIVATE -Wl,--wrap=syscall)
tandem_add_test(priority_test tandem)
tandem_add_test(wait_queue_test tandem_with_points)
tandem_add_test(dcas_test tandem_with_points)

# For the checks in .ci/targets. The second cannot see getauxval, as if it had no C library.
if(CMAKE_CROSSCOMPILING)
  add_executable(order_probe order_probe.c)
  target_link_libraries(order_probe PRIVATE tandem ${CMAKE_DL_LIBS})
  add_executable(order_probe_bare order_probe.c)
  target_link_libraries(order_probe_bare PRIVATE tandem_static ${CMAKE_DL_LIBS} -Wl,--wrap=getauxval)
endif()

# The C side of Java's tests.
add_executable(peer peer.c support/messages.c)
target_include_directories(peer PRIVATE . ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(peer PRIVATE tandem_static)
