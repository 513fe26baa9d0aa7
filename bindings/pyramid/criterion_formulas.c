#include "bindings/pyramid/criterion_formulas.h"

#include "bindings/core/arguments.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/regions/exports.h"
#include "pyramid/merge/fields.h"

#include <stdio.h>

// Compiles a value's merge function for arguments of these kinds, and of all that it can then give.
static Compiled *push_compiled_merge(lua_State *L, int function, Kinds *kinds) {
  for (;; lua_pop(L, 1)) {
    const Parameter parameters[] = {{false, 0, *kinds}, {false, 1, *kinds}};
    Compiled *compiled =
        push_compiled(L, function, &(Signature){parameters, 2, RESULT_VALUE, NULL, NULL});
    if (!is_compiled(compiled) || (compiled->formula.result_kinds & ~*kinds) == 0) return compiled;
    *kinds |= compiled->formula.result_kinds;
  }
}

// Pushes the entries 1 to `count` of a list as an array, from index 1, and adds their kinds.
static Tagged *push_values(lua_State *L, int list, size_t count, Kinds *kinds) {
  Tagged *values = lua_newuserdatauv(L, (count + 1) * sizeof *values, 0);
  for (size_t id = 1; id <= count; id++, lua_pop(L, 1)) {
    lua_rawgeti(L, list, (lua_Integer)id);
    values[id] = to_tagged(L, -1);
    *kinds |= 1U << values[id].kind;
  }
  return values;
}

// The attached value on top of the stack, as `context.values` has it, becomes the next of the
// merging. What that needs is kept in the value's table. Gives NULL, or why it cannot be read.
static const char *add_value(CriterionCompiler *compiler) {
  lua_State *L = compiler->L;
  const int value = lua_gettop(L);
  const size_t index = compiler->merging->value_count;
  if (index == MOST_VALUES) return "which is one attached value too many";
  Kinds *kinds = &compiler->value_kinds[index];
  lua_getfield(L, value, "by_id");
  luaL_checktype(L, -1, LUA_TTABLE);
  Tagged *of_parts =
      push_values(L, value + 1, compiler->merging->level->segmentation->object_count, kinds);
  lua_setfield(L, value, "of_parts");
  if ((*kinds >> KIND_OBJECT) != 0) return "whose values are not all numbers or booleans";
  lua_getfield(L, value, "merge");
  Compiled *merge = push_compiled_merge(L, lua_gettop(L), kinds);
  lua_setfield(L, value, "compiled");
  if (!is_compiled(merge)) {
    (void)snprintf(compiler->reason, REASON_CAPACITY,
                   "whose merge function does not compile: %.150s", merge->reason);
    return compiler->reason;
  }
  compiler->values[index] = (PartValue){of_parts, &merge->run};
  compiler->merging->values = compiler->values;
  lua_pushinteger(L, (lua_Integer)compiler->merging->value_count++);
  lua_setfield(L, value, "index");
  return NULL;
}

static void add_field(Member *member, Field field, Kinds kinds) {
  member->is_costly = field.name >= FIELD_BETTI;
  member->sources[member->count] = field_source(field);
  member->kinds[member->count++] = kinds;
}

// The position of an attached image, or -1.
static lua_Integer find_image(const CriterionCompiler *compiler, const char *name) {
  if (compiler->merging == NULL) return 0;
  lua_getfield(compiler->L, compiler->context, "images");
  lua_getfield(compiler->L, -1, name);
  const lua_Integer place = lua_tointeger(compiler->L, -1);
  return place > 0 && (size_t)place <= compiler->merging->image_count ? place - 1 : -1;
}

static const char not_attached[] = "which is not attached";

static const char *find_attached(CriterionCompiler *compiler, Record record, const char *name,
                                 Member *member) {
  lua_State *L = compiler->L;
  lua_pushstring(L, name);
  if (compiler->merging == NULL && class_has_member(L, &region_class, lua_gettop(L)))
    return "which is not available while merging";
  const lua_Integer image = find_image(compiler, name);
  if (image >= 0) {
    add_field(member, (Field){record, FIELD_IMAGE_MEAN, (uint32_t)image}, REALS);
    return NULL;
  }
  lua_getfield(L, compiler->context, "values");
  if (record == RECORD_CONTACT || lua_getfield(L, -1, name) != LUA_TTABLE) return not_attached;
  const int value = lua_gettop(L);
  const bool is_new = !push_option(L, value, "index");
  const char *why = is_new ? add_value(compiler) : NULL;
  if (why != NULL) return why;
  lua_getfield(L, value, "index");
  const uint32_t index = (uint32_t)check_integer(L, -1, "the index of a value", 0,
                                                 (lua_Integer)compiler->merging->value_count - 1);
  add_field(member, (Field){record, FIELD_VALUE, index}, compiler->value_kinds[index]);
  return NULL;
}

static bool is_object(const Constant *argument, ObjectType type) {
  return argument->value.kind == KIND_OBJECT && argument->type == type;
}

static const char *call_quantile(const CriterionCompiler *compiler, const Constant *arguments,
                                 size_t count, Member *member) {
  if (count != 2 || !is_object(arguments, OBJECT_STRING))
    return "with arguments that it does not take";
  const Tagged given = arguments[1].value;
  const double q = given.kind == KIND_INTEGER ? (double)given.value.integer : given.value.real;
  if ((given.kind != KIND_INTEGER && given.kind != KIND_REAL) || !(q >= 0 && q <= 1))
    return "with a quantile that is not from 0 to 1";
  const lua_Integer image = find_image(compiler, arguments->bytes.start);
  if (image < 0) return "of an image that is not attached";
  Merging *merging = compiler->merging;
  uint32_t index = 0;
  while (merging != NULL && index < merging->quantile_count &&
         (merging->quantiles[index].image != (size_t)image || merging->quantiles[index].q != q))
    index++;
  if (index == MOST_QUANTILES) return "for one quantile too many";
  if (merging != NULL && index == merging->quantile_count)
    merging->quantiles[merging->quantile_count++] = (QuantileField){(size_t)image, q};
  add_field(member, (Field){RECORD_CONTACT, FIELD_QUANTILE, index}, REALS);
  return NULL;
}

// Finds the `index` of FIELD_SUM for the argument of `moments`, which is NULL if there is none.
static const char *find_moments(const CriterionCompiler *compiler, const Constant *argument,
                                uint32_t *index) {
  const Merging *merging = compiler->merging;
  const size_t channels =
      merging != NULL ? merging->level->segmentation->channel_count : MOST_CHANNELS;
  if (argument == NULL) return merging != NULL && channels > 1 ? "without a channel" : NULL;
  if (is_object(argument, OBJECT_STRING)) {
    const lua_Integer image = find_image(compiler, argument->bytes.start);
    *index = (uint32_t)(MOST_CHANNELS + image);
    return image < 0 ? "of an image that is not attached" : NULL;
  }
  if (argument->value.kind != KIND_INTEGER) return "with arguments that it does not take";
  const int64_t channel = argument->value.value.integer;
  *index = (uint32_t)channel - 1;
  return channel < 1 || (size_t)channel > channels ? "of a channel that is not there" : NULL;
}

static const char *call_method(const CriterionCompiler *compiler, Record record, const char *name,
                               const Constant *arguments, size_t count, Member *member) {
  if (strcmp(name, "quantile") == 0 && record == RECORD_CONTACT)
    return call_quantile(compiler, arguments, count, member);
  if (strcmp(name, "betti") == 0 && count == 0) {
    for (uint32_t k = 0; k < 3; k++) add_field(member, (Field){record, FIELD_BETTI, k}, INTEGERS);
  } else if (strcmp(name, "encloses") == 0 && record != RECORD_CONTACT && count == 1 &&
             is_object(arguments, OBJECT_RECORD) &&
             arguments->value.value.integer != RECORD_CONTACT) {
    add_field(member, (Field){record, FIELD_ENCLOSES, (uint32_t)arguments->value.value.integer},
              BOOLEANS);
  } else if (strcmp(name, "moments") == 0 && record != RECORD_CONTACT && count <= 1) {
    uint32_t index = 0;
    const char *why = find_moments(compiler, count == 0 ? NULL : arguments, &index);
    if (why != NULL) return why;
    const Kinds kinds =
        compiler->merging != NULL ? sum_kinds(compiler->merging, index) : INTEGERS | REALS;
    add_field(member, (Field){record, FIELD_SIZE, 0}, INTEGERS);
    add_field(member, (Field){record, FIELD_SUM, index}, kinds);
    add_field(member, (Field){record, FIELD_SQUARES, index}, kinds);
  }
  return member->count > 0 ? NULL : "with arguments that it does not take";
}

// The members of the classes in criterion_arguments.c. A method has no kinds.
static const struct {
  const char *name;
  bool of_region, of_contact;
  FieldName field;
  Kinds kinds;
} members[] = {{"id", true, false, FIELD_ID, INTEGERS},
               {"label", true, false, FIELD_LABEL, INTEGERS | REALS},
               {"size", true, false, FIELD_SIZE, INTEGERS},
               {"mean", true, false, FIELD_MEAN, REALS},
               {"error", true, false, FIELD_ERROR, REALS},
               {"volume", true, false, FIELD_VOLUME, REALS},
               {"area", true, true, FIELD_AREA, REALS},
               {"surfels", false, true, FIELD_SURFELS, INTEGERS},
               {"faces", false, true, FIELD_FACES, INTEGERS},
               {"betti", true, true, FIELD_BETTI, 0},
               {"encloses", true, false, FIELD_ENCLOSES, 0},
               {"moments", true, false, FIELD_SUM, 0},
               {"quantile", false, true, FIELD_QUANTILE, 0}};

static bool is_missing(const ImageMap *level, FieldName field) {
  if (field == FIELD_VOLUME) return !level->map.ops->of_image;
  return level->lacks_values && (field == FIELD_MEAN || field == FIELD_ERROR || field == FIELD_SUM);
}

static const char *find_field(CriterionCompiler *compiler, Record record, const char *name,
                              Member *member) {
  // Only yielding members can share a name with an attachment.
  const char *why =
      compiler->merging != NULL ? find_attached(compiler, record, name, member) : not_attached;
  if (why != not_attached) return why;
  if (record != RECORD_CONTACT && (strcmp(name, "cells") == 0 || strcmp(name, "get") == 0))
    return "which reads the cells of a map";
  if (record != RECORD_CONTACT && strcmp(name, "means") == 0)
    return "which is a list; `moments(channel)` compiles";
  for (size_t k = 0; k < sizeof members / sizeof *members; k++) {
    if (strcmp(members[k].name, name) != 0) continue;
    if (!(record == RECORD_CONTACT ? members[k].of_contact : members[k].of_region)) {
      return record == RECORD_CONTACT ? "which a contact does not have"
                                      : "which a region does not have";
    }
    const FieldName field = members[k].field;
    if (compiler->merging != NULL && is_missing(compiler->merging->level, field))
      return "which the regions of this pyramid do not have";
    member->is_method = members[k].kinds == 0;
    compiler->reads_measures |= field == FIELD_VOLUME || field == FIELD_AREA;
    add_field(member, (Field){record, field, 0},
              field == FIELD_LABEL && compiler->merging != NULL ? label_kinds(compiler->merging)
                                                                : members[k].kinds);
    return NULL;
  }
  return find_attached(compiler, record, name, member);
}

static const char *find_member(void *context, uint32_t record, const char *name,
                               const Constant *arguments, size_t count, Member *member) {
  CriterionCompiler *compiler = context;
  const int top = lua_gettop(compiler->L);
  const char *why = arguments != NULL
                        ? call_method(compiler, record, name, arguments, count, member)
                        : find_field(compiler, record, name, member);
  lua_settop(compiler->L, top);
  return why;
}

FormulaRun *compile_criterion(CriterionCompiler *compiler, int function, bool is_cost) {
  static const Parameter parameters[] = {
      {true, RECORD_A, 0}, {true, RECORD_B, 0}, {true, RECORD_CONTACT, 0}};
  Compiled *compiled = push_compiled(
      compiler->L, function,
      &(Signature){parameters, 3, is_cost ? RESULT_COST : RESULT_TEST, find_member, compiler});
  memcpy(compiler->reason, compiled->reason, REASON_CAPACITY);
  return is_compiled(compiled) ? &compiled->run : NULL;
}

// why_interpreted(function, is_cost) gives why a function of a criterion has no formula, or
// nothing.
int native_why_interpreted(lua_State *L) {
  luaL_checktype(L, 1, LUA_TFUNCTION);
  CriterionCompiler compiler = {.L = L};
  if (compile_criterion(&compiler, 1, lua_toboolean(L, 2)) != NULL) return 0;
  lua_pushstring(L, compiler.reason);
  return 1;
}

// merge_values(plan, by_id, merge) gives the values of the objects after the plan, by their new
// ids. It gives nothing if that takes the interpreter.
int native_merge_values(lua_State *L) {
  const PlanObject *plan = object_check(L, 1, &plan_class);
  luaL_checktype(L, 2, LUA_TTABLE);
  luaL_checktype(L, 3, LUA_TFUNCTION);
  const size_t count = plan->segmentation->object_count;
  Kinds kinds = 0;
  Tagged *values = push_values(L, 2, count, &kinds);
  const Compiled *merge = (kinds >> KIND_OBJECT) == 0 ? push_compiled_merge(L, 3, &kinds) : NULL;
  if (merge == NULL || !is_compiled(merge)) return 0;
  for (size_t k = 0; k < plan->plan.count; k++) {
    const Merge step = plan->plan.items[k];
    if (!value_merge(&merge->run, &values[step.a], values[step.b])) return 0;
    values[step.b].kind = KIND_OBJECT; // to mark it as gone
  }
  lua_createtable(L, (int)(count - plan->plan.count), 0);
  lua_Integer next = 1;
  for (size_t id = 1; id <= count; id++) {
    if (values[id].kind == KIND_OBJECT) continue;
    push_tagged(L, values[id]);
    lua_rawseti(L, -2, next++);
  }
  return 1;
}
