/*
 * Faults that show only in a race, laid over the C library with LD_PRELOAD. RACY_FAULT names the one that is at work.
 * Each has a window of 20 microseconds where a kernel would lack a lock. They are model-written.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define group_of(pid) ((pid_t)syscall(SYS_getpgid, pid))
#define move(pid, pgid) syscall(SYS_setpgid, pid, pgid)
#define control(fd, request, argument) syscall(SYS_ioctl, fd, request, argument)

/* Only a process of a script has /dev/null for its input. */
static int is_at_work(const char *name) {
  struct stat input;
  const char *chosen = getenv("RACY_FAULT");
  return chosen && !strcmp(chosen, name) && fstat(0, &input) == 0 && input.st_rdev == makedev(1, 3);
}

static void window(void) {
  struct timespec start, now;
  clock_gettime(CLOCK_MONOTONIC, &start);
  do clock_gettime(CLOCK_MONOTONIC, &now);
  while ((now.tv_sec - start.tv_sec) * 1000000000L + now.tv_nsec - start.tv_nsec < 20000);
}

static int fail(int error) {
  errno = error;
  return -1;
}

static int moves_meanwhile(pid_t pid) {
  pid_t before = group_of(pid);
  window();
  pid_t after = group_of(pid);
  return before > 0 && after > 0 && before != after;
}

/* Writes back a group that was read earlier. */
static void lose_update(void) {
  pid_t group = group_of(0);
  window();
  move(0, group);
}

int setpgid(pid_t pid, pid_t pgid) {
  pid_t target = pid ? pid : getpid(), before = group_of(target);
  if (is_at_work("setpgid-checks-then-acts") && (!pgid || pgid == target) && before > 0 && move(pid, before) == 0) {
    window();
    move(pid, pgid);
    return 0;
  }
  if (move(pid, pgid) != 0) return -1;
  if (!is_at_work("setpgid-passes-through-own-group") || !pgid || pgid == target || pgid == before) return 0;
  move(pid, target);
  window();
  move(pid, pgid);
  return 0;
}

pid_t setsid(void) {
  int is_free = is_at_work("setsid-checks-then-acts") && syscall(SYS_kill, -getpid(), 0) != 0;
  if (is_free) window();
  pid_t sid = (pid_t)syscall(SYS_setsid);
  return is_free ? getpid() : sid;
}

pid_t getpgid(pid_t pid) { return is_at_work("getpgid-misses-a-mover") && moves_meanwhile(pid) ? fail(ESRCH) : group_of(pid); }

pid_t getppid(void) {
  pid_t parent = (pid_t)syscall(SYS_getppid);
  if (!is_at_work("getppid-sees-no-parent")) return parent;
  window();
  return parent == syscall(SYS_getppid) ? parent : 0;
}

static int signal_from_list(pid_t pgid, int number) {
  pid_t members[64];
  int count = 0;
  DIR *all = opendir("/proc");
  for (struct dirent *entry; count < 64 && (entry = readdir(all));) {
    pid_t pid = atoi(entry->d_name);
    if (pid > 1 && pid != getpid() && group_of(pid) == pgid) members[count++] = pid;
  }
  closedir(all);
  if (group_of(0) == pgid && count < 64) members[count++] = getpid();
  window();
  for (int i = 0; i < count; i++) syscall(SYS_kill, members[i], number);
  return count > 0 ? 0 : fail(ESRCH);
}

int kill(pid_t pid, int number) {
  if (number == SIGKILL && (pid < -1 || pid == 0) && is_at_work("group-signalled-from-stale-list"))
    return signal_from_list(pid ? -pid : group_of(0), number);
  return pid > 0 && is_at_work("kill-misses-a-mover") && moves_meanwhile(pid) ? fail(ESRCH) : (int)syscall(SYS_kill, pid, number);
}

int killpg(pid_t pgid, int number) { return kill(-pgid, number); }

pid_t tcgetpgrp(int fd) {
  pid_t before = 0, after = 0;
  if (control(fd, TIOCGPGRP, &before) != 0) return -1;
  if (!is_at_work("tcgetpgrp-reads-torn-id")) return before;
  window();
  return control(fd, TIOCGPGRP, &after) == 0 && after != before ? 1 : before;
}

int tcsetpgrp(int fd, pid_t pgid) {
  pid_t before = 0, own = getpid();
  sigset_t all, mask;
  control(fd, TIOCGPGRP, &before);
  if (control(fd, TIOCSPGRP, &pgid) != 0) return -1;
  if (!is_at_work("tcsetpgrp-passes-through-old-group") || before == pgid) return 0;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &mask);
  control(fd, TIOCSPGRP, own == pgid ? &before : &own);
  window();
  control(fd, TIOCSPGRP, &pgid);
  return sigprocmask(SIG_SETMASK, &mask, NULL);
}

static int is_free_terminal(int slave) {
  struct stat file;
  for (int fd = 3, number, sid; fd < 20 && fstat(slave, &file) == 0; fd++)
    if (control(fd, TIOCGPTN, &number) == 0 && (unsigned)number == minor(file.st_rdev) && major(file.st_rdev) == 136)
      return control(fd, TIOCGSID, &sid) != 0;
  return 0;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  long argument = va_arg(arguments, long);
  va_end(arguments);
  if (request != TIOCSCTTY || !is_at_work("tiocsctty-checks-then-acts") || !is_free_terminal(fd)) return control(fd, request, argument);
  window();
  return control(fd, request, 1L);
}

pid_t waitpid(pid_t pid, int *status, int options) {
  pid_t found = (pid_t)syscall(SYS_wait4, pid, status, options, NULL);
  if (found != 0 || !is_at_work("wait-misses-a-child-that-ends")) return found;
  siginfo_t info = {0};
  window();
  return waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid && (pid == -1 || pid == info.si_pid) ? fail(ECHILD) : 0;
}

int execv(const char *path, char *const *arguments) {
  if (is_at_work("exec-writes-back-its-group")) lose_update();
  return execve(path, arguments, environ);
}

void _exit(int status) {
  if (is_at_work("exit-writes-back-its-group")) lose_update();
  for (;;) syscall(SYS_exit_group, status);
}

pid_t fork(void) {
  if (is_at_work("fork-writes-back-its-group")) lose_update();
  return ((pid_t(*)(void))dlsym(RTLD_NEXT, "fork"))();
}
