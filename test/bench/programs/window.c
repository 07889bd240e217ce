/* A terminal emulator with a user in front of it. It serves one situation, in a process of its own. */
#include "drive.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

/* What has come from a descriptor, and how much of that the user has already looked at. */
struct stream {
  int fd;
  bool ended;
  size_t size, seen;
  char text[1 << 18];
};

static struct stream screen, reports;
static pid_t program, last_job;
static int program_status = -1;
static double deadline;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static void restart_clock(void) {
  const char *seconds = getenv("DRIVE_PATIENCE");
  deadline = now() + (seconds ? atof(seconds) : 10);
}

bool in_time(void) { return now() < deadline; }

static void take(struct stream *from) {
  char bytes[4096];
  ssize_t size;
  while ((size = read(from->fd, bytes, sizeof bytes)) > 0 && in_time())
    for (ssize_t i = 0; i < size; i++)
      if (bytes[i] && from->size < sizeof from->text - 1) from->text[from->size++] = bytes[i];
  from->ended = size == 0 || (size < 0 && errno != EAGAIN);
}

/* Waits for output, but only briefly: the end of a process makes none. */
static bool watch(void) {
  struct pollfd both[] = {{screen.ended ? -1 : screen.fd, POLLIN, 0}, {reports.ended ? -1 : reports.fd, POLLIN, 0}};
  poll(both, 2, 20);
  take(&screen);
  take(&reports);
  int status;
  for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
    if (ended == program) program_status = status;
  return in_time();
}

static bool find(struct stream *in, const char *text) {
  const char *found = strstr(in->text + in->seen, text);
  if (found) in->seen = found - in->text + strlen(text);
  return found;
}

static bool await(struct stream *in, const char *text) {
  while (!find(in, text))
    if (!watch()) return false;
  return true;
}

static void become(enum session session, const char *terminal, const char *command) {
  char line[1024];
  if (session == OWN_SESSION && setsid() < 0) _exit(126);
  int slave = open(terminal, O_RDWR | O_NOCTTY);
  if (slave < 0 || (session == OWN_SESSION && ioctl(slave, TIOCSCTTY, 0) < 0)) _exit(126);
  for (int fd = 0; fd < 3; fd++) dup2(slave, fd);
  if (slave > 2) close(slave);
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  snprintf(line, sizeof line, "exec %s", command);
  _exit(execl("/bin/sh", "sh", "-c", line, (char *)NULL));
}

bool open_window(enum session session, const char *command) {
  reports.fd = open(REPORTS, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  screen.fd = open("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (reports.fd < 0 || screen.fd < 0 || unlockpt(screen.fd) < 0) return false;
  resize_window(24);
  const char *terminal = ptsname(screen.fd);
  if (!terminal || (program = fork()) < 0) return false;
  if (program == 0) become(session, terminal, command);
  return true;
}

bool close_window(void) {
  restart_clock();
  close(screen.fd);
  screen.fd = -1;
  return true;
}

bool resize_window(int rows) {
  restart_clock();
  return ioctl(screen.fd, TIOCSWINSZ, &(struct winsize){.ws_row = rows, .ws_col = 200}) == 0;
}

bool type(const char *keys) { return write(screen.fd, keys, strlen(keys)) == (ssize_t)strlen(keys); }

bool shows(const char *text) { return await(&screen, text); }

bool showed(const char *text) { return strstr(screen.text, text); }

bool no_complaint(void) {
  static const char *const COMPLAINTS[] = {"job control", "cannot",        "can't",           "could not", "unable",
                                           "failed",      "not permitted", "no such process", "error",     "warning"};
  for (size_t i = 0; i < sizeof COMPLAINTS / sizeof *COMPLAINTS; i++)
    if (strcasestr(screen.text, COMPLAINTS[i])) return false;
  return true;
}

bool program_ends(void) {
  while (program_status < 0)
    if (!watch()) return false;
  return true;
}

bool program_succeeds(void) { return program_ends() && program_status == 0; }

bool job_says(const char *text) { return await(&reports, text); }

bool job_starts(void) { return job_says("started ") && (last_job = atoi(reports.text + reports.seen)) > 0; }

/* A fatal signal that was sent earlier takes effect before the job can answer. */
bool job_lives(void) {
  restart_clock();
  return kill(last_job, SIGUSR1) == 0 && job_says("alive");
}

/* Nothing shows when `fg` has handed the terminal to a running job. If the kernel will not tell, a second must do. */
bool job_gets_terminal(void) {
  for (double enough = now() + 1; tcgetpgrp(screen.fd) != last_job && now() < enough;) watch();
  return true;
}

/* Nor does anything show when a program has begun to relay the keys. */
bool window_turns_raw(void) {
  struct termios modes;
  for (double enough = now() + 1; now() < enough; watch())
    if (tcgetattr(screen.fd, &modes) == 0 && !(modes.c_lflag & ICANON)) break;
  return true;
}

bool jobs_end(void) {
  while (!reports.ended)
    if (!watch()) return false;
  return true;
}

void explain(void) {
  fprintf(stderr, "--- screen\n%s\n--- jobs\n%s--- status %d\n", screen.text, reports.text, program_status);
}
