// Reads a function as lua_dump writes it in Lua 5.4.
#pragma once

#include "formula/formula.h"

typedef enum Opcode {
  LOP_MOVE,
  LOP_LOADI,
  LOP_LOADF,
  LOP_LOADK,
  LOP_LOADKX,
  LOP_LOADFALSE,
  LOP_LFALSESKIP,
  LOP_LOADTRUE,
  LOP_LOADNIL,
  LOP_GETUPVAL,
  LOP_SETUPVAL,
  LOP_GETTABUP,
  LOP_GETTABLE,
  LOP_GETI,
  LOP_GETFIELD,
  LOP_SETTABUP,
  LOP_SETTABLE,
  LOP_SETI,
  LOP_SETFIELD,
  LOP_NEWTABLE,
  LOP_SELF,
  LOP_ADDI,
  LOP_ADDK,
  LOP_SUBK,
  LOP_MULK,
  LOP_MODK,
  LOP_POWK,
  LOP_DIVK,
  LOP_IDIVK,
  LOP_BANDK,
  LOP_BORK,
  LOP_BXORK,
  LOP_SHRI,
  LOP_SHLI,
  LOP_ADD,
  LOP_SUB,
  LOP_MUL,
  LOP_MOD,
  LOP_POW,
  LOP_DIV,
  LOP_IDIV,
  LOP_BAND,
  LOP_BOR,
  LOP_BXOR,
  LOP_SHL,
  LOP_SHR,
  LOP_MMBIN,
  LOP_MMBINI,
  LOP_MMBINK,
  LOP_UNM,
  LOP_BNOT,
  LOP_NOT,
  LOP_LEN,
  LOP_CONCAT,
  LOP_CLOSE,
  LOP_TBC,
  LOP_JMP,
  LOP_EQ,
  LOP_LT,
  LOP_LE,
  LOP_EQK,
  LOP_EQI,
  LOP_LTI,
  LOP_LEI,
  LOP_GTI,
  LOP_GEI,
  LOP_TEST,
  LOP_TESTSET,
  LOP_CALL,
  LOP_TAILCALL,
  LOP_RETURN,
  LOP_RETURN0,
  LOP_RETURN1,
  LOP_FORLOOP,
  LOP_FORPREP,
  LOP_TFORPREP,
  LOP_TFORCALL,
  LOP_TFORLOOP,
  LOP_SETLIST,
  LOP_CLOSURE,
  LOP_VARARG,
  LOP_VARARGPREP,
  LOP_EXTRAARG,
} Opcode;

// An instruction, with its operands read in each of the ways that an opcode may use them. The names
// are those of Lua's lopcodes.h.
typedef struct Instruction {
  Opcode opcode;
  bool k;
  int a, b, c, bx, ax;
  int signed_b, signed_c, signed_bx, jump;
} Instruction;

// Bytes within the dump. They do not end with a zero.
typedef struct Bytes {
  const char *start;
  size_t length;
} Bytes;

typedef struct Literal {
  Tagged value; // of KIND_OBJECT for a string
  Bytes string;
} Literal;

// Where a new closure finds an upvalue: in a register of the enclosing function, or else among that
// function's upvalues.
typedef struct Capture {
  bool in_register;
  uint8_t index;
  Bytes name;
} Capture;

// It points into the dump, which must outlive it.
typedef struct Prototype Prototype;
struct Prototype {
  int parameters, registers;
  Bytes code;        // four bytes an instruction
  VECTOR(int) lines; // by instruction; empty if the dump was stripped
  VECTOR(Literal) literals;
  VECTOR(Capture) captures;
  VECTOR(Prototype) children;
};

// Fills a zeroed prototype, which must then be freed. `*understood` is false for a dump of another
// version of Lua, or a damaged one. It fails only for lack of memory.
bool prototype_read(Prototype *prototype, Bytes dump, bool *understood);
void prototype_free(Prototype *prototype);

static inline size_t prototype_length(const Prototype *prototype) {
  return prototype->code.length / sizeof(uint32_t);
}

Instruction prototype_instruction(const Prototype *prototype, size_t index);
