/* Lets the users without privileges, which share a group, open a terminal. */
#include "system.h"

void share_with_users(int slave, int group) {
#ifndef JOBCHECK_NO_USERS
  if (fchown(slave, (uid_t)-1, (gid_t)group) == 0) fchmod(slave, 0660);
#endif
  (void)slave, (void)group;
}
