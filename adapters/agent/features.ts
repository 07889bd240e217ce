/** What a C library may lack: the name in its JOBCHECK_NO_ macro, the headers, and a use of it that must link. */
export const LIBRARY_FEATURES: readonly (readonly [name: string, headers: string, use: string])[] = [
  [
    "THREADS",
    "pthread.h sched.h signal.h",
    "pthread_t t; sigset_t s; if (!c) pthread_exit(0); return pthread_create(&t, 0, 0, 0) + pthread_join(t, 0) + sched_yield() + sigdelset(&s, c) + pthread_sigmask(c, 0, 0);",
  ],
  [
    "SPAWN",
    "spawn.h",
    "posix_spawnattr_t a; pid_t p; return posix_spawnattr_init(&a) + posix_spawnattr_setflags(&a, POSIX_SPAWN_SETPGROUP) + posix_spawnattr_setpgroup(&a, 0) + posix_spawn(&p, *v, 0, &a, v, v) + posix_spawnattr_destroy(&a);",
  ],
  [
    "WAITID",
    "signal.h sys/wait.h",
    "siginfo_t i; idtype_t t = c ? P_PGID : P_ALL; return waitid(t, (id_t)c, &i, WEXITED | WSTOPPED | WNOWAIT) + i.si_pid + i.si_code + i.si_status + (i.si_uid == getuid()) + P_PID + CLD_EXITED + CLD_KILLED + CLD_DUMPED + CLD_STOPPED + CLD_CONTINUED;",
  ],
  [
    "SIGTIMEDWAIT",
    "signal.h time.h",
    "sigset_t s; siginfo_t i; struct timespec t = {0, 0}; return sigtimedwait(&s, &i, &t);",
  ],
  ["USERS", "sys/stat.h", "return setuid(1) + setgid(1) + fchown(c, 1, 1) + fchmod(c, 0) + access(*v, X_OK);"],
  ["VFORK", "", "if (vfork() == 0) _exit(0); return 0;"],
  ["TTYNAME", "sys/stat.h", "struct stat s; return !ttyname(c) + stat(*v, &s) + fstat(c, &s);"],
  ["RAISE", "signal.h", "return raise(c);"],
  ["PROCFS", "dirent.h", "DIR *d = opendir(*v); return !readdir(d) + closedir(d) + (int)readlink(*v, v[1], 1);"],
  ["SYSCTL", "sys/param.h sys/sysctl.h", "return sysctl(&c, 1, 0, 0, 0, 0);"],
  ["OPENPT", "stdlib.h", "return posix_openpt(c) + grantpt(c) + unlockpt(c) + !ptsname(c);"],
  ["POLL", "poll.h", "struct pollfd p = {0, POLLIN, 0}; return poll(&p, (nfds_t)c, 0);"],
  ["MMAP", "sys/mman.h", "return mmap(0, 1, PROT_READ, MAP_SHARED, c, 0) == MAP_FAILED;"],
  ["RLIMIT", "sys/resource.h", "struct rlimit l = {0, 0}; return setrlimit(RLIMIT_CORE, &l);"],
  ["RUSAGE", "sys/resource.h", "struct rusage u; return getrusage(RUSAGE_CHILDREN, &u);"],
  ["CLONE", "sched.h", "return clone(0, v, CLONE_VFORK | CLONE_THREAD, v);"],
  ["UNAME", "sys/utsname.h", "struct utsname n; return uname(&n);"],
  ["CLOCK", "time.h", "struct timespec t; return clock_gettime(CLOCK_MONOTONIC, &t);"],
  [
    "AFFINITY",
    "sched.h",
    "cpu_set_t s; struct sched_param p = {0}; return sched_getaffinity(0, sizeof s, &s) + sched_setaffinity(0, sizeof s, &s) + CPU_COUNT(&s) + sched_setscheduler(0, 0, &p);",
  ],
  ["ITIMER", "sys/time.h", "return setitimer(ITIMER_REAL, v, v);"],
  ["PRCTL", "sys/prctl.h", "return prctl(c, 0L, 0L, 0L, 0L);"],
  ["SYSCALL", "sys/syscall.h", "return (int)syscall(c);"],
  ["SETPGRP", "", "return setpgrp();"],
  ["GETPGID", "", "return getpgid(c);"],
  ["GETSID", "", "return getsid(c);"],
  ["KILLPG", "signal.h", "return killpg(c, 0);"],
  ["TCGETSID", "termios.h", "return tcgetsid(c);"],
  ["TCDRAIN", "termios.h", "return tcdrain(c);"],
  ["TCFLOW", "termios.h", "return tcflow(c, TCOON);"],
  ["TCFLUSH", "termios.h", "return tcflush(c, TCIFLUSH);"],
  ["TCSENDBREAK", "termios.h", "return tcsendbreak(c, 0);"],
];

/** A program that is compiled and linked, and never run. */
export const trialSource = (headers: string, use: string): string =>
  [
    "#ifdef __sun\n#define _XOPEN_SOURCE 700\n#define __EXTENSIONS__ 1\n#elif !defined(_GNU_SOURCE)\n#define _GNU_SOURCE 1\n#endif",
    ...`sys/types.h unistd.h ${headers}`
      .trim()
      .split(" ")
      .map((header) => `#include <${header}>`),
    `int main(int c, char **v) { ${use} }\n`,
  ].join("\n");
