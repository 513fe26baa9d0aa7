#include "formula/objects.h"

#include "formula/math_library.h"

#include <stdarg.h>
#include <stdio.h>

void translation_free(Translation *translation) {
  for (size_t k = 0; k < translation->prototypes.count; k++)
    prototype_free(translation->prototypes.items[k]);
  for (size_t k = 0; k < translation->blocks.count; k++) memory_free(translation->blocks.items[k]);
  builder_free(&translation->builder);
  VECTOR_FREE(&translation->objects);
  VECTOR_FREE(&translation->prototypes);
  VECTOR_FREE(&translation->blocks);
}

void *translation_allocate(Translation *translation, size_t count, size_t size) {
  void *block = VECTOR_RESERVE(&translation->blocks, 1) ? memory_zeroed(count + 1, size) : NULL;
  if (block != NULL) translation->blocks.items[translation->blocks.count++] = block;
  return block;
}

bool translation_refuse(Translation *translation, const char *format, ...) {
  char *reason = translation->reason;
  if (translation->line > 0)
    (void)snprintf(reason, REASON_CAPACITY / 2, "%s:%d: ", translation->source, translation->line);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(reason + strlen(reason), REASON_CAPACITY - strlen(reason), format, arguments);
  va_end(arguments);
  return false;
}

static Symbol symbol_of_object(Translation *translation, size_t index) {
  return (Symbol){.is[KIND_OBJECT] = ALWAYS,
                  .object = build_integer(&translation->builder, (int64_t)index)};
}

bool object_add(Translation *translation, Object object, Symbol *symbol) {
  *symbol = symbol_of_object(translation, translation->objects.count);
  return VECTOR_PUSH(&translation->objects, object);
}

bool object_new_string(Translation *translation, Symbol *symbol) {
  return object_add(translation,
                    (Object){.constant = {{KIND_OBJECT, {0}}, OBJECT_NEW_STRING, .source = NULL},
                             .name = {"?", 1}},
                    symbol);
}

bool object_of_constant(Translation *translation, Constant constant, Bytes name, Symbol *symbol) {
  if (constant.value.kind != KIND_OBJECT) {
    *symbol = symbol_constant(&translation->builder, constant.value);
    return true;
  }
  for (size_t k = 0; k < translation->objects.count; k++) {
    Object *known = &translation->objects.items[k];
    if (known->constant.type != constant.type ||
        known->constant.value.value.integer != constant.value.value.integer)
      continue;
    if (name.length > 0) known->name = name;
    *symbol = symbol_of_object(translation, k);
    return true;
  }
  return object_add(
      translation, (Object){.constant = constant, .name = name.length > 0 ? name : (Bytes){"?", 1}},
      symbol);
}

static size_t index_in(const Translation *translation, Operand constant) {
  return (size_t)built(&translation->builder, constant)->constant.integer;
}

bool object_is_one(const Translation *translation, Symbol symbol, size_t *index) {
  *index = index_in(translation, symbol.object);
  return symbol_kinds(symbol) == 1U << KIND_OBJECT &&
         is_constant(&translation->builder, symbol.object);
}

static bool constant_of(const Translation *translation, Symbol symbol, Constant *constant) {
  size_t index = 0;
  *constant = (Constant){0};
  if (!object_is_one(translation, symbol, &index))
    return symbol_is_constant(&translation->builder, symbol, &constant->value);
  *constant = translation->objects.items[index].constant;
  return constant->type <= OBJECT_RECORD;
}

// What is done with each object that a symbol may be. It gives up to MOST_RESULTS symbols.
typedef struct Visit Visit;
struct Visit {
  bool (*apply)(Translation *translation, const Visit *visit, Operand where, Object object,
                Symbol *results);
  const void *context;
  size_t *budget; // selections can share their sides, so that a walk takes exponential time
};

static bool visit_selection(Translation *translation, const Visit *visit, Operand where,
                            Operand choice, Symbol *results) {
  Builder *builder = &translation->builder;
  if (is_constant(builder, choice)) {
    return visit->apply(translation, visit, where,
                        translation->objects.items[index_in(translation, choice)], results);
  }
  if ((*visit->budget)-- == 0)
    return translation_refuse(translation, "it chooses among too many objects");
  const Step step = *built(builder, choice);
  Symbol others[MOST_RESULTS] = {0};
  if (!visit_selection(translation, visit, build_and(builder, where, step.a), step.b, results) ||
      !visit_selection(translation, visit, build_and(builder, where, build_not(builder, step.a)),
                       step.c, others))
    return false;
  for (size_t k = 0; k < MOST_RESULTS; k++)
    results[k] = symbol_select(builder, step.a, results[k], others[k]);
  return true;
}

static bool visit_objects(Translation *translation, Visit visit, Operand where, Symbol symbol,
                          Symbol results[MOST_RESULTS]) {
  size_t budget = 256;
  visit.budget = &budget;
  memset(results, 0, MOST_RESULTS * sizeof *results);
  return symbol.is[KIND_OBJECT] == NEVER ||
         visit_selection(translation, &visit, where, symbol.object, results);
}

typedef struct TypeCheck {
  unsigned types;
  const char *action;
} TypeCheck;

static bool check_type(Translation *translation, const Visit *visit, Operand where, Object object,
                       Symbol *results) {
  static const char *const names[] = {"a string",   "a table",    "a function",
                                      "a function", "an object",  "a whole argument",
                                      "a method",   "a function", "a new string"};
  (void)where, (void)results;
  const TypeCheck *check = visit->context;
  return (check->types >> object.constant.type & 1) != 0 ||
         translation_refuse(translation, "it %s %s", check->action, names[object.constant.type]);
}

bool object_require_types(Translation *translation, Symbol symbol, unsigned types,
                          const char *action) {
  Symbol unused[MOST_RESULTS];
  return visit_objects(translation, (Visit){check_type, &(TypeCheck){types, action}, NULL}, ALWAYS,
                       symbol, unused);
}

bool object_refuse_operand(Translation *translation, Symbol symbol) {
  return object_require_types(translation, symbol, 0, "computes with");
}

// A field, or with `arguments` a call of a method.
typedef struct MemberUse {
  Constant name;
  const Constant *arguments;
  size_t count;
  size_t *result_count;
} MemberUse;

static bool read_member(Translation *translation, const Visit *visit, Operand where, Object record,
                        Symbol *results) {
  const MemberUse *use = visit->context;
  const Signature *signature = translation->signature;
  const char *name = use->name.bytes.start;
  if (record.constant.type != OBJECT_RECORD)
    return translation_refuse(translation, "it calls '%s' on the wrong object", name);
  Member member = {0};
  const char *why =
      signature->member(signature->context, (uint32_t)record.constant.value.value.integer, name,
                        use->arguments, use->count, &member);
  if (why != NULL) return translation_refuse(translation, "it reads '%s', %s", name, why);
  if (member.is_method) {
    Constant method = use->name;
    method.type = OBJECT_METHOD;
    return object_of_constant(translation, method, method.bytes, results);
  }
  for (size_t k = 0; k < member.count; k++) {
    results[k] = symbol_input(&translation->builder, member.sources[k], member.kinds[k],
                              member.is_costly ? where : NEVER);
  }
  if (use->result_count != NULL) *use->result_count = member.count;
  return true;
}

static bool is_text(Constant constant) {
  return constant.value.kind == KIND_OBJECT && constant.type == OBJECT_STRING &&
         strlen(constant.bytes.start) == constant.bytes.length;
}

static bool index_one(Translation *translation, const Visit *visit, Operand where, Object container,
                      Symbol *results) {
  const Constant key = *(const Constant *)visit->context;
  const Host *host = translation->host;
  if (container.constant.type == OBJECT_RECORD && is_text(key)) {
    return read_member(translation, &(Visit){.context = &(MemberUse){.name = key}}, where,
                       container, results);
  }
  Constant value;
  if (container.constant.type > OBJECT_TABLE ||
      (key.value.kind == KIND_OBJECT && key.type == OBJECT_RECORD) ||
      !host->index(host->context, container.constant, key, &value)) {
    return translation_refuse(translation, "it indexes '%.*s', which is no plain table",
                              (int)container.name.length, container.name.start);
  }
  return object_of_constant(translation, value, is_text(key) ? key.bytes : (Bytes){0}, results);
}

bool object_index(Translation *translation, Operand where, Symbol container, Symbol key,
                  Symbol *value) {
  Constant constant;
  if (symbol_kinds(container) != 1U << KIND_OBJECT)
    return translation_refuse(translation, "it indexes what may be no table");
  if (!constant_of(translation, key, &constant))
    return translation_refuse(translation, "it indexes a table with a key that varies");
  Symbol results[MOST_RESULTS];
  const bool ok =
      visit_objects(translation, (Visit){index_one, &constant, NULL}, where, container, results);
  *value = results[0];
  return ok;
}

bool object_length(Translation *translation, Symbol container, Symbol *length) {
  const Host *host = translation->host;
  Constant table;
  int64_t count = 0;
  if (!constant_of(translation, container, &table) || table.value.kind != KIND_OBJECT ||
      table.type != OBJECT_TABLE || !host->length(host->context, table, &count))
    return translation_refuse(translation, "it takes the length of what is no plain table");
  *length = symbol_integer(build_integer(&translation->builder, count));
  return true;
}

static bool call_method(Translation *translation, NativeCall *call, Constant name) {
  Constant arguments[MOST_RESULTS];
  bool fixed = call->count >= 1 && call->count <= MOST_RESULTS + 1 &&
               symbol_kinds(call->arguments[0]) == 1U << KIND_OBJECT;
  for (size_t k = 1; fixed && k < call->count; k++)
    fixed = constant_of(translation, call->arguments[k], &arguments[k - 1]);
  if (!fixed) {
    return translation_refuse(translation, "it calls '%s' with arguments that vary",
                              name.bytes.start);
  }
  const MemberUse use = {name, arguments, call->count - 1, &call->result_count};
  return visit_objects(translation, (Visit){read_member, &use, NULL}, call->where,
                       call->arguments[0], call->results);
}

// `type` and `math.type`: a name for each kind. Where there is none, the interpreter decides.
static bool name_kinds(Translation *translation, NativeCall *call,
                       const char *const names[KIND_OBJECT]) {
  Builder *builder = &translation->builder;
  const Host *host = translation->host;
  call->result_count = 1;
  for (Kind kind = KIND_NIL; kind < KIND_OBJECT; kind++) {
    const Operand is = call->arguments[0].is[kind];
    Symbol name;
    if (names[kind] == NULL) build_fault(builder, build_and(builder, call->where, is));
    if (is == NEVER || names[kind] == NULL) continue;
    if (!object_of_constant(translation,
                            host->string(host->context, (Bytes){names[kind], strlen(names[kind])}),
                            (Bytes){0}, &name))
      return false;
    call->results[0] = symbol_kinds(call->results[0]) == 0
                           ? name
                           : symbol_select(builder, is, name, call->results[0]);
  }
  return true;
}

// The iterator of ipairs has no name in Lua, so it gets one here.
static const char IPAIRS_STEP[] = "a step of ipairs";

static bool call_ipairs(Translation *translation, NativeCall *call) {
  const Constant step = {{KIND_OBJECT, {.integer = -1}},
                         OBJECT_LIBRARY_FUNCTION,
                         {IPAIRS_STEP, sizeof IPAIRS_STEP - 1},
                         NULL};
  call->results[1] = call->arguments[0];
  call->results[2] = symbol_integer(NEVER);
  call->result_count = 3;
  return object_of_constant(translation, step, step.bytes, &call->results[0]);
}

static bool call_ipairs_step(Translation *translation, NativeCall *call) {
  Tagged last;
  if (call->count < 2 || !symbol_is_constant(&translation->builder, call->arguments[1], &last) ||
      last.kind != KIND_INTEGER)
    return translation_refuse(translation, "it steps through a table with a key that varies");
  const Symbol key = symbol_integer(
      build(&translation->builder, OP_ADD_INTEGER, call->arguments[1].integer, ALWAYS));
  if (!object_index(translation, call->where, call->arguments[0], key, &call->results[1]))
    return false;
  const Operand ends = call->results[1].is[KIND_NIL];
  call->results[0] = symbol_select(&translation->builder, ends, symbol_nil(), key);
  call->result_count = ends == ALWAYS ? 1 : 2;
  return true;
}

static bool call_assert(Translation *translation, NativeCall *call) {
  Builder *builder = &translation->builder;
  build_fault(builder, build_and(builder, call->where,
                                 build_not(builder, symbol_truth(builder, call->arguments[0]))));
  call->result_count = call->count;
  memcpy(call->results, call->arguments, call->count * sizeof(Symbol));
  call->results[0] = symbol_narrowed(call->results[0], true);
  return true;
}

static bool refuse_operands(Translation *translation, const NativeCall *call) {
  bool ok = true;
  for (size_t k = 0; ok && k < call->count; k++)
    ok = object_refuse_operand(translation, call->arguments[k]);
  return ok;
}

static bool refuse_call(Translation *translation, const Object *function) {
  return translation_refuse(translation, "it calls '%.*s'", (int)function->name.length,
                            function->name.start);
}

static bool call_math(Translation *translation, NativeCall *call, const Object *function) {
  MathCall math = {&translation->builder, call->where, call->arguments, call->count,
                   .result_count = 0};
  if (!math_call(strchr(function->constant.bytes.start, '.') + 1, &math))
    return refuse_call(translation, function);
  memcpy(call->results, math.results, sizeof math.results);
  call->result_count = math.result_count;
  return refuse_operands(translation, call);
}

// Text is made for the message of an error. The interpreter runs the lanes that make any, so a call
// that all lanes reach is refused.
static bool call_format(Translation *translation, NativeCall *call, const Object *function) {
  if (call->where == ALWAYS) return refuse_call(translation, function);
  build_fault(&translation->builder, call->where);
  call->result_count = 1;
  bool ok = true;
  for (size_t k = 0; ok && k < call->count; k++)
    ok = object_require_types(translation, call->arguments[k], STRINGS, "formats");
  return ok && object_new_string(translation, call->results);
}

bool object_call_native(Translation *translation, NativeCall *call) {
  static const char *const types[] = {"nil", "boolean", "boolean", "number", "number"};
  static const char *const number_types[] = {NULL, NULL, NULL, "integer", "float"};
  const Object function = translation->objects.items[call->function];
  if (function.constant.type == OBJECT_METHOD)
    return call_method(translation, call, function.constant);
  if (function.constant.type != OBJECT_LIBRARY_FUNCTION) return refuse_call(translation, &function);
  const char *name = function.constant.bytes.start;
  if (strcmp(name, "error") == 0) {
    build_fault(&translation->builder, call->where);
    call->where = NEVER;
    return true;
  }
  if (call->count > 0) {
    if (name == IPAIRS_STEP) return call_ipairs_step(translation, call);
    if (strcmp(name, "ipairs") == 0) return call_ipairs(translation, call);
    if (strcmp(name, "assert") == 0 && call->count <= MOST_RESULTS)
      return call_assert(translation, call);
    if (strcmp(name, "tostring") == 0 || strcmp(name, "string.format") == 0)
      return call_format(translation, call, &function);
    if (strcmp(name, "type") == 0)
      return refuse_operands(translation, call) && name_kinds(translation, call, types);
    if (strcmp(name, "math.type") == 0)
      return refuse_operands(translation, call) && name_kinds(translation, call, number_types);
  }
  return strncmp(name, "math.", 5) == 0 ? call_math(translation, call, &function)
                                        : refuse_call(translation, &function);
}
