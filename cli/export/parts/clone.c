/* The C library has no function for these. */
static long clone_as(int name, int exit_signal, int clears_handlers) {
  unsigned long long arguments[8] = {1ULL << 32, 0, 0, 0, (unsigned long long)exit_signal};
  /* 435 is clone3 on nearly every machine. */
  long pid = clears_handlers ? syscall(435, arguments, sizeof arguments) : syscall(SYS_clone, 0L, 0L, 0L, 0L, 0L);
  if (pid == 0) self = name, caught = 0, serve();
  reply.child = name;
  return pid;
}
