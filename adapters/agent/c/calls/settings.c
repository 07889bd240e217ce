/* A terminal's modes, size and name, and its hang-up. */
#include "lacks.h"

/* What is passed on where tcgetattr fails. */
struct termios usual_settings;

long set_modes(int fd, int when, tcflag_t on, tcflag_t off) {
  struct termios settings;
  if (tcgetattr(fd, &settings) != 0) settings = usual_settings;
  settings.c_lflag = (settings.c_lflag | on) & ~off;
  /* Each pair may have the other's places. */
  if (off & ICANON) settings.c_cc[VMIN] = 1, settings.c_cc[VTIME] = 0;
  if (on & ICANON) settings.c_cc[VEOF] = 004, settings.c_cc[VEOL] = _POSIX_VDISABLE;
  return tcsetattr(fd, when, &settings);
}

long set_keys(int fd, int when, cc_t intr, cc_t quit, cc_t susp, cc_t erase_line) {
  struct termios settings;
  if (tcgetattr(fd, &settings) != 0) settings = usual_settings;
  settings.c_cc[VINTR] = intr, settings.c_cc[VQUIT] = quit, settings.c_cc[VSUSP] = susp, settings.c_cc[VKILL] = erase_line;
  return tcsetattr(fd, when, &settings);
}

#ifdef TIOCSWINSZ
long set_size(int fd, int rows, int columns, int xpixel, int ypixel) {
  struct winsize size = {(unsigned short)rows, (unsigned short)columns, (unsigned short)xpixel, (unsigned short)ypixel};
  return ioctl(fd, TIOCSWINSZ, &size);
}
#endif

/* The caller opens the terminal again, or with no path closes it. Until then it may take no input, so signals are held back. */
long hang_up(int fd, unsigned long request, const char *path) {
  sigset_t all, before;
  sigfillset(&all);
  change_mask(SIG_BLOCK, &all, &before);
  long result = ioctl(fd, request, 0L);
  int failure = errno, again = result != -1 && path ? open(path, O_RDWR | O_NOCTTY | O_NONBLOCK) : -1;
  if (result != -1 && path && (again < 0 || dup2(again, fd) < 0)) result = NOT_MADE;
  if (result != -1) close(path ? again : fd);
  change_mask(SIG_SETMASK, &before, NULL);
  errno = failure;
  return result;
}

long id_by_ioctl(int fd, unsigned long request) {
  pid_t id = 0;
  return ioctl(fd, request, &id) < 0 ? -1 : id;
}

/* isatty need not say why not. */
long check_terminal(int fd) {
  errno = 0;
  if (isatty(fd)) return 0;
  if (!errno) errno = ENOTTY;
  return -1;
}

#ifndef JOBCHECK_NO_TTYNAME
/* Whether the name that ttyname gives leads to the descriptor's own device. */
long check_name(int fd) {
  struct stat named, opened;
  errno = 0;
  const char *name = ttyname(fd);
  if (!name && !errno) errno = ENOTTY;
  return !name ? -1 : stat(name, &named) == 0 && fstat(fd, &opened) == 0 && named.st_rdev == opened.st_rdev;
}
#endif
