/* What the specimens share. Each defines `about`, whose first setting is `fault`, and `configure`.
 */
#ifndef SPECIMEN_H
#define SPECIMEN_H

#include <math.h>
#include <placer/abi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "accident.h"

enum { most_parameters = 4, most_tables = 3 };

typedef struct Specimen {
  placer_instance instance;
  char fault[32];
  char form[32]; /* the text option `form`, if it has one */
  placer_parameter parameters[most_parameters];
  const placer_parameter* parameter_list[most_parameters];
  double initial[most_parameters];
  int learned[most_parameters];
  const char* table_ids[most_tables];
  const void* tables[most_tables];
  placer_model model;
  placer_moments moments;
  placer_proposal proposal;
  const placer_instance* linked; /* a proposal's model */
  placer_optimizer optimizer;
} Specimen;

static const placer_description about;
static void configure(Specimen* self, const placer_setup* setup);

#define TEXT_OPTION(name, fallback) \
  &(const placer_setting){          \
      sizeof(placer_setting), name, "", PLACER_TEXT, PLACER_OPTION, 0, 0, NULL, fallback}
#define PARAMETER(name, initial, lower, upper)    \
  &(const placer_setting){sizeof(placer_setting), \
                          name,                   \
                          "",                     \
                          PLACER_NUMBER,          \
                          PLACER_BOUNDED,         \
                          lower,                  \
                          upper,                  \
                          NULL,                   \
                          NULL,                   \
                          initial}
#define SETTINGS(list) .setting_count = sizeof(list) / sizeof((list)[0]), .settings = (list)

static inline const Specimen* specimen(const placer_instance* self) { return self->data; }

static inline int is(const placer_instance* self, const char* fault) {
  return specimen(self)->fault[0] == fault[0] && strcmp(specimen(self)->fault, fault) == 0;
}

static inline int has_form(const placer_instance* self, const char* form) {
  return strcmp(specimen(self)->form, form) == 0;
}

static inline void offer(Specimen* self, const char* id, const void* table) {
  size_t slot = 0;
  while (self->table_ids[slot]) ++slot;
  self->table_ids[slot] = id;
  self->tables[slot] = table;
}

static const void* find_table(const placer_instance* self, const char* id) {
  for (size_t slot = 0; slot < most_tables && specimen(self)->table_ids[slot]; ++slot) {
    if (strcmp(specimen(self)->table_ids[slot], id) == 0) return specimen(self)->tables[slot];
  }
  return NULL;
}

static void destroy(const placer_instance* self) {
  if (is(self, "crash_in_destroy")) meet_accident("crash");
  free(self->data);
}

static placer_status describe(const placer_description** description, placer_error* error) {
  (void)error;
  *description = &about;
  return PLACER_OK;
}

static placer_status create(const placer_setup* setup, const placer_instance** instance,
                            placer_error* error) {
  (void)error;
  Specimen* self = calloc(1, sizeof(Specimen));
  self->instance = (placer_instance){sizeof(placer_instance), self,       about.traits, 0,
                                     self->parameter_list,    find_table, destroy};
  for (size_t i = 0; i < setup->value_count; ++i) {
    const placer_value* value = setup->values[i];
    if (value->text) {
      snprintf(i == 0 ? self->fault : self->form, sizeof self->fault, "%s", value->text);
      continue;
    }
    const size_t p = self->instance.parameter_count++;
    self->initial[p] = value->numbers[0];
    self->learned[p] = value->learned != 0;
    self->parameters[p] = (placer_parameter){sizeof(placer_parameter), about.settings[i]->name, 0,
                                             NULL, &self->initial[p]};
    self->parameter_list[p] = &self->parameters[p];
  }
  if (is(&self->instance, "crash_in_create")) meet_accident("crash");
  configure(self, setup);
  *instance = &self->instance;
  return PLACER_OK;
}

PLACER_VISIBLE const placer_entry placer_plugin = {sizeof(placer_entry), PLACER_ABI_VERSION, 0,
                                                   describe, create};

#endif
