// Computing an image from the voxels of others: the arithmetic operators, and Image:apply.
#include "image/filters/apply.h"

#include "base/error.h"
#include "base/task.h"
#include "base/warning.h"
#include "bindings/core/arguments.h"
#include "bindings/formula/compile.h"
#include "bindings/image/exports.h"
#include "bindings/image/image.h"
#include "image/axes.h"
#include "image/batches.h"
#include "image/filters/arithmetic.h"
#include "image/operations.h"

#include <stdio.h>

// The image at `index` with its voxels in the order of those of `model`. It may push a value.
static const Image *check_operand(lua_State *L, int index, const Image *model) {
  const Image *image = peek_image(L, index);
  if (image == model) return image;
  image = peek_aligned_image(L, index, model, "an operand and the first image");
  if (memcmp(image->shape, model->shape, sizeof image->shape) != 0) {
    raise_error(L, "the images must have one shape, but have %s and %s",
                image_shape_text(model).text, image_shape_text(image).text);
  }
  if (image->dimension == model->dimension) return image;
  Image layout = *image;
  layout.dimension = model->dimension;
  Image **slot = push_image(L);
  return fill_image(L, slot, image_reorder(image, (AxisOrder){.from = {0, 1, 2}}, &layout));
}

static Term check_term(lua_State *L, int index, const Image *model) {
  if (lua_type(L, index) == LUA_TNUMBER) return (Term){NULL, to_tagged(L, index)};
  if (test_any_image(L, index) == NULL) {
    raise_error(L, "arithmetic on an image takes images and numbers, got %s",
                describe_value(L, index));
  }
  return (Term){model != NULL ? check_operand(L, index, model) : peek_image(L, index), {0}};
}

static int operate(lua_State *L, Operator which) {
  lua_settop(L, 2);
  const Term a = check_term(L, 1, NULL);
  const Term b = check_term(L, 2, a.image);
  if (a.image == NULL && b.image == NULL) raise_type_error(L, 1, image_class.name);
  Image **slot = push_image(L);
  fill_image(L, slot, image_arithmetic(which, a, b));
  return 1;
}

int image_add(lua_State *L) {
  return operate(L, OPERATOR_ADD);
}

int image_subtract(lua_State *L) {
  return operate(L, OPERATOR_SUBTRACT);
}

int image_multiply(lua_State *L) {
  return operate(L, OPERATOR_MULTIPLY);
}

int image_divide(lua_State *L) {
  return operate(L, OPERATOR_DIVIDE);
}

int image_floor_divide(lua_State *L) {
  return operate(L, OPERATOR_FLOOR_DIVIDE);
}

int image_modulo(lua_State *L) {
  return operate(L, OPERATOR_MODULO);
}

int image_power(lua_State *L) {
  return operate(L, OPERATOR_POWER);
}

int image_negate(lua_State *L) {
  lua_settop(L, 1);
  lua_pushinteger(L, -1);
  return operate(L, OPERATOR_MULTIPLY);
}

enum { FUNCTION = 2 };

typedef struct Call {
  Application application;
  char place[LUA_IDSIZE + 24]; // where the function is defined
} Call;

static bool check_result(const Application *application, const Image *view, size_t index,
                         Tagged result) {
  const PixelType type = application->type;
  if (result.kind == KIND_NIL || result.kind == KIND_OBJECT) {
    error_set("the function must return a number or a boolean%s",
              result.kind == KIND_NIL ? ", got nil" : "");
  } else if (pixel_type_check(type, tagged_pixel(result))) {
    if (!application->exactly || pixel_type_holds_exactly(type, tagged_pixel(result))) return true;
    error_set("%s would round %s: choose a type with the option 'type'", pixel_type_name(type),
              pixel_text(tagged_pixel(result)).text);
  }
  return FAIL("at voxel (%s), %s", image_position_text(view, index).text, error_message());
}

// A lazy image is read in the midst of other work, where no Lua code may run, and the upvalues may
// have changed since. So a fault can only be described.
static bool describe_refusal(const Application *application, const Image *views, Refusal refusal,
                             PixelValue *value) {
  *value = tagged_pixel(refusal.result);
  if (!refusal.is_fault) return check_result(application, views, refusal.index, refusal.result);
  error_set("%s", pixel_text(image_get(views, refusal.index)).text);
  for (size_t k = 1; k < application->count; k++)
    error_set("%s, %s", error_message(), pixel_text(image_get(&views[k], refusal.index)).text);
  return FAIL("the function of apply (%s) fails or makes a string at voxel (%s) of a lazy image: "
              "call it with (%s) to see why, or apply it to image:copy()",
              ((const Call *)application)->place, image_position_text(views, refusal.index).text,
              error_message());
}

// Calls the function in the interpreter, on one voxel of each view.
static Tagged interpret(lua_State *L, const Image *views, size_t count, size_t index) {
  lua_pushvalue(L, FUNCTION);
  for (size_t k = 0; k < count; k++) push_pixel(L, views[k].type, image_get(&views[k], index));
  lua_call(L, (int)count, 1);
  const Tagged result = to_tagged(L, -1);
  lua_pop(L, 1);
  return result;
}

// For operands in memory. The interpreter does the voxels that have a fault, and raises their
// errors.
static void apply_compiled(lua_State *L, const Application *application, Image *result) {
  const Operands operands = application_operands(application);
  const Image *views = operands.views;
  const Filling filling = {&application->formula, views, application->exactly, true};
  Refusal refusal = {0};
  for (size_t first = 0; first < result->size; first = refusal.index + 1) {
    if (!image_fill(result, &filling, first, &refusal)) raise_engine_error(L);
    if (refusal.index == result->size) break;
    const Tagged value = interpret(L, views, application->count, refusal.index);
    if (!check_result(application, result, refusal.index, value)) raise_engine_error(L);
    image_set(result, refusal.index, tagged_pixel(value));
  }
}

// The state of a function that runs in the interpreter for all voxels.
typedef struct Interpretation {
  Slices slices[APPLY_MAX_IMAGES];
  Image views[APPLY_MAX_IMAGES];
  int64_t low, high; // of the integers that it has returned
} Interpretation;

static void release_interpretation(void *scratch) {
  for (size_t k = 0; k < APPLY_MAX_IMAGES; k++)
    slices_free(&((Interpretation *)scratch)->slices[k]);
}

// Gives the image in `slot` the narrowest type for the results so far and for `result`.
static void widen(lua_State *L, Interpretation *own, Image **slot, Tagged result) {
  PixelType type = (*slot)->type;
  if (result.kind == KIND_REAL) {
    type = PIXEL_FLOAT64;
  } else if (type != PIXEL_FLOAT64 &&
             (result.value.integer < own->low || result.value.integer > own->high)) {
    *(result.value.integer < own->low ? &own->low : &own->high) = result.value.integer;
    type = narrowest_integer_type((PixelValue)own->low, (PixelValue)own->high);
  }
  if (type == (*slot)->type) return;
  if (type == PIXEL_FLOAT64 && (own->low < -(INT64_C(1) << 53) || own->high > INT64_C(1) << 53))
    raise_error(L, "no pixel type holds all results exactly: choose one with the option 'type'");
  Image *wider = image_convert(*slot, type);
  if (wider == NULL) raise_engine_error(L);
  image_free(*slot);
  *slot = wider;
}

// Fills the image in `slot`, reading the operands in batches. `reason` says why there is no
// formula.
static void apply_interpreted(lua_State *L, Application *application, Image **slot,
                              const char *reason) {
  Interpretation *own = scratch_new(L, sizeof *own, release_interpretation);
  const size_t all = image_slice_count(*slot);
  const size_t area = image_slice_size(*slot);
  const double start = task_clock();
  size_t batch = all;
  for (size_t k = 0; k < application->count; k++) {
    own->slices[k].image = application->images[k];
    const size_t most = image_batch(application->images[k]);
    if (most < batch) batch = most;
  }
  for (size_t first = 0; first < all; first += batch) {
    const size_t count = all - first < batch ? all - first : batch;
    for (size_t k = 0; k < application->count; k++) {
      if (!slices_load(&own->slices[k], first, count)) raise_engine_error(L);
      own->views[k] = own->slices[k].view;
    }
    for (size_t k = 0, index = first * area; k < count * area; k++, index++) {
      if (index % 4096 == 0 &&
          !task_progress("computing voxels", (double)index / (double)(*slot)->size))
        raise_engine_error(L);
      if (index % 64 == 0 && reason != NULL && task_clock() - start > 1) {
        warning_add("apply is slow because its function runs in the interpreter: %s", reason);
        reason = NULL;
      }
      const Tagged result = interpret(L, own->views, application->count, k);
      if (application->exactly) widen(L, own, slot, result);
      application->type = (*slot)->type;
      if (!check_result(application, *slot, index, result)) raise_engine_error(L);
      image_set(*slot, index, tagged_pixel(result));
    }
  }
  release_interpretation(own);
  lua_pop(L, 1);
}

// Reads the operands and the options. Without a type, `exactly` is set, and the type is uint8.
static void check_application(lua_State *L, Application *application) {
  static const char *const names[] = {"type", NULL};
  const Image *model = application->images[0] = peek_image(L, 1);
  if (!lua_isfunction(L, FUNCTION)) raise_type_error(L, FUNCTION, "function");
  const int top = lua_gettop(L);
  const bool has_options = top > FUNCTION && (lua_istable(L, top) || lua_isnil(L, top));
  application->count = (size_t)(top - 1 - has_options);
  if (application->count > APPLY_MAX_IMAGES)
    raise_error(L, "apply takes at most %d images, got %zu", APPLY_MAX_IMAGES, application->count);
  luaL_checkstack(L, 2 * APPLY_MAX_IMAGES + LUA_MINSTACK, NULL);
  if (has_options) check_options(L, top, names);
  application->exactly = !has_options || !push_option(L, top, "type");
  application->type = application->exactly ? PIXEL_UINT8 : check_pixel_type(L, -1);
  for (size_t k = 1; k < application->count; k++)
    application->images[k] = check_operand(L, FUNCTION + (int)k, model);
}

int image_method_apply(lua_State *L) {
  Call call = {.application.settle = describe_refusal};
  Application *application = &call.application;
  check_application(L, application);
  Parameter parameters[APPLY_MAX_IMAGES];
  for (uint32_t k = 0; k < application->count; k++)
    parameters[k] = (Parameter){false, k, pixel_type_kinds(application->images[k]->type)};
  const Compiled *compiled = push_compiled(
      L, FUNCTION, &(Signature){parameters, application->count, RESULT_VALUE, NULL, NULL});
  application->formula = compiled->formula;
  if (is_compiled(compiled) && application->exactly && !application_choose_type(application))
    raise_engine_error(L);
  Image **slot = push_image(L);
  if (is_compiled(compiled) && application_is_lazy(application)) {
    lua_Debug info;
    lua_pushvalue(L, FUNCTION);
    lua_getinfo(L, ">S", &info);
    (void)snprintf(call.place, sizeof call.place, "%s:%d", info.short_src, info.linedefined);
    fill_image(L, slot, image_apply(application, sizeof call));
    return 1;
  }
  const Image layout = application_layout(application);
  if (application_is_lazy(application) && !image_check_room(&layout)) {
    raise_error(L, "the function runs in the interpreter (%s), so %s", compiled->reason,
                error_message());
  }
  fill_image(L, slot, image_new_like(&layout, layout.type));
  if (is_compiled(compiled)) {
    apply_compiled(L, application, *slot);
  } else {
    apply_interpreted(L, application, slot, compiled->reason);
  }
  return 1;
}
