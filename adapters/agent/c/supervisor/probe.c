/* Finds out at start-up what this system offers, and says so in the greeting. */
#include "../system/system.h"

struct system offers;

static int becomes(pid_t pid, enum state state) {
  for (long deadline = now_ms() + 2000; now_ms() < deadline; poll(NULL, 0, 1)) {
    enum state now = state_in_procfs(pid);
    if (now == state) return 1;
    if (now >= ZOMBIE) return 0;
    sched_yield();
    if (state_in_procfs(pid) == state) return 1;
  }
  return 0;
}

/* /proc is believed only if it shows a real stop and a real zombie. */
static void probe_watching(void) {
  pid_t pid = fork();
  if (pid < 0) fatal("out of processes: fork");
  if (pid == 0) {
    poll(NULL, 0, 10000);
    _exit(0);
  }
  offers.waitid = !peek_at(pid).error;
#ifndef JOBCHECK_NO_PROCFS
  if (state_in_procfs(pid) == RUNNING && kill(pid, SIGSTOP) == 0) {
    offers.procfs = becomes(pid, STOPPED) || state_in_procfs(pid) == ZOMBIE;
    for (int tries = 0; offers.procfs && !offers.stop_barrier && tries < 3; tries++) offers.stop_barrier = is_off_cpu(pid);
  }
#endif
  kill(pid, SIGKILL);
  offers.procfs = offers.procfs && becomes(pid, ZOMBIE);
  offers.stop_barrier &= offers.procfs;
  while (waitpid(pid, NULL, 0) < 0 && errno == EINTR) continue;
}

static int can_run(const char *path) {
  int status = 0;
  if (strlen(path) >= sizeof own_path) return 0;
  strcpy(own_path, path);
  pid_t pid = fork();
  if (pid < 0) fatal("out of processes: fork");
  if (pid == 0) {
    close(STDERR_FILENO);
    execl(own_path, own_path, "--probe", (char *)NULL);
    _exit(1);
  }
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) continue;
  return WIFEXITED(status) && WEXITSTATUS(status) == 42;
}

static void probe_terminals(void) {
  int master, slave, error = open_terminal(terminals, &master, &slave);
  errno = error;
  if (error == ENOSPC || error == EAGAIN || error == EMFILE || error == ENFILE) fatal("out of pseudo-terminals");
  if (error) return;
  offers.terminals = 1;
  offers.echo = write(master, "#", 1) == 1 && await_echo(master, 2000);
  close(slave);
  close(master);
  /* If setsid has not freed the agent of its caller's terminal, /dev/tty must be left alone. */
  int inherited = open("/dev/tty", O_RDONLY | O_NOCTTY | O_NONBLOCK);
  offers.devtty = inherited < 0;
  if (inherited >= 0) close(inherited);
}

/* Being root is not enough on Linux: stealing takes CAP_SYS_ADMIN in the first user namespace. */
static const char *probe_privilege(void) {
#if defined(__linux__) && defined(SYS_capget)
  unsigned header[2] = {0x20080522, 0}, sets[6] = {0};
  unsigned long inside, outside, length = 0;
  if (syscall(SYS_capget, header, sets) != 0) return "unknown";
  if (!(sets[0] >> 21 & 1)) return "no";
  FILE *map = fopen("/proc/self/uid_map", "r");
  if (!map) return "unknown";
  int is_first = fscanf(map, "%lu %lu %lu", &inside, &outside, &length) == 3 && length == 4294967295UL;
  fclose(map);
  return is_first ? "yes" : "unknown";
#else
  return geteuid() == 0 ? "yes" : "no";
#endif
}

#ifndef JOBCHECK_NO_THREADS
static void *do_nothing(void *nothing) { return nothing; }
#endif

/* Tried in a child, to keep the supervisor a plain process that is cheap to fork. */
static int probe_threads(void) {
  int status = 1;
#ifndef JOBCHECK_NO_THREADS
  pid_t pid = fork();
  if (pid < 0) fatal("out of processes: fork");
  if (pid == 0) {
    pthread_t thread;
    _exit(pthread_create(&thread, NULL, do_nothing, NULL) != 0 || pthread_join(thread, NULL) != 0);
  }
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) continue;
#endif
  return status == 0;
}

void probe_system(const char *argv0) {
  char path[sizeof own_path] = "";
  offers.adopts = adopt_orphans();
  probe_watching();
  probe_terminals();
  offers.exec = (readlink("/proc/self/exe", path, sizeof path - 1) > 0 && can_run(path)) || can_run(argv0);
  offers.threads = probe_threads();
  offers.privileged = probe_privilege();
}

static int has_call(int call) {
  int watches = offers.procfs || offers.waitid;
  switch (call) {
#ifndef TIOCSCTTY
  case CALL_tiocsctty: return 0;
#endif
#ifndef TIOCNOTTY
  case CALL_tiocnotty: return 0;
#endif
#ifndef TIOCGSID
  case CALL_tiocgsid: return 0;
#endif
#ifndef TIOCSWINSZ
  case CALL_tcsetwinsize: return 0;
#endif
#ifndef HAVE_XSI_SETPGRP
  case CALL_setpgrp: return 0;
#endif
#ifdef JOBCHECK_NO_SPAWN
  case CALL_spawn: return 0;
#else
  case CALL_spawn:
#endif
  case CALL_exec: return offers.exec && watches;
  case CALL_exit:
  case CALL_kill:
  case CALL_killpg:
  case CALL_signal: return watches;
  case CALL_type: return offers.echo;
  default: return 1;
  }
}

static void put_word(const char *key, char *text) {
  for (char *c = text; *c; c++)
    if (*c <= ' ' || *c > '~' || *c == '*') *c = '_';
  put(" %s=%s", key, text);
}

void put_greeting(void) {
  struct utsname name;
  put("hello %d", PROTOCOL_VERSION);
  if (uname(&name) >= 0) {
    put_word("system", name.sysname);
    put_word("release", name.release);
    put_word("machine", name.machine);
  }
  put(" privileged=%s console=%s", offers.privileged, isatty(STDIN_FILENO) ? "yes" : "no");
  put(" sigchld=%s can=signals", offers.stop_barrier ? "exact" : "late");
  for (int call = 0; call < CALL_COUNT; call++)
    if (has_call(call)) put(",%s", call_names[call]);
  if (offers.terminals) put(",terminals");
  if (offers.devtty) put(",devtty");
  if (offers.threads) put(",threads");
  if (offers.adopts) put(",orphans");
  if (offers.procfs) put(",stopped-parents");
#ifdef POSIX_SPAWN_SETSID
  put(",spawn-setsid");
#endif
  end_line();
  flush_lines();
}
