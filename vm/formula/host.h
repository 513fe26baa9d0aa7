// What the translator asks of the program that holds the Lua state, and of the caller of a
// function.
//
// The translator reads upvalues, globals and fields of tables as they stand, and makes constants of
// them. A formula is therefore good only until Lua code runs again.
//
// These callbacks may leave by longjmp, as Lua does when memory runs out. The translator keeps all
// that it owns in its Translation, so nothing is lost.
#pragma once

#include "formula/bytecode.h"

typedef enum ObjectType {
  OBJECT_STRING,
  OBJECT_TABLE,
  OBJECT_LUA_FUNCTION,
  OBJECT_LIBRARY_FUNCTION, // of Lua's own libraries
  OBJECT_OTHER,            // another C function, a userdata or a coroutine
  OBJECT_RECORD,           // an argument with fields, such as a region
  // Only the translator makes these.
  OBJECT_METHOD, // of a record
  OBJECT_CLOSURE,
  OBJECT_NEW_STRING, // whose text is not known
} ObjectType;

// A Lua value that is the same in all lanes.
typedef struct Constant {
  Tagged value; // of an object, its handle: an integer that is the same for the same object
  ObjectType type;
  // Of a string, its text. Of a Lua function, its dump. Of a library function, its name, such as
  // "math.abs". A zero byte follows each, and they last as long as the translation.
  Bytes bytes;
  const char *source; // of a Lua function: its file, for messages
} Constant;

// A field of a record, or the results of a method. They become inputs of the formula.
typedef struct Member {
  bool is_method; // what a field of that name is, if it is a method
  bool is_costly; // read it only in the lanes that need it
  size_t count;
  uint32_t sources[3];
  Kinds kinds[3];
} Member;

typedef struct Host {
  void *context;
  Constant (*string)(void *context, Bytes text);
  Constant (*upvalue)(void *context, Constant function, int index);
  // These two are false where a metamethod would decide. A string is indexed for its methods.
  bool (*index)(void *context, Constant table, Constant key, Constant *value);
  bool (*length)(void *context, Constant table, int64_t *length);
} Host;

// An argument of the function: a record, or else an input of these kinds.
typedef struct Parameter {
  bool is_record;
  uint32_t source; // of the input, or the handle of the record
  Kinds kinds;
} Parameter;

// What the caller does with the result.
typedef enum ResultUse {
  RESULT_COST,  // as a float; NaN and all else are faults
  RESULT_TEST,  // as a truth; a number is a fault
  RESULT_VALUE, // as it is, with its kind; it must be no object
} ResultUse;

// How a function is called.
typedef struct Signature {
  const Parameter *parameters;
  size_t count;
  ResultUse use;
  // Looks up a field of a record, or with `arguments`, which may be empty, calls a method. It gives
  // NULL, or else why that cannot be an input, as in "which is not attached".
  const char *(*member)(void *context, uint32_t record, const char *name, const Constant *arguments,
                        size_t count, Member *member);
  void *context;
} Signature;
