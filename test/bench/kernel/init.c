/* The first process of the user-mode kernel: mounts what the agent needs, and runs it on the console. */
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

int main(void) {
  struct termios raw;
  mount("proc", "/proc", "proc", 0, NULL);
  mount("devtmpfs", "/dev", "devtmpfs", 0, NULL);
  mkdir("/dev/pts", 0755);
  mount("devpts", "/dev/pts", "devpts", 0, NULL);
  if (tcgetattr(0, &raw) == 0) {
    cfmakeraw(&raw);
    tcsetattr(0, TCSANOW, &raw);
  }
  pid_t agent = fork(), ended;
  if (agent == 0) _exit(execl("/agent", "/agent", (char *)NULL));
  /* A mutant's wait may fail. The host ends the kernel in any case. */
  while ((ended = wait(NULL)) != agent)
    if (ended <= 0) pause();
  tcdrain(1);
  return reboot(RB_POWER_OFF);
}
