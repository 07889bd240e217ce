#!/bin/sh
# Usage: boot.sh KERNEL INITRAMFS [QEMU OPTION...]
# Boots with the serial console on standard input and output. A panic ends QEMU, which jobcheck reports as a crash.
# `quiet` keeps routine messages from breaking into a line, which an offline run cannot send again.
kernel=$1 initramfs=$2
shift 2
exec qemu-system-x86_64 -accel tcg -m 512 -nic none -nographic -no-reboot \
  -kernel "$kernel" -initrd "$initramfs" -append "console=ttyS0 panic=-1 quiet" "$@"
