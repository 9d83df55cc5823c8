# The specimens come from the fault tests' script, so the harness is linked in, without its main.
set(SUPPORT ${PROJECT_SOURCE_DIR}/tests/support)
set_source_files_properties(${SUPPORT}/check.c PROPERTIES COMPILE_DEFINITIONS main=run_tests)

# Only the library's own branches guide the search. A thread's identity picks its journal slots, so
# it is fixed, which makes a saved input mean the same in the next run.
tandem_add_library(tandem_fuzzed STATIC ${TANDEM_SOURCES})
target_compile_definitions(tandem_fuzzed PRIVATE TANDEM_TEST_POINTS pthread_self=fixed_thread)
target_compile_options(tandem_fuzzed PRIVATE -fsanitize=fuzzer-no-link
                                     PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all)

add_executable(file_fuzzer file_fuzzer.c exercise.c guarded_file.c specimens.c
                           ${SUPPORT}/check.c ${SUPPORT}/messages.c ${SUPPORT}/script.c)
target_include_directories(file_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(file_fuzzer PRIVATE tandem_fuzzed)
target_link_options(file_fuzzer PRIVATE -fsanitize=fuzzer,address,undefined
                    -Wl,--wrap=pages_allocate,--wrap=pages_map,--wrap=pages_free,--wrap=pages_populate)
