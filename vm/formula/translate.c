#include "formula/translate.h"

// A frame has at most 255 registers, and an instruction names some of them from a register on. The
// margin lets damaged code write there without harm.
enum {
  STACK = 512,
  MARGIN = 1024,
  DEEPEST_CALL = 32,
  MOST_INSTRUCTIONS = 50000,
  MOST_PATHS = 500,
  MOST_FORMULA_STEPS = 4000
};

typedef struct Path Path;
struct Path {
  Path *next;
  Operand where;
  size_t at;  // its next instruction
  size_t top; // after the last of a variable number of values
  Symbol stack[STACK + MARGIN];
};

typedef struct Machine {
  Translation *translation;
  Builder *builder;
  Path *unused;
  size_t paths, instructions;
  int depth;
} Machine;

// One call of a Lua function.
typedef struct Frame {
  Machine *machine;
  size_t function; // its object
  const Prototype *prototype;
  size_t base, end;    // its registers on the stack
  const Symbol *extra; // the arguments for `...`
  size_t extra_count;
  int wanted;     // results, or ALL
  Path *waiting;  // by their next instruction, the earliest first
  Path *returned; // with the results from `base` - 1 to its top
} Frame;

enum { ALL = -1 };

static bool refuse_length(const Machine *machine) {
  return translation_refuse(machine->translation,
                            "it is too long, or has a loop or a recursion whose length varies");
}

static bool refuse_code(const Machine *machine) {
  return translation_refuse(machine->translation, "its bytecode is not that of Lua 5.4");
}

static Path *new_path(Machine *machine) {
  Path *path = machine->unused;
  if (path != NULL) {
    machine->unused = path->next;
    return path;
  }
  if (++machine->paths <= MOST_PATHS)
    return translation_allocate(machine->translation, 0, sizeof *path);
  refuse_length(machine);
  return NULL;
}

static void drop_path(Machine *machine, Path *path) {
  path->next = machine->unused;
  machine->unused = path;
}

// Joins `other` into `path`, for the first `registers` of the stack.
static void join(Machine *machine, Path *path, Path *other, size_t registers) {
  const Operand condition = build_fork(machine->builder, path->where, other->where, &path->where);
  for (size_t k = 0; k < registers; k++) {
    if (memcmp(&path->stack[k], &other->stack[k], sizeof(Symbol)) != 0)
      path->stack[k] = symbol_select(machine->builder, condition, path->stack[k], other->stack[k]);
  }
  drop_path(machine, other);
}

// Lets a path wait for its turn.
static void schedule(Frame *frame, Path *path) {
  Path **place = &frame->waiting;
  while (*place != NULL && (*place)->at < path->at) place = &(*place)->next;
  if (path->where == NEVER) {
    drop_path(frame->machine, path);
  } else if (*place != NULL && (*place)->at == path->at) {
    join(frame->machine, *place, path, frame->end);
  } else {
    path->next = *place;
    *place = path;
  }
}

static bool literal(const Frame *frame, int index, Symbol *symbol) {
  Translation *translation = frame->machine->translation;
  if ((size_t)index >= frame->prototype->literals.count) return refuse_code(frame->machine);
  const Literal *own = &frame->prototype->literals.items[index];
  const Host *host = translation->host;
  return object_of_constant(translation,
                            own->value.kind == KIND_OBJECT
                                ? host->string(host->context, own->string)
                                : (Constant){.value = own->value},
                            (Bytes){0}, symbol);
}

static Symbol integer(const Frame *frame, int64_t value) {
  return symbol_integer(build_integer(frame->machine->builder, value));
}

static bool find_upvalue(const Frame *frame, int index, Upvalue *upvalue) {
  if ((size_t)index >= frame->prototype->captures.count) return refuse_code(frame->machine);
  const Object *function = &frame->machine->translation->objects.items[frame->function];
  *upvalue = function->upvalues != NULL ? function->upvalues[index]
                                        : (Upvalue){false, frame->function, (size_t)index};
  return true;
}

static bool get_upvalue(const Frame *frame, const Path *path, int index, Symbol *symbol) {
  Translation *translation = frame->machine->translation;
  Upvalue upvalue = {0};
  if (!find_upvalue(frame, index, &upvalue)) return false;
  if (upvalue.in_register) {
    *symbol = path->stack[upvalue.index];
    return true;
  }
  const Host *host = translation->host;
  const Constant value = host->upvalue(
      host->context, translation->objects.items[upvalue.owner].constant, (int)upvalue.index);
  return object_of_constant(translation, value, frame->prototype->captures.items[index].name,
                            symbol);
}

static bool set_upvalue(const Frame *frame, Path *path, int index, Symbol symbol) {
  Upvalue upvalue = {0};
  if (!find_upvalue(frame, index, &upvalue)) return false;
  const Bytes name = frame->prototype->captures.items[index].name;
  if (!upvalue.in_register) {
    return translation_refuse(frame->machine->translation,
                              "it assigns to '%.*s', which is declared outside it",
                              (int)name.length, name.start);
  }
  path->stack[upvalue.index] = symbol;
  return true;
}

static bool make_closure(const Frame *frame, int index, Symbol *symbol) {
  Translation *translation = frame->machine->translation;
  if ((size_t)index >= frame->prototype->children.count) return refuse_code(frame->machine);
  const Prototype *child = &frame->prototype->children.items[index];
  Upvalue *upvalues = translation_allocate(translation, child->captures.count, sizeof *upvalues);
  if (upvalues == NULL) return false;
  for (size_t k = 0; k < child->captures.count; k++) {
    const Capture capture = child->captures.items[k];
    upvalues[k] = (Upvalue){true, 0, frame->base + capture.index};
    if (!capture.in_register && !find_upvalue(frame, capture.index, &upvalues[k])) return false;
  }
  const Constant constant = {{KIND_OBJECT, {0}}, OBJECT_CLOSURE, .source = translation->source};
  return object_add(translation, (Object){constant, {"?", 1}, child, upvalues, false}, symbol);
}

// The registers from `first` on go out of scope, and so the closures that hold one cannot be
// called.
static void close_registers(const Translation *translation, size_t first) {
  for (size_t k = 0; k < translation->objects.count; k++) {
    Object *object = &translation->objects.items[k];
    for (size_t j = 0; object->upvalues != NULL && j < object->prototype->captures.count; j++)
      object->is_closed |= object->upvalues[j].in_register && object->upvalues[j].index >= first;
  }
}

// Puts values on the stack from `first` on: as many as are wanted, with nil for the missing ones.
static bool put_values(const Machine *machine, Path *path, size_t first, const Symbol *values,
                       size_t count, int wanted) {
  const size_t kept = wanted == ALL ? count : (size_t)wanted;
  if (first + kept > STACK) return refuse_length(machine);
  if (count > 0)
    memmove(path->stack + first, values, (count < kept ? count : kept) * sizeof *values);
  for (size_t k = count; k < kept; k++) path->stack[first + k] = symbol_nil();
  path->top = first + kept;
  return true;
}

static bool call(Machine *machine, Path **path, size_t slot, size_t count, int wanted);

// The number of values from a slot on, by an instruction's operand: 0 for all up to the top.
static size_t value_count(const Path *path, size_t first, int operand) {
  if (operand > 0) return (size_t)operand - 1;
  return path->top > first ? path->top - first : 0;
}

// Ends a path, and sets `*path` to NULL.
static bool leave(Frame *frame, Path **path, size_t first, size_t count) {
  Path *own = *path;
  *path = NULL;
  if (!put_values(frame->machine, own, frame->base - 1, own->stack + first, count, frame->wanted))
    return false;
  if (frame->returned == NULL) {
    frame->returned = own;
    return true;
  }
  if (frame->returned->top != own->top) {
    return translation_refuse(frame->machine->translation,
                              "it returns a number of values that varies");
  }
  join(frame->machine, frame->returned, own, own->top);
  return true;
}

// The next instruction is a jump. The lanes in which `jumps` holds take it, and the others skip it.
// A register whose truth is tested has fewer kinds on each side, and TESTSET copies it for the
// jump.
static bool branch(Frame *frame, Path *path, Operand jumps, Instruction test) {
  Builder *builder = frame->machine->builder;
  const bool by_truth = test.opcode == LOP_TEST || test.opcode == LOP_TESTSET;
  const size_t tested = frame->base + (size_t)(test.opcode == LOP_TEST ? test.a : test.b);
  Path *other = new_path(frame->machine);
  if (other == NULL) return false;
  memcpy(other, path, offsetof(Path, stack) + frame->end * sizeof(Symbol));
  other->where = build_and(builder, path->where, jumps);
  path->where = build_and(builder, path->where, build_not(builder, jumps));
  if (by_truth) {
    other->stack[frame->base + (size_t)test.a] = symbol_narrowed(path->stack[tested], test.k);
    path->stack[tested] = symbol_narrowed(path->stack[tested], !test.k);
  }
  path->at++;
  schedule(frame, other);
  return true;
}

static bool compare(const Frame *frame, const Path *path, Instruction i, Operand *truth) {
  Translation *translation = frame->machine->translation;
  Builder *builder = frame->machine->builder;
  const Symbol *r = path->stack + frame->base;
  const Symbol a = r[i.a];
  Symbol b = i.opcode >= LOP_EQI ? integer(frame, i.signed_b) : r[i.b];
  if (i.opcode == LOP_EQK && !literal(frame, i.b, &b)) return false;
  if (i.opcode == LOP_EQ || i.opcode == LOP_EQK || i.opcode == LOP_EQI) {
    // Tables may have __eq, and the text of a new string is not known.
    const unsigned plain = 1U << OBJECT_STRING | 1U << OBJECT_LUA_FUNCTION |
                           1U << OBJECT_LIBRARY_FUNCTION | 1U << OBJECT_RECORD;
    *truth = symbol_equal(builder, a, b);
    return a.is[KIND_OBJECT] == NEVER || b.is[KIND_OBJECT] == NEVER ||
           (object_require_types(translation, a, plain, "compares") &&
            object_require_types(translation, b, plain, "compares"));
  }
  const bool reversed = i.opcode >= LOP_GTI;
  *truth = symbol_less(builder, path->where, reversed ? b : a, reversed ? a : b,
                       i.opcode == LOP_LE || i.opcode == LOP_LEI || i.opcode == LOP_GEI);
  return object_refuse_operand(translation, a) && object_refuse_operand(translation, b);
}

static bool test(Frame *frame, Path *path, Instruction i) {
  Builder *builder = frame->machine->builder;
  Operand truth = NEVER;
  if (i.opcode >= LOP_TEST) {
    truth = symbol_truth(builder,
                         path->stack[frame->base + (size_t)(i.opcode == LOP_TEST ? i.a : i.b)]);
  } else if (!compare(frame, path, i, &truth)) {
    return false;
  }
  return branch(frame, path, i.k ? truth : build_not(builder, truth), i);
}

// The instruction after each of these calls a metamethod, and is skipped.
static bool arithmetic(const Frame *frame, Path *path, Instruction i) {
  Translation *translation = frame->machine->translation;
  Symbol *r = path->stack + frame->base;
  Symbol a = r[i.b];
  Symbol b = i.opcode >= LOP_ADD ? r[i.c] : integer(frame, i.signed_c);
  Operator which = OPERATOR_ADD;
  if (i.opcode >= LOP_ADD) {
    which = (Operator)(i.opcode - LOP_ADD);
  } else if (i.opcode == LOP_SHRI) {
    which = OPERATOR_SHIFT_RIGHT;
  } else if (i.opcode == LOP_SHLI) {
    which = OPERATOR_SHIFT_LEFT;
    a = b;
    b = r[i.b];
  } else if (i.opcode != LOP_ADDI) {
    which = (Operator)(i.opcode - LOP_ADDK);
    if (!literal(frame, i.c, &b)) return false;
  }
  r[i.a] = symbol_arithmetic(frame->machine->builder, path->where, which, a, b);
  path->at++;
  return object_refuse_operand(translation, a) && object_refuse_operand(translation, b);
}

static bool unary(const Frame *frame, Path *path, Instruction i) {
  Builder *builder = frame->machine->builder;
  Symbol *r = path->stack + frame->base;
  const Symbol operand = r[i.b];
  r[i.a] = i.opcode == LOP_UNM
               ? symbol_negated(builder, path->where, operand)
               : symbol_arithmetic(builder, path->where, OPERATOR_XOR, operand, integer(frame, -1));
  return object_refuse_operand(frame->machine->translation, operand);
}

// Strings are joined only for the message of an error, so their text is not needed.
static bool concatenate(const Frame *frame, Path *path, Instruction i) {
  Translation *translation = frame->machine->translation;
  Symbol *r = path->stack + frame->base + i.a;
  for (int k = 0; k < i.b; k++) {
    if (!object_require_types(translation, r[k], STRINGS, "joins a string with")) return false;
    symbol_to_real(frame->machine->builder, path->where, r[k]);
  }
  return object_new_string(translation, r);
}

static bool index_value(const Frame *frame, Path *path, Instruction i) {
  Symbol *r = path->stack + frame->base;
  Symbol container = r[i.b];
  Symbol key = i.opcode == LOP_GETI ? integer(frame, i.c) : r[i.c];
  const bool has_literal =
      i.opcode == LOP_GETTABUP || i.opcode == LOP_GETFIELD || (i.opcode == LOP_SELF && i.k);
  if ((i.opcode == LOP_GETTABUP && !get_upvalue(frame, path, i.b, &container)) ||
      (has_literal && !literal(frame, i.c, &key)))
    return false;
  if (i.opcode == LOP_SELF) r[i.a + 1] = container;
  return object_index(frame->machine->translation, path->where, container, key, &r[i.a]);
}

// The registers of a numeric loop hold its counter, its limit, its step and its variable.
static bool numeric_loop(const Frame *frame, Path *path, Instruction i) {
  Symbol *r = path->stack + frame->base + i.a;
  int64_t numbers[3];
  for (size_t k = 0; k < 3; k++) {
    Tagged number;
    if (!symbol_is_constant(frame->machine->builder, r[k], &number) ||
        number.kind != KIND_INTEGER || (k == 2 && number.value.integer == 0)) {
      return translation_refuse(frame->machine->translation,
                                "it has a loop whose limits are not fixed integers");
    }
    numbers[k] = number.value.integer;
  }
  const bool overflows =
      i.opcode == LOP_FORLOOP && __builtin_add_overflow(numbers[0], numbers[2], &numbers[0]);
  const bool runs =
      !overflows && (numbers[2] > 0 ? numbers[0] <= numbers[1] : numbers[0] >= numbers[1]);
  r[0] = r[3] = integer(frame, numbers[0]);
  if (i.opcode == LOP_FORPREP && !runs) path->at += (size_t)i.bx + 1;
  if (i.opcode == LOP_FORLOOP && runs) path->at -= (size_t)i.bx;
  return true;
}

// The registers of a generic loop hold its iterator, its state, its control, a value to close, and
// then its variables.
static bool generic_loop(const Frame *frame, Path **path, Instruction i) {
  Symbol *r = (*path)->stack + frame->base + i.a;
  if (i.opcode == LOP_TFORCALL) {
    memcpy(r + 4, r, 3 * sizeof *r);
    return call(frame->machine, path, frame->base + (size_t)i.a + 4, 2, i.c);
  }
  const Operand is_nil = r[i.opcode == LOP_TFORPREP ? 3 : 4].is[KIND_NIL];
  if (i.opcode == LOP_TFORPREP) {
    (*path)->at += (size_t)i.bx;
  } else if (is_nil == NEVER) {
    r[2] = r[4];
    (*path)->at -= (size_t)i.bx;
    return true;
  }
  return is_nil == ALWAYS || refuse_length(frame->machine);
}

// Runs an instruction that may leave the frame. `*path` becomes NULL if the path ends.
static bool call_or_return(Frame *frame, Path **path, Instruction i) {
  const size_t slot = frame->base + (size_t)i.a;
  if (i.opcode == LOP_RETURN) return leave(frame, path, slot, value_count(*path, slot, i.b));
  if (i.opcode >= LOP_RETURN0) return leave(frame, path, slot, i.opcode == LOP_RETURN1);
  const bool is_tail = i.opcode == LOP_TAILCALL;
  return call(frame->machine, path, slot, value_count(*path, slot + 1, i.b),
              is_tail ? frame->wanted : i.c - 1) &&
         (!is_tail || *path == NULL || leave(frame, path, slot, (*path)->top - slot));
}

static bool execute(Frame *frame, Path **running, Instruction i) {
  Translation *translation = frame->machine->translation;
  Builder *builder = frame->machine->builder;
  Path *path = *running;
  Symbol *r = path->stack + frame->base;
  if (i.opcode >= LOP_ADDI && i.opcode <= LOP_SHR) return arithmetic(frame, path, i);
  if (i.opcode >= LOP_EQ && i.opcode <= LOP_TESTSET) return test(frame, path, i);
  if (i.opcode >= LOP_CALL && i.opcode <= LOP_RETURN1) return call_or_return(frame, running, i);
  if (i.opcode >= LOP_TFORPREP && i.opcode <= LOP_TFORLOOP) return generic_loop(frame, running, i);
  if ((i.opcode >= LOP_GETTABUP && i.opcode <= LOP_GETFIELD) || i.opcode == LOP_SELF)
    return index_value(frame, path, i);
  switch (i.opcode) {
  case LOP_MOVE: r[i.a] = r[i.b]; return true;
  case LOP_LOADI: r[i.a] = integer(frame, i.signed_bx); return true;
  case LOP_LOADF: r[i.a] = symbol_real(build_real(builder, i.signed_bx)); return true;
  case LOP_LOADK: return literal(frame, i.bx, &r[i.a]);
  case LOP_LOADFALSE:
  case LOP_LFALSESKIP:
  case LOP_LOADTRUE:
    r[i.a] = symbol_boolean(builder, i.opcode == LOP_LOADTRUE);
    path->at += i.opcode == LOP_LFALSESKIP;
    return true;
  case LOP_LOADNIL:
    return put_values(frame->machine, path, frame->base + (size_t)i.a, NULL, 0, i.b + 1);
  case LOP_GETUPVAL: return get_upvalue(frame, path, i.b, &r[i.a]);
  case LOP_SETUPVAL: return set_upvalue(frame, path, i.b, r[i.a]);
  case LOP_UNM:
  case LOP_BNOT: return unary(frame, path, i);
  case LOP_NOT:
    r[i.a] = symbol_boolean(builder, build_not(builder, symbol_truth(builder, r[i.b])));
    return true;
  case LOP_LEN: return object_length(translation, r[i.b], &r[i.a]);
  case LOP_CONCAT: return concatenate(frame, path, i);
  case LOP_CLOSE: close_registers(translation, frame->base + (size_t)i.a); return true;
  case LOP_JMP: path->at += (size_t)i.jump; return true;
  case LOP_FORLOOP:
  case LOP_FORPREP: return numeric_loop(frame, path, i);
  case LOP_CLOSURE: return make_closure(frame, i.bx, &r[i.a]);
  case LOP_VARARG:
    return put_values(frame->machine, path, frame->base + (size_t)i.a, frame->extra,
                      frame->extra_count, i.c - 1);
  case LOP_VARARGPREP: return true;
  case LOP_SETTABUP:
    return translation_refuse(translation, "it assigns to a global, or to a field of a table");
  case LOP_SETTABLE:
  case LOP_SETI:
  case LOP_SETFIELD: return translation_refuse(translation, "it assigns to a field of a table");
  case LOP_NEWTABLE: return translation_refuse(translation, "it makes a table");
  case LOP_TBC: return translation_refuse(translation, "it has a variable to be closed");
  default: return refuse_code(frame->machine);
  }
}

// Runs the waiting paths until all have ended.
static bool run(Frame *frame) {
  Machine *machine = frame->machine;
  Translation *translation = machine->translation;
  const Prototype *prototype = frame->prototype;
  while (frame->waiting != NULL) {
    Path *path = frame->waiting;
    frame->waiting = path->next;
    translation->source = translation->objects.items[frame->function].constant.source;
    translation->line = path->at < prototype->lines.count ? prototype->lines.items[path->at] : 0;
    if (machine->builder->out_of_memory) return false;
    if (++machine->instructions > MOST_INSTRUCTIONS || machine->builder->too_long)
      return refuse_length(machine);
    if (path->at >= prototype_length(prototype)) return refuse_code(machine);
    if (!execute(frame, &path, prototype_instruction(prototype, path->at++))) return false;
    if (path != NULL) schedule(frame, path);
  }
  return true;
}

static bool load_prototype(const Machine *machine, size_t function) {
  Translation *translation = machine->translation;
  Object *object = &translation->objects.items[function];
  if (object->is_closed)
    return translation_refuse(translation, "it calls a function that has outlived its locals");
  if (object->prototype != NULL) return true;
  Prototype *prototype = translation_allocate(translation, 0, sizeof *prototype);
  bool understood = false;
  object->prototype = prototype;
  return prototype != NULL && VECTOR_PUSH(&translation->prototypes, prototype) &&
         prototype_read(prototype, object->constant.bytes, &understood) &&
         (understood || refuse_code(machine));
}

static bool call_lua(Machine *machine, Path **path, size_t function, size_t slot, size_t count,
                     int wanted) {
  Translation *translation = machine->translation;
  if (!load_prototype(machine, function)) return false;
  const Prototype *prototype = translation->objects.items[function].prototype;
  const size_t parameters = (size_t)prototype->parameters;
  const size_t base = slot + 1;
  Frame frame = {machine,
                 function,
                 prototype,
                 base,
                 base + (size_t)prototype->registers,
                 .extra_count = count > parameters ? count - parameters : 0,
                 .wanted = wanted};
  if (frame.end > STACK || base + count > STACK || machine->depth == DEEPEST_CALL)
    return refuse_length(machine);
  Symbol *extra = translation_allocate(translation, frame.extra_count, sizeof *extra);
  if (extra == NULL) return false;
  Symbol *registers = (*path)->stack + base;
  frame.extra = memcpy(extra, registers + parameters, frame.extra_count * sizeof *extra);
  for (size_t k = count < parameters ? count : parameters; base + k < frame.end; k++)
    registers[k] = k < parameters ? symbol_nil() : (Symbol){0};
  const Operand where = (*path)->where;
  const size_t resume = (*path)->at;
  (*path)->at = 0;
  schedule(&frame, *path);
  machine->depth++;
  const bool ok = run(&frame);
  machine->depth--;
  close_registers(translation, base);
  *path = frame.returned;
  if (*path == NULL) return ok;
  // The lanes that did not return have faults, and so do not matter.
  (*path)->where = where;
  (*path)->at = resume;
  return ok;
}

// Calls the function in a slot of the stack, on the values after it. The results start in that
// slot.
// `*path` becomes the path that returns, or NULL if the call always raises an error.
static bool call(Machine *machine, Path **path, size_t slot, size_t count, int wanted) {
  Translation *translation = machine->translation;
  size_t function = 0;
  if (!object_is_one(translation, (*path)->stack[slot], &function)) {
    const bool is_object = (*path)->stack[slot].is[KIND_OBJECT] != NEVER;
    return translation_refuse(translation, is_object ? "it chooses which function to call"
                                                     : "it calls what is no function");
  }
  const ObjectType type = translation->objects.items[function].constant.type;
  if (type == OBJECT_LUA_FUNCTION || type == OBJECT_CLOSURE)
    return call_lua(machine, path, function, slot, count, wanted);
  NativeCall native = {function, (*path)->where, (*path)->stack + slot + 1, count,
                       .result_count = 0};
  if (!object_call_native(translation, &native)) return false;
  if (native.where != NEVER)
    return put_values(machine, *path, slot, native.results, native.result_count, wanted);
  drop_path(machine, *path);
  *path = NULL;
  return true;
}

static bool finish(Translation *translation, Symbol result, Formula *formula) {
  Builder *builder = &translation->builder;
  const ResultUse use = translation->signature->use;
  if (use != RESULT_TEST && !object_require_types(translation, result, 0, "returns")) return false;
  Operand kind = NEVER;
  Operand value = NEVER;
  if (use == RESULT_COST) {
    value = symbol_to_real(builder, ALWAYS, result);
    build_fault(builder, build(builder, OP_IS_NAN, value, NEVER));
  } else if (use == RESULT_TEST) {
    value = symbol_truth(builder, result);
    build_fault(builder, build_or(builder, result.is[KIND_INTEGER], result.is[KIND_REAL]));
  } else {
    for (Kind own = KIND_FALSE; own < KIND_OBJECT; own++)
      kind = build_select(builder, result.is[own], build_integer(builder, own), kind);
    value = build_select(builder, result.is[KIND_INTEGER], result.integer, NEVER);
    value = build_select(builder, result.is[KIND_REAL], result.real, value);
  }
  formula->result_kinds = symbol_kinds(result);
  return !builder->out_of_memory && builder_finish(builder, kind, value, formula);
}

bool translate(Translation *translation, Constant function, Formula *formula) {
  const Signature *signature = translation->signature;
  Builder *builder = &translation->builder;
  Machine machine = {.translation = translation, .builder = builder};
  builder_start(builder);
  Path *path = builder->out_of_memory ? NULL : new_path(&machine);
  if (path == NULL || !object_of_constant(translation, function, (Bytes){0}, &path->stack[0]))
    return false;
  if (function.type != OBJECT_LUA_FUNCTION && function.type != OBJECT_LIBRARY_FUNCTION)
    return translation_refuse(translation, "it is not written in Lua");
  path->where = ALWAYS;
  for (size_t k = 0; k < signature->count; k++) {
    const Parameter parameter = signature->parameters[k];
    const Constant record = {
        {KIND_OBJECT, {.integer = parameter.source}}, OBJECT_RECORD, .source = NULL};
    if (!parameter.is_record) {
      path->stack[k + 1] = symbol_input(builder, parameter.source, parameter.kinds, NEVER);
    } else if (!object_of_constant(translation, record, (Bytes){0}, &path->stack[k + 1])) {
      return false;
    }
  }
  if (builder->out_of_memory || !call(&machine, &path, 0, signature->count, 1)) return false;
  if (path != NULL && !finish(translation, path->stack[0], formula)) return false;
  if (builder->too_long || formula->steps.count > MOST_FORMULA_STEPS)
    return refuse_length(&machine);
  return (path != NULL && builder->fault != ALWAYS) ||
         translation_refuse(translation, "it always ends in an error");
}
