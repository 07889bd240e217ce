/*
 * Runs a command as a shell would, in a session with a terminal of its own, and shares its group. Then says which
 * signals came here, and whether the terminal has changed.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

static volatile sig_atomic_t signals;
static void record(int number) { signals |= 1 << number; }

int main(int argc, char **argv) {
  struct termios before = {0}, after = {0};
  int status;
  if (argc < 2) return 2;
  if (fork()) return wait(&status) < 0 || status;

  int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (setsid() < 0 || grantpt(master) || unlockpt(master)) return 2;
  int terminal = open(ptsname(master), O_RDWR);
  if (tcgetattr(terminal, &before) || tcgetpgrp(terminal) != getpid()) return 2;
  for (int number = 1; number < 31; number++)
    if (number != SIGCHLD) signal(number, record);
  if (fork() == 0) {
    dup2(terminal, STDIN_FILENO);
    execvp(argv[1], argv + 1);
    _exit(127);
  }
  wait(&status);
  int is_same = !tcgetattr(terminal, &after) && !memcmp(&before, &after, sizeof before) && tcgetpgrp(terminal) == getpid();
  printf("signals %#x, terminal %s\n", signals, is_same ? "unchanged" : "changed");
  return 0;
}
