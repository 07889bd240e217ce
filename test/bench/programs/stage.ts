// Gathers the programs and the driver without changing the machine: packages are unpacked, not installed, and their
// configuration exists only in a mount namespace.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir, hostname } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const STAGE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "jobcheck-programs");
export const DRIVER = join(STAGE, "drive");
export const SOURCES = dirname(fileURLToPath(import.meta.url));

const PACKAGES = "zsh zsh-common fish fish-common libpcre2-32-0 sudo openssh-server libwrap0";

export const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

export const sh = (command: string): string =>
  execFileSync("/bin/sh", ["-ec", command], { cwd: STAGE, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

/** The command, run where the unpacked programs and their configuration lie over those of the machine. */
export function staged(command: string): string {
  const script = `cd ${quoted(STAGE)}
    mount -t overlay overlay -o lowerdir=root/usr:/usr /usr
    mount -t overlay overlay -o lowerdir=etc:/etc /etc
    mount -t tmpfs -o mode=755 tmpfs /run
    mount -t tmpfs tmpfs /var/log
    mkdir /run/sshd
    cd /
    ${command}`;
  return `unshare --mount --pid --fork --kill-child --mount-proc sh -ec ${quoted(script)}`;
}

const configuration = (): Record<string, string> => ({
  passwd: "root:x:0:0::/tmp:/bin/sh\nsshd:x:65533:65534::/run/sshd:/usr/sbin/nologin\n",
  shadow: "root:*:::::::\n",
  hosts: `127.0.0.1 localhost ${hostname()}\n`,
  "nsswitch.conf": "passwd: files\ngroup: files\nshadow: files\nhosts: files\n",
  sudoers:
    "Defaults use_pty, !fqdn, !syslog, !pam_session, !pam_setcred, !pam_acct_mgmt\nroot ALL=(ALL) NOPASSWD: ALL\n",
  "ssh/drive_sshd_config": "HostKey /etc/ssh/drive_key\nAuthorizedKeysFile /etc/ssh/drive_key.pub\nStrictModes no\n",
  "ssh/drive_known_hosts": `drive ${readFileSync(join(STAGE, "etc/ssh/drive_key.pub"), "utf8")}`,
  "ssh/drive_config": `ProxyCommand /usr/sbin/sshd -i -f /etc/ssh/drive_sshd_config
    IdentityFile /etc/ssh/drive_key
    UserKnownHostsFile /etc/ssh/drive_known_hosts
    KexAlgorithms curve25519-sha256
    BatchMode yes\n`,
});

function unpack(): void {
  if (existsSync(join(STAGE, "root"))) return;
  sh(`rm -rf unpacking
    mkdir -p unpacking/usr/bin unpacking/usr/lib
    cd unpacking
    ln -s usr/bin usr/lib .
    apt-get -qq -o APT::Sandbox::User=root download ${PACKAGES}
    for package in *.deb; do dpkg --fsys-tarfile "$package" | tar -x --keep-directory-symlink; done
    cd ..
    mv unpacking root`);
}

/** Builds the driver, and gives the names of its situations. */
export function stage(): string[] {
  mkdirSync(join(STAGE, "etc/ssh"), { recursive: true });
  unpack();
  sh("test -f etc/ssh/drive_key || ssh-keygen -q -t ed25519 -N '' -f etc/ssh/drive_key");
  for (const [file, text] of Object.entries(configuration())) writeFileSync(join(STAGE, "etc", file), text);
  sh(`cc -std=c99 -Wall -Wextra -pedantic -Werror ${quoted(SOURCES)}/*.c -o drive`);
  return sh("./drive --list").trimEnd().split("\n");
}
