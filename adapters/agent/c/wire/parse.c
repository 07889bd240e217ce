/* Reads one step, spelt as in a script. */
#include "wire.h"

#define AS_ARGUMENTS(name, arguments, reach, expression) arguments,
#define AS_WORD(name, word, feature) word,
static const char *const call_arguments[] = {CALLS(AS_ARGUMENTS)};
static const char *const flag_words[] = {FLAGS(AS_WORD)};

static int index_of(const char *word, const char *const *words, int count) {
  for (int i = 0; word && i < count; i++)
    if (!strcmp(word, words[i])) return i;
  return -1;
}

static int parse_name(const char *word) {
  char *end;
  if (!word || word[0] != 'p' || word[1] < '0' || word[1] > '9') return -1;
  long slot = strtol(word + 1, &end, 10);
  return !*end && slot < MAX_PROCESSES ? (int)slot : -1;
}

/* No number but 0 and -1 can be spelt, so a script cannot name a process that is not its own. */
static int parse_id(const char *word, struct id *id) {
  id->name = ID_LITERAL;
  id->sign = !strcmp(word, "0") ? 0 : word[0] == '-' ? -1 : 1;
  if (id->sign == 0 || !strcmp(word, "-1")) return 1;
  if (id->sign < 0) word++;
  id->name = !strcmp(word, "unused") ? ID_UNUSED : parse_name(word);
  return id->name != -1;
}

static int parse_signal(const char *word, struct step *step) {
  int index = index_of(word, signal_names, signal_count);
  if (index < 0) return !strcmp(word, "0");
  step->signals |= 1u << index;
  step->number = signal_numbers[index];
  return 1;
}

static int parse_argument(char kind, const char *word, struct step *step, int *ids) {
  switch (kind) {
  case 'c': return (step->child = parse_name(word)) >= 0;
  case 'i': return parse_id(word, &step->ids[(*ids)++]);
  case 'f': return (step->descriptor = index_of(word, descriptor_names, DESCRIPTOR_COUNT)) >= 0;
  case 'n': return (step->number = (int)(strtol(word, NULL, 10) % 1000)) > 0;
  default: return parse_signal(word, step);
  }
}

static int parse_flag(const char *word, struct step *step) {
  int is_group = step->call == CALL_spawn && !strncmp(word, "group=", 6);
  int flag = is_group ? FLAG_GROUP : index_of(word, flag_words, FLAG_COUNT);
  if (flag < 0) return 0;
  step->flags[flag] = 1;
  return !is_group || parse_id(word + 6, &step->ids[0]);
}

int parse_step(const char *text, struct step *step) {
  char words[MAX_STEP_TEXT], *word;
  int ids = 0;
  if (strlen(text) >= sizeof words) return 0;
  memset(step, 0, sizeof *step);
  step->descriptor = BADFD;
  step->ids[0].name = step->ids[1].name = ID_LITERAL;
  strcpy(step->text, text);
  strcpy(words, text);
  if ((step->actor = parse_name(strtok(words, ": "))) < 0) return 0;
  if ((word = strtok(NULL, " ")) && (!strcmp(word, "thread") || !strcmp(word, "racing"))) {
    step->flags[word[0] == 't' ? FLAG_THREAD : FLAG_RACING] = 1;
    word = strtok(NULL, " ");
  }
  if ((step->call = index_of(word, call_names, CALL_COUNT)) < 0) return 0;
  const char *kinds = call_arguments[step->call];
  for (const char *kind = kinds; *kind; kind++)
    if (!(word = strtok(NULL, " ")) || !parse_argument(*kind, word, step, &ids)) return 0;
  while ((word = strtok(NULL, " ")))
    if (!(kinds[0] == 'S' ? parse_signal(word, step) : parse_flag(word, step))) return 0;
  return 1;
}
