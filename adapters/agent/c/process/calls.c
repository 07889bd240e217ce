/* The calls themselves, made through the C library by their ordinary names. */
#include "../system/system.h"

extern char **environ;

static struct answer answer_of(long value) {
  struct answer answer = {value, value == -1 ? (errno ? errno : -1) : 0, 0};
  return answer;
}

static long fail(int error) {
  errno = error;
  return -1;
}

static char **puppet_arguments(const char *how, int slot) {
  static char mode[16], number[12], *arguments[] = {own_path, mode, number, NULL};
  snprintf(mode, sizeof mode, "%s", how);
  snprintf(number, sizeof number, "%d", slot);
  return arguments;
}

static long do_fork(const struct request *request) {
  pid_t before = getpid(), pid = fork();
  if (pid == 0 || getpid() != before) own_slot = request->child;
  return pid;
}

static long do_spawn(const struct request *request) {
#ifdef JOBCHECK_NO_SPAWN
  (void)request;
  return fail(ENOSYS);
#else
  posix_spawnattr_t attributes;
  short flags = HAS(request, GROUP) ? POSIX_SPAWN_SETPGROUP : 0;
  pid_t pid = -1;
#ifdef POSIX_SPAWN_SETSID
  if (HAS(request, SETSID)) flags |= POSIX_SPAWN_SETSID;
#endif
  int error = posix_spawnattr_init(&attributes);
  if (error) return fail(error);
  error = posix_spawnattr_setflags(&attributes, flags);
  if (!error && HAS(request, GROUP)) error = posix_spawnattr_setpgroup(&attributes, request->ids[0]);
  if (!error) error = posix_spawn(&pid, own_path, NULL, &attributes, puppet_arguments("--spawned", request->child), environ);
  posix_spawnattr_destroy(&attributes);
  return error ? fail(error) : pid;
#endif
}

/* value is the pid, or 0 if there is nothing to report; status is si_code. Nothing is collected. */
static struct answer peek(idtype_t type, pid_t id, int options) {
  siginfo_t info;
  memset(&info, 0, sizeof info);
  struct answer answer = answer_of(waitid(type, (id_t)id, &info, options | WEXITED | WNOHANG | WNOWAIT));
  if (!answer.error) answer.value = info.si_pid;
  answer.status = info.si_code;
  return answer;
}

struct answer peek_at(pid_t pid) { return peek(pid ? P_PID : P_ALL, pid, WSTOPPED | WCONTINUED); }

static struct answer do_wait(const struct request *request) {
  pid_t pid = request->ids[0];
  int status = 0, continued = HAS(request, CONTINUED) ? WCONTINUED : 0, may_block = 1;
  if (!HAS(request, NOHANG)) {
    idtype_t type = pid > 0 ? P_PID : pid == -1 ? P_ALL : P_PGID;
    pid_t id = pid == 0 ? getpgrp() : pid == -1 ? 0 : pid < 0 ? -pid : pid;
    may_block = peek(type, id, continued | (HAS(request, UNTRACED) ? WSTOPPED : 0)).value <= 0;
  }
  int options = continued | (HAS(request, UNTRACED) ? WUNTRACED : 0) | (may_block ? WNOHANG : 0);
  struct answer answer = answer_of(waitpid(pid, &status, options));
  answer.status = status;
  return answer;
}

static long do_open(const struct request *request) {
  int fd = open(request->path, O_RDWR | O_NONBLOCK | (HAS(request, NOCTTY) ? O_NOCTTY : 0));
  if (fd >= 0 && request->fd != CLOSED_FD) close(request->fd);
  return fd;
}

static long do_tcsetattr(const struct request *request) {
  struct termios settings;
  if (tcgetattr(request->fd, &settings) != 0) settings = request->settings;
  if (HAS(request, TOSTOP)) settings.c_lflag |= TOSTOP;
  if (HAS(request, NO_TOSTOP)) settings.c_lflag &= ~(tcflag_t)TOSTOP;
  if (HAS(request, ISIG)) settings.c_lflag |= ISIG;
  if (HAS(request, NO_ISIG)) settings.c_lflag &= ~(tcflag_t)ISIG;
  return tcsetattr(request->fd, TCSANOW, &settings);
}

/*
 * Input may be handled after the write has returned. The echo of a mark typed behind it shows that it has been, and
 * signals are held back so that the typist lives to see that echo.
 */
static long do_type(const struct request *request) {
  const char *keys = HAS(request, INTR) ? "\003#" : HAS(request, QUIT) ? "\034#" : HAS(request, SUSP) ? "\032#" : "\n#";
  sigset_t all, before;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  drain(request->fd);
  int error = write(request->fd, keys, 2) < 0 ? errno : await_echo(request->fd, request->number) ? 0 : ETIMEDOUT;
  sigprocmask(SIG_SETMASK, &before, NULL);
  return error ? fail(error) : 0;
}

static long do_mask(int how, unsigned signals) {
  sigset_t set;
  sigemptyset(&set);
  for (int i = 0; i < signal_count; i++)
    if (signals >> i & 1) sigaddset(&set, signal_numbers[i]);
  return sigprocmask(how, &set, NULL);
}

static long do_ioctl(const struct request *request) {
  switch (request->call) {
#ifdef TIOCSCTTY
  case CALL_tiocsctty: return ioctl(request->fd, TIOCSCTTY, (long)HAS(request, STEAL));
#endif
#ifdef TIOCNOTTY
  case CALL_tiocnotty: return ioctl(request->fd, TIOCNOTTY, 0L);
#endif
#ifdef TIOCGSID
  case CALL_tiocgsid: {
    pid_t sid = 0;
    return ioctl(request->fd, TIOCGSID, &sid) < 0 ? -1 : sid;
  }
#endif
#ifdef TIOCSWINSZ
  case CALL_tcsetwinsize: {
    struct winsize size = {.ws_row = (unsigned short)request->number, .ws_col = 80};
    return ioctl(request->fd, TIOCSWINSZ, &size);
  }
#endif
  default: return fail(ENOSYS);
  }
}

static long make_call(const struct request *request) {
  pid_t first = request->ids[0], second = request->ids[1];
  int fd = request->fd;
  struct termios settings;
  char line[512];
  switch (request->call) {
  case CALL_fork: return do_fork(request);
  case CALL_spawn: return do_spawn(request);
  case CALL_exec: return execv(own_path, puppet_arguments("--execed", own_slot));
  case CALL_exit: _exit(0);
  case CALL_getppid: return getppid();
  case CALL_setsid: return setsid();
  case CALL_setpgid: return setpgid(first, second);
#ifdef HAVE_XSI_SETPGRP
  case CALL_setpgrp: return setpgrp();
#endif
  case CALL_getpgrp: return getpgrp();
  case CALL_getpgid: return getpgid(first);
  case CALL_getsid: return getsid(first);
  case CALL_open: return do_open(request);
  case CALL_close: return close(fd);
  case CALL_tcgetpgrp: return tcgetpgrp(fd);
  case CALL_tcgetsid: return tcgetsid(fd);
  case CALL_tcsetpgrp: return tcsetpgrp(fd, first);
  case CALL_read: return read(fd, line, HAS(request, EMPTY) ? 0 : sizeof line);
  case CALL_write: return write(fd, "w", HAS(request, EMPTY) ? 0 : 1);
  case CALL_tcgetattr: return tcgetattr(fd, &settings);
  case CALL_tcsetattr: return do_tcsetattr(request);
  case CALL_tcdrain: return tcdrain(fd);
  case CALL_tcflow: return tcflow(fd, TCOON);
  case CALL_tcflush: return tcflush(fd, TCIFLUSH);
  case CALL_tcsendbreak: return tcsendbreak(fd, 0);
  case CALL_type: return do_type(request);
  case CALL_signal: return set_action(request->number, request->flags);
  case CALL_block: return do_mask(SIG_BLOCK, request->signals);
  case CALL_unblock: return do_mask(SIG_UNBLOCK, request->signals);
  case CALL_kill: return kill(first, request->number);
  case CALL_killpg: return killpg(first, request->number);
  case DO_PING: return 0;
  case DO_REAP: return waitpid(first, NULL, 0);
  case DO_DRAIN: drain(fd); return 0;
  default: return do_ioctl(request);
  }
}

struct answer perform(const struct request *request) {
  errno = 0;
  if (request->call == CALL_wait) return do_wait(request);
  if (request->call == DO_PEEK) return peek_at(request->ids[0]);
  return answer_of(make_call(request));
}
