#!/usr/bin/env bash
# The targets and the emulated CPUs. The scripts beside this one source it, from the top folder.
# shellcheck disable=SC2034 # they use the variables

# target:  GNU triplet, qemu, Debian architecture, Java's os.arch
declare -A TARGETS=(
    [x86-64]="x86_64-linux-gnu x86_64 amd64 amd64"
    [x86-32]="i686-linux-gnu i386 i386 i386"
    [ppc64le]="powerpc64le-linux-gnu ppc64le ppc64el ppc64le"
    [ppc64]="powerpc64-linux-gnu ppc64 ppc64 ppc64"
    [ppc32]="powerpc-linux-gnu ppc powerpc -"
    [aarch64]="aarch64-linux-gnu aarch64 arm64 aarch64"
)

# CPU:  target, qemu's model, the widest atomic that it has
declare -A CPUS=(
    [x86-64]="x86-64 max 128"
    [x86-64-no-avx]="x86-64 Nehalem 128"
    [x86-64-no-cx16]="x86-64 qemu64,-cx16 64"
    [x86-32]="x86-32 max 64"
    [power9]="ppc64le power9 128"
    [power8]="ppc64 power8 128"
    [power7]="ppc64 power7 64"
    [ppc32]="ppc32 750 32"
    [neoverse-n1]="aarch64 neoverse-n1 128"
    [cortex-a53]="aarch64 cortex-a53 128"
)

PATH=$PWD/.cache/qemu/usr/bin:$PATH

choose_target() {
    target=$1
    read -r triplet qemu debian_arch java_arch <<<"${TARGETS[$target]:?no such target}"
    build=$PWD/build/$target
    emulator=("qemu-$qemu")
    if [[ $target != x86-64 ]]; then
        emulator+=(-L "/usr/$triplet" -E "LD_LIBRARY_PATH=/usr/$triplet/lib")
    fi
}

choose_cpu() {
    cpu=$1
    read -r target QEMU_CPU widest <<<"${CPUS[$cpu]:?no such CPU}"
    export QEMU_CPU
    choose_target "$target"
}
