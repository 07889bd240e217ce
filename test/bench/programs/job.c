#include "drive.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static int reports;

static void say(const char *text) {
  if (write(reports, text, strlen(text)) < 0) _exit(1);
}

static void on_signal(int number) {
  int saved = errno;
  struct winsize size;
  if (number == SIGCONT) say("continued\n");
  if (number == SIGUSR1) say("alive\n");
  if (number == SIGWINCH && ioctl(0, TIOCGWINSZ, &size) == 0 && size.ws_row == 30) say("30 rows\n");
  errno = saved;
}

static int repeat_lines(int terminal) {
  char line[256];
  for (ssize_t size; (size = read(terminal, line, sizeof line)) > 0 && strncmp(line, "bye", 3);)
    dprintf(reports, "read %.*s", (int)size, line);
  return 0;
}

/* The roles: `idle`, `reader` (of its input), `pager` (reads /dev/tty), `parent` (of a second idler) and `daemon`. */
int job(const char *path, const char *role) {
  char fifo[256];
  snprintf(fifo, sizeof fifo, "%.*s" REPORTS, (int)(strlen(path) - strlen(JOB)), path);
  if ((reports = open(fifo, O_WRONLY)) < 0) return 1;

  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  sigaction(SIGCONT, &action, NULL);
  sigaction(SIGUSR1, &action, NULL);
  sigaction(SIGWINCH, &action, NULL);

  if (!strcmp(role, "parent") && fork() < 0) return 1;
  if (!strcmp(role, "daemon") && daemon(0, 0) < 0) return 1;
  dprintf(reports, "started %d\n", (int)getpid());
  if (!strcmp(role, "daemon") && open("/dev/tty", O_RDWR) < 0) say("detached\n");
  if (!strcmp(role, "reader")) return repeat_lines(0);
  if (!strcmp(role, "pager")) return repeat_lines(open("/dev/tty", O_RDWR));
  for (;;) pause();
}
