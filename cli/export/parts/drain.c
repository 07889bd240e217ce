/* Some systems hold tcdrain, a last close or an exit until the output has been read. */
static int drain(int master) {
  while (poll(&(struct pollfd){master, POLLIN, 0}, 1, 0) > 0 && read(master, (char[256]){0}, 256) > 0) continue;
  return 0;
}
