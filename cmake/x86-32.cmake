# Builds for x86-32 with Debian's gcc-i686-linux-gnu, and runs the tests under qemu.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR i686)
set(CMAKE_C_COMPILER i686-linux-gnu-gcc)
# Without the library path, the loader may pick up the host's own 32-bit libc, and fork then hangs.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-i386 -L /usr/i686-linux-gnu
                                  -E LD_LIBRARY_PATH=/usr/i686-linux-gnu/lib)
