static int become_subreaper(void) {
#ifdef PR_SET_CHILD_SUBREAPER
  return prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L);
#else
  errno = ENOSYS;
  return -1;
#endif
}
