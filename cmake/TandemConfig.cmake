# find_package(Tandem) gives Tandem::tandem, the shared library, and Tandem::tandem_static.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/TandemTargets.cmake)
