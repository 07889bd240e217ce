/* The two users without privileges that a process of a script can become. They share a group, for the terminals. */
#include "system.h"

#define FIRST_USER 65521

/* `program` is the agent's file, which may lie where the user cannot look. */
int become_user(int index, char *program, size_t size) {
#ifdef JOBCHECK_NO_USERS
  (void)index, (void)program, (void)size;
  return LACKING_CALL;
#else
  if (setgid(FIRST_USER) != 0 || setuid((uid_t)(FIRST_USER + index)) != 0) return -1;
  if (access(program, X_OK) != 0) snprintf(program, size, "/proc/thread-self/exe");
  return 0;
#endif
}

void share_with_users(int slave) {
#ifndef JOBCHECK_NO_USERS
  if (fchown(slave, (uid_t)-1, FIRST_USER) == 0) fchmod(slave, 0660);
#endif
  (void)slave;
}

const char *user_name(int uid) {
#ifndef JOBCHECK_NO_WAITID
  if (uid == (int)getuid()) return "FIRST";
#endif
  return uid == FIRST_USER ? "U1" : uid == FIRST_USER + 1 ? "U2" : "OTHER";
}
