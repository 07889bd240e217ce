/* Whether a terminal controls a process that is asleep, and so cannot be asked. */
static int is_controlled_by(int who, int fd) {
  char path[32];
  unsigned device = 0;
  snprintf(path, sizeof path, "/proc/%d/stat", (int)p[who]);
  FILE *file = fopen(path, "r");
  REQUIRE(file && fscanf(file, "%*[^)]) %*c %*d %*d %*d %u", &device) == 1);
  fclose(file);
  return device == devices[fd - tty0];
}
