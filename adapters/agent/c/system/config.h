/*
 * The jobcheck agent: makes the calls of a script in real processes and reports what happened. It knows no rule.
 * Build with: cc -pthread agent.c -o jobcheck-agent        (MIT licence; the protocol is in docs/protocol.md)
 *
 * A supervisor reads scripts. Each process of a script is a test process, which waits on a pipe for the next request.
 * Where the C library lacks something, define the JOBCHECK_NO_ macro for it. They are listed in docs/agent.md.
 */
#ifndef JOBCHECK_CONFIG_H
#define JOBCHECK_CONFIG_H

#if defined(__sun)
#define _XOPEN_SOURCE 700
#define __EXTENSIONS__ 1
#elif !defined(_GNU_SOURCE)
#define _GNU_SOURCE 1
#endif

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/time.h>
#include <sys/types.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>
#ifndef JOBCHECK_NO_PROCFS
#include <dirent.h>
#endif
#ifndef JOBCHECK_NO_POLL
#include <poll.h>
#endif
#ifndef JOBCHECK_NO_THREADS
#include <pthread.h>
#endif
#ifndef JOBCHECK_NO_SPAWN
#include <spawn.h>
#endif
#ifndef JOBCHECK_NO_MMAP
#include <sys/mman.h>
#endif
#if !defined(JOBCHECK_NO_RLIMIT) || !defined(JOBCHECK_NO_RUSAGE)
#include <sys/resource.h>
#endif
#ifndef JOBCHECK_NO_UNAME
#include <sys/utsname.h>
#endif
#if !defined(JOBCHECK_NO_AFFINITY) || !defined(JOBCHECK_NO_THREADS)
#include <sched.h>
#endif
#if !defined(JOBCHECK_NO_USERS) || !defined(JOBCHECK_NO_TTYNAME)
#include <sys/stat.h>
#endif
#if defined(__linux__) && !defined(JOBCHECK_NO_PRCTL)
#include <sys/prctl.h>
#endif
#if defined(__linux__) && !defined(JOBCHECK_NO_SYSCALL)
#include <sys/syscall.h>
#endif
#ifdef __FreeBSD__
#include <sys/procctl.h>
#endif
#ifdef __sun
#include <stropts.h>
#endif

/* Systems with a process table of their own. Any other is taken to have Linux's /proc, or nothing. */
#if ((defined(__FreeBSD__) || defined(__NetBSD__) || defined(__OpenBSD__) || defined(__APPLE__)) && !defined(JOBCHECK_NO_SYSCTL)) || \
    (defined(__sun) && !defined(JOBCHECK_NO_PROCFS))
#define NATIVE_TABLE 1
#endif
/* By their source, these show a wake-up at once, and a stop or an end only when its signals have gone out. */
#if defined(NATIVE_TABLE) && !defined(__APPLE__) && !defined(__sun)
#define TABLE_IS_PROMPT 1
#else
#define TABLE_IS_PROMPT 0
#endif

/* By their source, these have handled a typed key, and echoed it, before the write to the master returns. */
#if defined(__FreeBSD__) || defined(__NetBSD__) || defined(__OpenBSD__)
#define TYPING_IS_PROMPT 1
#else
#define TYPING_IS_PROMPT 0
#endif

/* Other systems hold tcdrain, a last close or an exit until a pty's output has been read. */
#ifdef __linux__
#define WAITS_FOR_OUTPUT 0
#else
#define WAITS_FOR_OUTPUT 1
#endif

/* The BSDs have another setpgrp, with two arguments. */
#if defined(__FreeBSD__) || defined(__NetBSD__) || defined(__OpenBSD__) || defined(__DragonFly__)
#undef JOBCHECK_NO_SETPGRP
#define JOBCHECK_NO_SETPGRP 1
#endif

/* macOS has deprecated vfork. */
#ifdef __APPLE__
#undef JOBCHECK_NO_VFORK
#define JOBCHECK_NO_VFORK 1
#endif

#if defined(__APPLE__) || defined(__OpenBSD__) || defined(JOBCHECK_NO_WAITID)
#undef JOBCHECK_NO_SIGTIMEDWAIT
#define JOBCHECK_NO_SIGTIMEDWAIT 1
#endif

#ifndef _POSIX_VDISABLE
#define _POSIX_VDISABLE 0
#endif

#if defined(WCONTINUED) && !defined(WIFCONTINUED) && defined(__linux__)
#define WIFCONTINUED(status) ((status) == 0xffff)
#endif
#if !defined(WCONTINUED) || !defined(WIFCONTINUED)
#undef WCONTINUED
#undef WIFCONTINUED
#define WCONTINUED 0
#define WIFCONTINUED(status) 0
#endif

#ifndef SA_NOCLDWAIT
#define SA_NOCLDWAIT 0
#endif

#ifndef __WALL
#define __WALL 0
#endif

static inline int lacking_call(void) {
  errno = ENOSYS;
  return -1;
}
#ifdef JOBCHECK_NO_GETSID
#define getsid(pid) lacking_call()
#endif
#ifdef JOBCHECK_NO_GETPGID
#define getpgid(pid) lacking_call()
#endif

#endif
