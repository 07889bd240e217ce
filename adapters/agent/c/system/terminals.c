/* Pseudo-terminals. The agent touches no terminal but those made here. */
#include "../system/system.h"

struct terminal terminals[2];

static void set_up(struct terminal *terminal, int slave) {
  struct termios *settings = &terminal->settings;
  if (tcgetattr(slave, settings) != 0) return;
  settings->c_lflag = (settings->c_lflag | ICANON | ISIG | ECHO) & ~(tcflag_t)(TOSTOP | NOFLSH);
  settings->c_cflag &= ~(tcflag_t)CLOCAL;
  settings->c_cc[VINTR] = 003;
  settings->c_cc[VQUIT] = 034;
  settings->c_cc[VSUSP] = 032;
  tcsetattr(slave, TCSANOW, settings);
#ifdef TIOCSWINSZ
  struct winsize size = {.ws_row = 24, .ws_col = 80};
  ioctl(slave, TIOCSWINSZ, &size);
#endif
}

/* Gives 0, or the errno. */
int open_terminal(struct terminal *terminal, int *master, int *slave) {
  const char *path = NULL;
  memset(terminal, 0, sizeof *terminal);
  if ((*master = posix_openpt(O_RDWR | O_NOCTTY)) < 0) return errno;
  if (grantpt(*master) == 0 && unlockpt(*master) == 0) path = ptsname(*master);
  if (!path || (*slave = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK)) < 0) {
    int error = errno ? errno : ENOENT;
    close(*master);
    return error;
  }
  snprintf(terminal->path, sizeof terminal->path, "%s", path);
  fcntl(*master, F_SETFL, O_RDWR | O_NONBLOCK);
  set_up(terminal, *slave);
  return 0;
}

void drain(int master) {
  char output[256];
  while (read(master, output, sizeof output) > 0) continue;
}

int await_echo(int master, int within_ms) {
  for (long deadline = now_ms() + within_ms; now_ms() <= deadline;) {
    struct pollfd watched = {master, POLLIN, 0};
    char output[256];
    ssize_t got = read(master, output, sizeof output);
    if (got > 0 && memchr(output, '#', (size_t)got)) return 1;
    if (got <= 0) poll(&watched, 1, 10);
  }
  return 0;
}
