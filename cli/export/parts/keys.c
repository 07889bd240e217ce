static int set_keys(int fd, cc_t intr, cc_t quit, cc_t susp, cc_t erase_line) {
  struct termios settings = {0};
  tcgetattr(fd, &settings);
  settings.c_cc[VINTR] = intr, settings.c_cc[VQUIT] = quit, settings.c_cc[VSUSP] = susp, settings.c_cc[VKILL] = erase_line;
  return tcsetattr(fd, TCSANOW, &settings);
}
