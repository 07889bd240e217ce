#!/bin/sh
# Usage: initramfs.sh OUTPUT COMMAND FILE...
# Makes an initramfs that runs COMMAND on the console and powers off. Each FILE goes into its root folder.
# It needs cpio and a statically linked busybox.
set -eu
output=$1 command=$2
shift 2

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
mkdir "$root/bin" "$root/dev" "$root/proc"
cp "$(command -v busybox)" "$root/bin/busybox"
cp "$@" "$root"
cat >"$root/init" <<END
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t devtmpfs devtmpfs /dev
mkdir /dev/pts && mount -t devpts devpts /dev/pts
$command
poweroff -f
END
chmod 755 "$root" "$root/init"
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$output"
