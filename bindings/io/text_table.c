#include "bindings/io/text_table.h"

#include "base/memory.h"
#include "bindings/core/arguments.h"
#include "bindings/image/image.h"

static void release_table(void *scratch) {
  TextTable *table = scratch;
  for (size_t k = 0; k < table->width; k++) memory_free(table->columns[k].values);
  memory_free(table->columns);
}

// These two take the value on top of the stack, which must belong to a list that stays.
static TextPiece pop_piece(lua_State *L) {
  TextPiece piece = {0};
  if (lua_type(L, -1) == LUA_TSTRING) {
    piece.bytes = lua_tolstring(L, -1, &piece.length);
  } else if (!lua_isnil(L, -1)) {
    raise_error(L, "a table of text cannot hold a %s", luaL_typename(L, -1));
  }
  lua_pop(L, 1);
  return piece;
}

static TableValue pop_value(lua_State *L) {
  if (lua_type(L, -1) != LUA_TNUMBER) return (TableValue){VALUE_TEXT, .text = pop_piece(L)};
  const TableValue value = lua_isinteger(L, -1)
                               ? (TableValue){VALUE_INTEGER, .integer = lua_tointeger(L, -1)}
                               : (TableValue){VALUE_FLOAT, .real = lua_tonumber(L, -1)};
  lua_pop(L, 1);
  return value;
}

static void pop_column(lua_State *L, size_t rows, TableColumn *column) {
  if (lua_istable(L, -1)) {
    column->values = memory_new(rows, sizeof *column->values);
    engine_check(L, column->values != NULL);
    for (size_t row = 0; row < rows; row++) {
      lua_rawgeti(L, -1, (lua_Integer)row + 1);
      column->values[row] = pop_value(L);
    }
  } else {
    column->numbers = test_any_image(L, -1);
    if (column->numbers == NULL || column->numbers->data == NULL || column->numbers->size < rows)
      raise_error(L, "a column must be a list, or an Image in memory with a voxel for each row");
  }
  lua_pop(L, 1);
}

TextTable *check_text_table(lua_State *L, int first) {
  const size_t width = check_list(L, first + 1, "the columns");
  luaL_argcheck(L, check_list(L, first, "the pieces") == width + 1, first,
                "not one piece more than there are columns");
  const size_t rows = (size_t)check_integer(L, first + 2, "the number of rows", 0, UINT32_MAX);
  TextTable *table = scratch_new(L, sizeof *table, release_table);
  table->columns = memory_zeroed(width, sizeof *table->columns);
  engine_check(L, table->columns != NULL);
  table->width = width;
  table->rows = rows;
  for (size_t k = 0; k < width; k++) {
    lua_rawgeti(L, first, (lua_Integer)k + 1);
    table->columns[k].before = pop_piece(L);
    lua_rawgeti(L, first + 1, (lua_Integer)k + 1);
    pop_column(L, rows, &table->columns[k]);
  }
  lua_rawgeti(L, first, (lua_Integer)width + 1);
  table->row_end = pop_piece(L);
  return table;
}
