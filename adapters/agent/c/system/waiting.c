/* Time, and waiting for descriptors. A young kernel may lack either of select and poll. */
#include "system.h"

struct system offers;

/* The same in every process, or 0 where there is no such clock. */
long long now_ns(void) {
#ifndef JOBCHECK_NO_CLOCK
  struct timespec now;
  if (clock_gettime(CLOCK_MONOTONIC, &now) == 0) return now.tv_sec * 1000000000LL + now.tv_nsec + 1;
#endif
  return 0;
}

long now_ms(void) {
  static time_t origin;
  struct timeval now = {0, 0};
#ifndef JOBCHECK_NO_CLOCK
  struct timespec steady;
  if (clock_gettime(CLOCK_MONOTONIC, &steady) == 0) {
    now.tv_sec = steady.tv_sec;
    now.tv_usec = (int)(steady.tv_nsec / 1000);
  } else
#endif
    gettimeofday(&now, NULL);
  if (!origin) origin = now.tv_sec;
  return (long)(now.tv_sec - origin) * 1000 + (long)now.tv_usec / 1000;
}

static int least_wait_ms;

/* A system that rounds a wait down to its ticks would have the agent spin, and starve those that it waits for. */
void find_least_wait(void) {
  long started = now_ms();
  nap(1);
  nap(1);
  nap(1);
  if (now_ms() - started < 2) least_wait_ms = 20;
}

/* 0 if select works. */
int select_error(void) {
  static int error = -1;
  struct timeval no_time = {0, 0};
  if (error < 0) error = select(0, NULL, NULL, NULL, &no_time) == 0 || errno == EINTR ? 0 : errno;
  return error;
}

static int first_polled(const int *fds, int count, int for_output, int wait_ms) {
#ifdef JOBCHECK_NO_POLL
  (void)fds, (void)count, (void)for_output, (void)wait_ms;
  return lacking_call();
#else
  struct pollfd watched[2];
  memset(watched, 0, sizeof watched);
  for (int i = 0; i < count; i++) {
    watched[i].fd = fds[i];
    watched[i].events = for_output ? POLLOUT : POLLIN;
  }
  errno = 0;
  if (poll(watched, (nfds_t)count, wait_ms) <= 0) return -1;
  return watched[0].revents ? 0 : 1;
#endif
}

int can_wait(void) { return !select_error() || (first_polled(NULL, 0, 0, 0) < 0 && (errno == 0 || errno == EINTR)); }

/* Gives the index of a descriptor that is ready, of at most two, or -1. A negative time is no limit. */
int first_ready(const int *fds, int count, int for_output, int wait_ms) {
  if (wait_ms > 0 && wait_ms < least_wait_ms) wait_ms = least_wait_ms;
  if (select_error()) return first_polled(fds, count, for_output, wait_ms);
  struct timeval limit = {wait_ms / 1000, wait_ms % 1000 * 1000};
  fd_set set;
  int end = 0;
  FD_ZERO(&set);
  for (int i = 0; i < count; i++) {
    FD_SET(fds[i], &set);
    if (fds[i] >= end) end = fds[i] + 1;
  }
  if (select(end, for_output ? NULL : &set, for_output ? &set : NULL, NULL, wait_ms < 0 ? NULL : &limit) <= 0) return -1;
  for (int i = 0; i < count; i++)
    if (FD_ISSET(fds[i], &set)) return i;
  return -1;
}

int is_readable(int fd, int wait_ms) { return first_ready(&fd, 1, 0, wait_ms) == 0; }

void nap(int wait_ms) { first_ready(NULL, 0, 0, wait_ms); }

/* Lets a thread that is ready run. If that was not enough a few times, it is on another CPU or waits for one. */
void give_way(int tries) {
#ifndef JOBCHECK_NO_THREADS
  if (tries < 8 && sched_yield() == 0) return;
#endif
  (void)tries;
  nap(1);
}

/* Has the handler run so often, or with 0 no more. Gives whether it will. */
int tick_every(int microseconds, void (*on_tick)(int)) {
#if defined(__linux__) && !defined(JOBCHECK_NO_ITIMER)
  struct sigaction action = {.sa_handler = on_tick, .sa_flags = SA_RESTART};
  struct itimerval period = {{0, microseconds}, {0, microseconds}};
  return sigaction(SIGALRM, &action, NULL) == 0 && setitimer(ITIMER_REAL, &period, NULL) == 0 && microseconds > 0;
#else
  (void)microseconds, (void)on_tick;
  return 0;
#endif
}
