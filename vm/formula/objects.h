// The objects that a function meets while it is translated, and what it can do with them.
//
// A formula holds no object. Every use of one must therefore end in numbers while translating: a
// field of a table becomes a constant, and a field of a record an input. A symbol knows an object
// by its index in a list. That index may be a selection, as after `if a.size > b.size then a, b =
// b, a end`, and a field is then the selection of the two fields.
#pragma once

#include "formula/host.h"
#include "formula/symbol.h"

// An upvalue of a closure that the function made: a register, or an upvalue of a function of the
// host.
typedef struct Upvalue {
  bool in_register;
  size_t owner; // the object of that function
  size_t index; // of the register on the whole stack, or of the upvalue
} Upvalue;

typedef struct Object {
  Constant constant;
  Bytes name;                 // by which it was last found, for messages
  const Prototype *prototype; // of a closure, or of a Lua function that has been called
  Upvalue *upvalues;          // of a closure
  bool is_closed;             // a closure whose registers are gone
} Object;

enum { REASON_CAPACITY = 200 };

// Set `host` and `signature`, and zero the rest.
typedef struct Translation {
  const Host *host;
  const Signature *signature;
  Builder builder;
  VECTOR(Object) objects;
  VECTOR(Prototype *) prototypes;
  VECTOR(void *) blocks; // all else that it has allocated
  const char *source;    // where it is in the Lua code
  int line;
  char reason[REASON_CAPACITY]; // why the function has no formula; empty if memory ran out
} Translation;

void translation_free(Translation *translation);

// Zeroed memory that lasts as long as the translation, or NULL.
void *translation_allocate(Translation *translation, size_t count, size_t size);

// Gives up, with the place and what the function does there. Returns false.
bool translation_refuse(Translation *translation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// The functions below return false once the translation has failed.

bool object_add(Translation *translation, Object object, Symbol *symbol);
bool object_new_string(Translation *translation, Symbol *symbol);
bool object_of_constant(Translation *translation, Constant constant, Bytes name, Symbol *symbol);

// The index of the object, if the symbol is that one object in all lanes.
bool object_is_one(const Translation *translation, Symbol symbol, size_t *index);

// Refuses a symbol that may be an object, since an operator on one may run any code.
bool object_refuse_operand(Translation *translation, Symbol symbol);

enum { STRINGS = 1 << OBJECT_STRING | 1 << OBJECT_NEW_STRING };

// Refuses a symbol that may be an object of other types than these, given as bits.
bool object_require_types(Translation *translation, Symbol symbol, unsigned types,
                          const char *action);

// container[key], and #container.
bool object_index(Translation *translation, Operand where, Symbol container, Symbol key,
                  Symbol *value);
bool object_length(Translation *translation, Symbol container, Symbol *length);

enum { MOST_RESULTS = 3 };

// A call of what is not written in Lua: a method of a record, or a function of Lua's libraries.
typedef struct NativeCall {
  size_t function; // its object
  Operand where;   // becomes NEVER if the call does not return
  const Symbol *arguments;
  size_t count;
  Symbol results[MOST_RESULTS];
  size_t result_count;
} NativeCall;

bool object_call_native(Translation *translation, NativeCall *call);
