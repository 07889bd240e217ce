// A root for the user-mode kernel, with the driver and the programs that can run there. That kernel has no sockets,
// which leaves out tmux, sudo and sshd.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { quoted, SOURCES, STAGE, sh, staged } from "./stage.js";

const PROGRAMS = "sh bash dash zsh fish script nohup setsid timeout python3 env rm";
const PYTHON_FILES = `import os, pty, sys
for module in list(sys.modules.values()):
  for file in getattr(module, "__file__", None), getattr(module, "__cached__", None):
    if file and os.path.exists(file): print(file)`;

/** The kernel's init runs /agent. This one reads the names of the situations from the console, up to an empty line. */
const AGENT = `#include <stdio.h>
#include <string.h>
#include <unistd.h>
int main(void) {
  static char names[256][128], *words[258] = {"/drive"};
  puts("ready");
  fflush(stdout);
  for (int i = 0; i < 256 && fgets(names[i], sizeof *names, stdin) && *names[i] != '\\n'; i++)
    words[i + 1] = strtok(names[i], "\\n");
  return execv(*words, words);
}`;

/** Packs the root, and gives its path. The driver must have been built. */
export function packRoot(): string {
  writeFileSync(join(STAGE, "agent.c"), AGENT);
  sh(
    staged(`cd ${quoted(STAGE)}
    rm -rf guest
    mkdir -p guest/dev guest/proc guest/tmp guest/usr/bin guest/usr/lib guest/usr/lib64
    ln -s usr/bin usr/lib usr/lib64 guest
    cc ${quoted(join(SOURCES, "../kernel/init.c"))} -o guest/init
    cc agent.c -o guest/agent
    cp drive guest
    code="$(printf '/usr/bin/%s ' ${PROGRAMS}) $(echo /usr/lib/*/zsh/*/zsh/zle.so /usr/lib/*/zsh/*/zsh/comp*.so)"
    libraries=$(ldd $code | grep -o '/[^ ]* (' | tr -d '(' | sort -u | sed 's|^/lib|/usr/lib|')
    python=$(/usr/bin/python3 -ISc ${quoted(PYTHON_FILES)})
    data="/usr/share/fish/functions/fish_job_summary.fish /usr/lib/terminfo/v/vt100 /etc/passwd"
    printf "%s\\n" $code $libraries $python $data | sort -u | cpio --quiet -pdmL guest
    cd guest
    find . | cpio --quiet -o -H newc -R 0:0 > ../guest.cpio`),
  );
  return join(STAGE, "guest.cpio");
}
