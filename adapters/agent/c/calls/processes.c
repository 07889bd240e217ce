/* Making processes, and asking about them. */
#include "lacks.h"

int child_status;

#ifndef JOBCHECK_NO_SPAWN
long spawn_program(char **arguments, int flags, pid_t group) {
  extern char **environ;
  posix_spawnattr_t attributes;
  pid_t pid = -1;
  if ((errno = posix_spawnattr_init(&attributes))) return -1;
  int failure = posix_spawnattr_setflags(&attributes, (short)flags);
  if (!failure && flags & POSIX_SPAWN_SETPGROUP) failure = posix_spawnattr_setpgroup(&attributes, group);
  if (!failure) failure = posix_spawn(&pid, arguments[0], NULL, &attributes, arguments, environ);
  posix_spawnattr_destroy(&attributes);
  errno = failure;
  return failure ? -1 : pid;
}
#endif

#ifndef JOBCHECK_NO_VFORK
/* The child takes its steps in its parent's memory, and never returns from here. */
long vfork_as(int name) {
  volatile int lender = own_slot, borrower = name;
  announce(-1);
  pid_t pid = vfork();
  own_slot = pid == 0 ? borrower : lender;
  borrow_memory(pid == 0);
  if (pid == 0) go_on(1);
  return pid;
}
#endif

#ifndef JOBCHECK_NO_WAITID
/* waitid, with a selector as waitpid takes it. It never sleeps. */
long wait_id(pid_t selector, int options, int tells_user) {
  siginfo_t info;
  pid_t id = selector == 0 ? getpgrp() : selector == -1 ? 0 : selector < 0 ? -selector : selector;
  memset(&info, 0, sizeof info);
  if (waitid(selector > 0 ? P_PID : selector == -1 ? P_ALL : P_PGID, (id_t)id, &info, options | WNOHANG) == -1) return -1;
  child_status = tells_user ? (int)info.si_uid : INFO(info.si_code == CLD_DUMPED ? CLD_KILLED : info.si_code, info.si_status);
  return info.si_pid;
}
#endif

#ifndef JOBCHECK_NO_RUSAGE
/* Whether the children have used anything at all. Which fields there are differs between systems. */
long children_usage(void) {
  static struct rusage nothing;
  struct rusage usage;
  memset(&usage, 0, sizeof usage);
  return getrusage(RUSAGE_CHILDREN, &usage) != 0 ? -1 : memcmp(&usage, &nothing, sizeof usage) != 0;
}
#endif

#ifndef JOBCHECK_NO_USERS
/* The users share a group, for the terminals. The program's file may lie where they cannot look. */
long become_user(int user) {
  if (setgid(FIRST_USER) != 0 || setuid((uid_t)user) != 0) return -1;
  if (access(own_path, X_OK) != 0) strcpy(own_path, "/proc/thread-self/exe");
  return 0;
}
#endif

/* A field of /proc/PID/stat, by its place from 1. The -1 that stands for no foreground group is ENOTTY. */
long stat_field(pid_t pid, int place) {
  char path[32], text[512], *field;
  snprintf(path, sizeof path, "/proc/%ld/stat", (long)pid);
  if (!read_file(path, text, sizeof text)) return -1;
  field = strrchr(text, ')');
  for (int at = 2; at < place && field; at++) field = strchr(field + 1, ' ');
  errno = field ? ENOTTY : EINVAL;
  return field ? strtol(field, NULL, 10) : -1;
}

#ifndef JOBCHECK_NO_TTYNAME
/* Whether tty_nr is that of the terminal at a path. One that has gone controls nobody. */
long stat_has_terminal(pid_t pid, const char *path) {
  struct stat terminal;
  long device = stat_field(pid, 7);
  return device == -1 ? -1 : stat(path, &terminal) == 0 && device != 0 && (unsigned)device == (unsigned)terminal.st_rdev;
}
#endif
