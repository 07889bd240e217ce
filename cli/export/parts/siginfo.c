#define INFO(code, status) ((code) * 256 + (status))

/* The child that a siginfo names, or 0. What became of it is left as the status. */
static long child_in(const siginfo_t *info) {
  int code = info->si_code == CLD_DUMPED ? CLD_KILLED : info->si_code;
  if (code != CLD_EXITED && code != CLD_KILLED && code != CLD_STOPPED && code != CLD_CONTINUED) return 0;
  reply.status = INFO(code, info->si_status);
  return info->si_pid;
}
#ifdef USES_WAITID

static long wait_id(idtype_t type, pid_t id, int options, int tells_user) {
  siginfo_t info = {0};
  long child = waitid(type, (id_t)id, &info, WNOHANG | options) < 0 ? -1 : child_in(&info);
  if (tells_user) reply.status = (int)info.si_uid;
  return child;
}
#endif
#ifdef USES_SIGTIMEDWAIT

static long accept_sigchld(int seconds) {
  siginfo_t info = {0};
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGCHLD);
  return sigtimedwait(&set, &info, &(struct timespec){.tv_sec = seconds}) < 0 ? -1 : child_in(&info);
}
#endif
