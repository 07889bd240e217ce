/* The group or the session of a process that cannot be asked. A system may tell of a zombie or a stranger only in its table. */
static pid_t id_of(int who, int is_session) {
  pid_t id = is_session ? getsid(p[who]) : getpgid(p[who]);
#ifdef USES_TABLE
#ifdef NATIVE_TABLE
  if (id < 0) id = is_session ? read_row(p[who]).sid : read_row(p[who]).pgid;
#endif
#endif
  return id;
}
