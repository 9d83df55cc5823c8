# Runs at installation. Visibility hides nothing in a static library, whose private names, such as
# `locate`, would clash with a program's own. So each gets the prefix `tandem__`.
cmake_path(ABSOLUTE_PATH library_folder BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
set(archive "$ENV{DESTDIR}${library_folder}/libtandem.a")

execute_process(COMMAND "${CMAKE_NM}" --extern-only --defined-only --portability "${archive}"
                OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "\n[a-zA-Z][a-zA-Z0-9_]* [A-Z] " private_names "${listing}")
list(TRANSFORM private_names REPLACE "\n([^ ]+) .*" "\\1")
list(FILTER private_names EXCLUDE REGEX "^tandem_")
list(REMOVE_DUPLICATES private_names)
list(TRANSFORM private_names REPLACE "(.+)" "--redefine-sym=\\1=tandem__\\1")
execute_process(COMMAND "${CMAKE_OBJCOPY}" ${private_names} "${archive}" COMMAND_ERROR_IS_FATAL ANY)
