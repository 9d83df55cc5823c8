# Builds for x86-64 with Debian's compiler for it, and runs the tests under qemu, where QEMU_CPU
# can take instructions away. An ordinary build on x86-64 needs no toolchain file.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER x86_64-linux-gnu-gcc)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-x86_64)
