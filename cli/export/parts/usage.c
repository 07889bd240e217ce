/* Whether the children have used anything at all. */
static long children_usage(void) {
  static const struct rusage nothing;
  struct rusage usage = nothing;
  return getrusage(RUSAGE_CHILDREN, &usage) != 0 ? -1 : memcmp(&usage, &nothing, sizeof usage) != 0;
}
