/* Signals and errnos travel by name, since their numbers differ between systems. */
#include "wire.h"

const int signal_numbers[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGKILL, SIGTERM, SIGCHLD,
                              SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGWINCH};
const char *const signal_names[] = {"HUP",  "INT",  "QUIT", "KILL", "TERM", "CHLD",
                                    "CONT", "STOP", "TSTP", "TTIN", "TTOU", "WINCH"};
const int signal_count = COUNT(signal_numbers);

#define AS_NAME(name, arguments, reach, expression) #name,
const char *const call_names[] = {CALLS(AS_NAME)};
const char *const descriptor_names[] = {"tty0", "tty1", "master0", "master1", "devtty", "nontty", "badfd"};

unsigned signal_bit(int number) {
  for (int i = 0; i < signal_count; i++)
    if (signal_numbers[i] == number) return 1u << i;
  return 0;
}

const char *errno_name(int error) {
#define E(name) {name, #name}
  static const struct { int number; const char *name; } known[] = {
      E(EPERM),  E(ENOENT), E(ESRCH),   E(EINTR),  E(EIO),    E(ENXIO),  E(E2BIG),  E(ENOEXEC),  E(EBADF),
      E(ECHILD), E(EAGAIN), E(ENOMEM),  E(EACCES), E(EFAULT), E(EBUSY),  E(EEXIST), E(ENODEV),   E(ENOTDIR),
      E(EISDIR), E(EINVAL), E(ENFILE),  E(EMFILE), E(ENOTTY), E(ENOSPC), E(ESPIPE), E(EROFS),    E(EPIPE),
      E(ERANGE), E(ENOSYS), E(ENOTSUP), E(EBADMSG), E(EDEADLK), E(ELOOP), E(ENOTSOCK), E(EOVERFLOW), E(ETIMEDOUT),
      E(EOPNOTSUPP), {EWOULDBLOCK, "EAGAIN"}};
#undef E
  static char unknown[16];
  for (int i = 0; i < COUNT(known); i++)
    if (known[i].number == error) return known[i].name;
  snprintf(unknown, sizeof unknown, "E%d", error < 0 ? 0 : error);
  return unknown;
}

const char *user_name(int uid) {
#ifndef JOBCHECK_NO_WAITID
  if (uid == (int)getuid()) return "FIRST";
#endif
  return uid == FIRST_USER ? "U1" : uid == FIRST_USER + 1 ? "U2" : "OTHER";
}
