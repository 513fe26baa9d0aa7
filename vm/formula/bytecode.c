#include "formula/bytecode.h"

enum { DEEPEST_NESTING = 200 };

// After a failure it reads zeros, so only the end need be checked.
typedef struct Reader {
  Bytes rest;
  bool damaged, out_of_memory;
} Reader;

static bool is_sound(const Reader *reader) {
  return !reader->damaged && !reader->out_of_memory;
}

static Bytes take(Reader *reader, size_t length) {
  reader->damaged |= length > reader->rest.length;
  if (reader->damaged) return (Bytes){"", 0};
  const Bytes bytes = {reader->rest.start, length};
  reader->rest = (Bytes){bytes.start + length, reader->rest.length - length};
  return bytes;
}

static uint8_t take_byte(Reader *reader) {
  return (uint8_t)take(reader, 1).start[0];
}

// Seven bits a byte, the highest first. The last byte has its top bit set.
static size_t take_count(Reader *reader) {
  size_t count = 0;
  for (uint8_t byte = 0; (byte & 0x80) == 0 && !reader->damaged;) {
    byte = take_byte(reader);
    count = count << 7 | (byte & 0x7f);
    reader->damaged |= count > INT32_MAX;
  }
  return reader->damaged ? 0 : count;
}

static Bytes take_string(Reader *reader) {
  const size_t count = take_count(reader);
  return take(reader, count > 0 ? count - 1 : 0);
}

static Scalar take_scalar(Reader *reader) {
  Scalar scalar = {0};
  const Bytes bytes = take(reader, sizeof scalar);
  memcpy(&scalar, bytes.start, bytes.length);
  return scalar;
}

static Literal take_literal(Reader *reader) {
  switch (take_byte(reader)) {
  case 0: return (Literal){.value.kind = KIND_NIL};
  case 1: return (Literal){.value.kind = KIND_FALSE};
  case 17: return (Literal){.value.kind = KIND_TRUE};
  case 3: return (Literal){.value = {KIND_INTEGER, take_scalar(reader)}};
  case 19: return (Literal){.value = {KIND_REAL, take_scalar(reader)}};
  case 4:
  case 20: return (Literal){.value.kind = KIND_OBJECT, .string = take_string(reader)};
  default: reader->damaged = true; return (Literal){0};
  }
}

// A byte for each instruction says how far its line is from the last. Where that is -128, the line
// is the next of a second list.
static void take_lines(Reader *reader, Prototype *prototype, int64_t line) {
  const Bytes steps = take(reader, take_count(reader));
  size_t listed = take_count(reader);
  for (size_t k = 0; k < steps.length && is_sound(reader); k++) {
    line += (int8_t)steps.start[k];
    if ((int8_t)steps.start[k] == INT8_MIN) {
      reader->damaged |= listed-- == 0 || take_count(reader) != k;
      line = (int64_t)take_count(reader);
    }
    reader->out_of_memory |= !VECTOR_PUSH(&prototype->lines, (int)line);
  }
  reader->damaged |= is_sound(reader) && listed != 0;
}

static void take_names(Reader *reader, const Prototype *prototype) {
  for (size_t locals = take_count(reader); locals > 0 && is_sound(reader); locals--) {
    take_string(reader);
    take_count(reader);
    take_count(reader);
  }
  const size_t names = take_count(reader);
  reader->damaged |= is_sound(reader) && names > prototype->captures.count;
  for (size_t k = 0; k < names && is_sound(reader); k++)
    prototype->captures.items[k].name = take_string(reader);
}

static void take_function(Reader *reader, Prototype *prototype, int depth) {
  reader->damaged |= depth > DEEPEST_NESTING;
  take_string(reader); // the source
  const size_t first_line = take_count(reader);
  take_count(reader); // the last
  prototype->parameters = take_byte(reader);
  take_byte(reader); // whether it takes `...`
  prototype->registers = take_byte(reader);
  prototype->code = take(reader, take_count(reader) * sizeof(uint32_t));
  for (size_t left = take_count(reader); left > 0 && is_sound(reader); left--) {
    const Literal literal = take_literal(reader);
    reader->out_of_memory |= !VECTOR_PUSH(&prototype->literals, literal);
  }
  for (size_t left = take_count(reader); left > 0 && is_sound(reader); left--) {
    const Bytes bytes = take(reader, 3);
    if (bytes.length == 0) break;
    reader->out_of_memory |= !VECTOR_PUSH(
        &prototype->captures, (Capture){bytes.start[0] != 0, (uint8_t)bytes.start[1], {"?", 1}});
  }
  for (size_t left = take_count(reader); left > 0 && is_sound(reader); left--) {
    reader->out_of_memory |= !VECTOR_PUSH(&prototype->children, (Prototype){0});
    if (is_sound(reader))
      take_function(reader, &prototype->children.items[prototype->children.count - 1], depth + 1);
  }
  take_lines(reader, prototype, (int64_t)first_line);
  take_names(reader, prototype);
}

bool prototype_read(Prototype *prototype, Bytes dump, bool *understood) {
  // The version, the format, bytes that a text conversion would change, and three sizes.
  static const char header[] = "\033Lua\x54\0\x19\x93\r\n\x1a\n\4\10\10";
  Reader reader = {.rest = dump};
  const Bytes start = take(&reader, sizeof header - 1);
  reader.damaged |= memcmp(start.start, header, start.length) != 0 ||
                    take_scalar(&reader).integer != 0x5678 || take_scalar(&reader).real != 370.5;
  take_byte(&reader); // the number of upvalues
  take_function(&reader, prototype, 0);
  *understood = !reader.damaged && reader.rest.length == 0;
  return !reader.out_of_memory;
}

void prototype_free(Prototype *prototype) {
  for (size_t k = 0; k < prototype->children.count; k++)
    prototype_free(&prototype->children.items[k]);
  VECTOR_FREE(&prototype->lines);
  VECTOR_FREE(&prototype->literals);
  VECTOR_FREE(&prototype->captures);
  VECTOR_FREE(&prototype->children);
}

Instruction prototype_instruction(const Prototype *prototype, size_t index) {
  uint32_t bits = 0;
  memcpy(&bits, prototype->code.start + index * sizeof bits, sizeof bits);
  const int b = (int)(bits >> 16 & 0xff);
  const int c = (int)(bits >> 24);
  const int bx = (int)(bits >> 15);
  const int ax = (int)(bits >> 7);
  return (Instruction){
      (Opcode)(bits & 0x7f), (bits >> 15 & 1) != 0, ax & 0xff, b, c, bx, ax, b - 127, c - 127,
      bx - 0xffff,           ax - 0xffffff};
}
