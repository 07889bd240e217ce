enum { u1 = 65521, u2, USERS_GROUP = u1 };

/* Whether a user can be assumed, and then has this access to a file. */
static int user_can(uid_t user, const char *path, int mode) {
  int outcome = 1;
  pid_t pid = fork();
  if (pid == 0) _exit(setuid(user) != 0 || access(path, mode) != 0);
  return pid > 0 && waitpid(pid, &outcome, 0) == pid && outcome == 0;
}

/* The users share a group, through which they, and nobody else, can open the terminals. */
static void admit_users(void) {
  REQUIRE(geteuid() == 0);
  setgroups(0, NULL);
  REQUIRE(setgid(USERS_GROUP) == 0 && user_can(u1, "/", F_OK) && user_can(u2, "/", F_OK));
#ifdef USES_TERMINALS
  for (int fd = tty0; fd <= tty1; fd++) REQUIRE(fchown(fd, (uid_t)-1, USERS_GROUP) == 0 && fchmod(fd, 0660) == 0);
#endif
#ifdef USES_EXEC
  /* The test may lie in a folder that only root can enter. */
  if (!user_can(u1, program, X_OK)) strcpy(program, "/proc/thread-self/exe");
  REQUIRE(user_can(u1, program, X_OK));
#endif
}
