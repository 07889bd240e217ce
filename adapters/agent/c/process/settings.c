/* Changes to a terminal's modes and size, and its hang-up. */
#include "process.h"

static void set_keys(struct termios *settings, cc_t intr, cc_t quit, cc_t susp, cc_t erase_line) {
  settings->c_cc[VINTR] = intr;
  settings->c_cc[VQUIT] = quit;
  settings->c_cc[VSUSP] = susp;
  settings->c_cc[VKILL] = erase_line;
}

long change_settings(const struct request *request) {
  struct termios settings;
  if (tcgetattr(request->fd, &settings) != 0) settings = request->settings;
  if (HAS(request, TOSTOP)) settings.c_lflag |= TOSTOP;
  if (HAS(request, NO_TOSTOP)) settings.c_lflag &= ~(tcflag_t)TOSTOP;
  if (HAS(request, ISIG)) settings.c_lflag |= ISIG;
  if (HAS(request, NO_ISIG)) settings.c_lflag &= ~(tcflag_t)ISIG;
  if (HAS(request, NOFLSH)) settings.c_lflag |= NOFLSH;
  if (HAS(request, NO_NOFLSH)) settings.c_lflag &= ~(tcflag_t)NOFLSH;
  if (HAS(request, KEYS_USUAL)) set_keys(&settings, 003, 034, 032, 025);
  if (HAS(request, KEYS_SWAPPED)) set_keys(&settings, 032, 034, 003, 025);
  if (HAS(request, KEYS_DOUBLED)) set_keys(&settings, 003, 034, 032, 003);
  if (HAS(request, KEYS_OFF)) set_keys(&settings, _POSIX_VDISABLE, _POSIX_VDISABLE, _POSIX_VDISABLE, 025);
  return tcsetattr(request->fd, TCSANOW, &settings);
}

long change_size(const struct request *request) {
#ifdef TIOCSWINSZ
  struct winsize size = {.ws_row = (unsigned short)request->number, .ws_col = HAS(request, WIDER) ? 132 : 80};
  size.ws_xpixel = HAS(request, XPIXEL) ? 640 : 0;
  size.ws_ypixel = HAS(request, YPIXEL) ? 480 : 0;
  return ioctl(request->fd, TIOCSWINSZ, &size);
#else
  (void)request;
  return LACKING_CALL;
#endif
}

#ifdef TIOCVHANGUP
static int reopen(const struct request *request) {
  int fd = open(request->path, O_RDWR | O_NOCTTY | O_NONBLOCK), is_back = fd >= 0 && dup2(fd, request->fd) >= 0;
  if (fd >= 0) close(fd);
  return is_back;
}
#endif

/* Until it is opened again a terminal may take no input, so signals are held back for as long as that takes. */
struct answer hang_up(const struct request *request) {
#ifdef TIOCVHANGUP
  sigset_t all, before;
  sigfillset(&all);
  change_mask(SIG_BLOCK, &all, &before);
  struct answer answer = answer_of(ioctl(request->fd, TIOCVHANGUP, 0L));
  if (!answer.error && HAS(request, CLOSE)) close(request->fd);
  else if (!answer.error && !reopen(request)) answer.status = NOT_REOPENED;
  change_mask(SIG_SETMASK, &before, NULL);
  return answer;
#else
  (void)request;
  return answer_of(LACKING_CALL);
#endif
}
