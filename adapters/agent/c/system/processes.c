/* What the agent asks of the system for its own processes, beyond the calls under test. */
#include "system.h"

struct answer answer_of(long value) {
  struct answer answer = {value, value == -1 ? (errno ? errno : -1) : 0, 0, NO_EVENT};
  return answer;
}

int read_file(const char *path, char *text, size_t size) {
  int fd = open(path, O_RDONLY);
  if (fd < 0) return 0;
  ssize_t got = read(fd, text, size - 1);
  close(fd);
  text[got > 0 ? got : 0] = '\0';
  return got > 0;
}

int adopt_orphans(void) {
#if defined(PR_SET_CHILD_SUBREAPER)
  return prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L) == 0;
#elif defined(PROC_REAP_ACQUIRE)
  return procctl(P_PID, getpid(), PROC_REAP_ACQUIRE, NULL) == 0;
#else
  return 0;
#endif
}

/* Elsewhere a reaper adopts only those that are forked after it has asked, which is not what the step means. */
int can_adopt_in_script(void) {
#ifdef PR_SET_CHILD_SUBREAPER
  return offers.adopts && offers.zombies;
#else
  return 0;
#endif
}

/* SIGQUIT must leave no core. Where cores go to a program, Linux ignores a limit of 0 and obeys a limit of 1. */
void forbid_cores(void) {
#ifndef JOBCHECK_NO_RLIMIT
  char pattern[2];
  struct rlimit limit;
  limit.rlim_cur = limit.rlim_max = read_file("/proc/sys/kernel/core_pattern", pattern, sizeof pattern) && pattern[0] == '|';
  setrlimit(RLIMIT_CORE, &limit);
#endif
}

/* Memory that children share, where the system has that. */
void *shared_or(void *unshared, size_t size) {
#if defined(MAP_ANONYMOUS) && !defined(JOBCHECK_NO_MMAP)
  void *shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared != MAP_FAILED) return shared;
#endif
  (void)size;
  return unshared;
}

/* Whether the system still has an id on its books, be it with nothing attached. The descriptor raises no signal. */
int is_id_taken(pid_t id, int spare_fd) {
#if defined(__linux__) && defined(F_SETOWN)
  return fcntl(spare_fd, F_SETOWN, id) == 0 && fcntl(spare_fd, F_SETOWN, UNUSED_ID) != 0;
#elif defined(NATIVE_TABLE)
  (void)spare_fd;
  return id > 1 && kill(-id, 0) == 0;
#else
  (void)id, (void)spare_fd;
  return 0;
#endif
}

/* Being root is not enough on Linux: stealing takes CAP_SYS_ADMIN in the first user namespace. */
const char *privilege(void) {
#if defined(__linux__) && defined(SYS_capget) && !defined(JOBCHECK_NO_SYSCALL)
  unsigned header[2] = {0x20080522, 0}, sets[6] = {0};
  char map[128];
  if (syscall(SYS_capget, header, sets) != 0) return "unknown";
  /* Root with no capability at all may be a system that has no such thing. */
  if (!(sets[0] >> 21 & 1)) return geteuid() == 0 && !(sets[0] | sets[1]) ? "unknown" : "no";
  if (read_file("/proc/self/uid_map", map, sizeof map)) return strstr(map, " 4294967295") ? "yes" : "unknown";
  /* A kernel that is built without user namespaces has no such file. */
  return errno == ENOENT && offers.table ? "yes" : "unknown";
#elif defined(__linux__)
  return "unknown";
#else
  return geteuid() == 0 ? "yes" : "no";
#endif
}

static int has_had_threads;

void note_threads(void) { has_had_threads = 1; }

/* With threads sigprocmask is unspecified, and on macOS it sets the mask of each. */
int change_mask(int how, const sigset_t *set, sigset_t *before) {
#ifndef JOBCHECK_NO_THREADS
  if (has_had_threads) {
    int error = pthread_sigmask(how, set, before);
    if (error) errno = error;
    return error ? -1 : 0;
  }
#endif
  return sigprocmask(how, set, before);
}

/* Linux's id of the calling thread, or -1. */
pid_t thread_id(void) {
#if defined(__linux__) && defined(SYS_gettid) && !defined(JOBCHECK_NO_SYSCALL)
  return (pid_t)syscall(SYS_gettid);
#else
  return -1;
#endif
}
