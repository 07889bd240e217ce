/* tcgetpgrp, to tell whether a terminal is the caller's. */
static long ask_terminal(int fd) {
  long group = tcgetpgrp(fd);
#ifdef USES_TABLE
#if defined(NATIVE_TABLE) && defined(__OpenBSD__)
  if (group >= 0 && !may_control_caller(fd)) group = -1, errno = ENOTTY;
#endif
#endif
  return group;
}
