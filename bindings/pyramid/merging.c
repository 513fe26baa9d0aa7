#include "bindings/pyramid/merging.h"

#include "base/error.h"
#include "base/task.h"
#include "base/warning.h"
#include "bindings/core/arguments.h"
#include "bindings/pyramid/criterion_arguments.h"
#include "bindings/pyramid/criterion_formulas.h"
#include "bindings/pyramid/exports.h"

#include <math.h>

enum { MOST_IMAGES = 64 };

// The stack of native_plan_merges.
enum { PLAN = 1, LEVEL, CRITERION, OPTIONS, CONTEXT, FUNCTIONS, PARTS };

// The terms of a criterion as the engine reads them, and what it takes to call those that are Lua
// functions.
typedef struct CriterionRunner {
  lua_State *L;
  CriterionCall *call;
  bool raised; // the error is on top of the stack
  const Criterion *term;
  double result;
  Criterion terms[MOST_TERMS];
  int count;
  size_t image_count;
  uint64_t most_calls;
  const char *reason; // why the functions run in the interpreter, until the user is told
  double start;
} CriterionRunner;

// Runs protected, with the runner, the level, the context, the parts and the function.
static int call_protected(lua_State *L) {
  CriterionRunner *runner = lua_touserdata(L, 1);
  push_criterion_arguments(L, 2, 3, 4, runner->call);
  lua_call(L, 3, 1);
  if (runner->term->kind == CRITERION_COST) {
    runner->result = (double)check_number(L, -1, "the cost that a criterion returns");
  } else if (lua_type(L, -1) == LUA_TNUMBER) {
    raise_error(L,
                "a predicate must return true or false, got %s: for a cost, use "
                "brin.criterion{cost = f, below = T}",
                isnan(lua_tonumber(L, -1)) ? "NaN" : "a number");
  } else {
    runner->result = lua_toboolean(L, -1);
  }
  return 0;
}

static bool call_function(const Criterion *term, const Pair *pair, double *result) {
  CriterionRunner *runner = term->context;
  lua_State *L = runner->L;
  if (runner->call->number == runner->most_calls) return FAIL("the criterion was called too often");
  if (runner->reason != NULL && runner->call->number % 64 == 0 &&
      task_clock() - runner->start > 1) {
    warning_add("this merge is slow because its criterion runs in the interpreter: %s",
                runner->reason);
    runner->reason = NULL;
  }
  runner->term = term;
  *runner->call = (CriterionCall){pair, runner->call->number + 1};
  lua_pushcfunction(L, call_protected);
  lua_pushlightuserdata(L, runner);
  lua_pushvalue(L, LEVEL);
  lua_pushvalue(L, CONTEXT);
  lua_pushvalue(L, PARTS);
  lua_rawgeti(L, FUNCTIONS, term->function);
  runner->raised = lua_pcall(L, 5, 0, 0) != LUA_OK;
  runner->call->pair = NULL;
  *result = runner->result;
  return !runner->raised || FAIL("the criterion failed");
}

static void read_builtin(const CriterionRunner *runner, int index, Criterion *term) {
  lua_State *L = runner->L;
  lua_getfield(L, index, "name");
  const char *name = check_string(L, -1, "the name of a criterion");
  term->builtin = builtin_criterion(name);
  if (term->builtin == NULL) raise_error(L, "unknown criterion '%s'", name);
  if (term->builtin->reads_moments && peek_region_map(L, LEVEL)->lacks_values)
    raise_error(L, "%s needs values, " LACKS_VALUES_ADVICE, name);
  if (term->builtin->takes_quantile) {
    lua_getfield(L, index, "q");
    term->q = check_quantile(L, -1);
  }
  if (!term->builtin->takes_image) return;
  lua_getfield(L, CONTEXT, "images");
  lua_getfield(L, index, "image");
  lua_gettable(L, -2);
  term->image = (size_t)check_integer(L, -1, "the place of the criterion's image", 1,
                                      (lua_Integer)runner->image_count) -
                1;
}

// Reads the term on top of the stack, as stdlib/pyramid/criterion.lua makes them, and pops it.
static const Criterion *read_term(CriterionRunner *runner) {
  static const char *const kinds[] = {"builtin", "cost", "predicate", "and", "or", "not", NULL};
  lua_State *L = runner->L;
  if (runner->count == MOST_TERMS) raise_error(L, "a criterion has at most %d terms", MOST_TERMS);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  const int index = lua_gettop(L);
  Criterion *term = &runner->terms[runner->count++];
  lua_getfield(L, index, "kind");
  *term = (Criterion){.kind = (CriterionKind)check_choice(L, -1, "kind of criterion", kinds),
                      .callback = call_function,
                      .context = runner,
                      .function = runner->count};
  if (push_option(L, index, "test")) lua_rawseti(L, FUNCTIONS, term->function);
  if (push_option(L, index, "below")) term->bound = check_number(L, -1, "the threshold");
  term->lazy = push_option(L, index, "lazy") && lua_toboolean(L, -1);
  if (term->kind == CRITERION_BUILTIN) read_builtin(runner, index, term);
  const int operands = term->kind == CRITERION_NOT ? 1 : 2 * (term->kind >= CRITERION_AND);
  for (int k = 0; k < operands; k++) {
    lua_geti(L, index, k + 1);
    term->operands[k] = read_term(runner);
  }
  lua_settop(L, index - 1);
  return term;
}

static void release_plan(void *object) {
  PlanObject *self = object;
  VECTOR_FREE(&self->plan);
  segmentation_release(self->segmentation);
}

// builtin_criteria() describes the engine's table, as a list of brin.BuiltinCriterion.
int native_builtin_criteria(lua_State *L) {
  static const char *const bounds[] = {
      [BOUND_THRESHOLD] = "threshold", [BOUND_SIZE] = "size", [BOUND_NONE] = "none"};
  lua_newtable(L);
  for (const BuiltinCriterion *entry = builtin_criteria; entry->name != NULL; entry++) {
    lua_newtable(L);
    lua_pushstring(L, entry->name);
    lua_setfield(L, -2, "name");
    lua_pushboolean(L, entry->takes_image);
    lua_setfield(L, -2, "takes_image");
    lua_pushboolean(L, entry->takes_quantile);
    lua_setfield(L, -2, "takes_quantile");
    lua_pushstring(L, bounds[entry->bound]);
    lua_setfield(L, -2, "bound");
    lua_pushboolean(L, entry->cost != NULL);
    lua_setfield(L, -2, "has_cost");
    lua_rawseti(L, -2, entry - builtin_criteria + 1);
  }
  return 1;
}

const Class plan_class = {.name = "Plan", .release = release_plan};

static void release_attached_image(void *object) {
  attached_image_free(&((AttachedObject *)object)->attached);
  contact_values_free(&((AttachedObject *)object)->values);
  segmentation_release(((AttachedObject *)object)->valued);
}

const Class attached_image_class = {
    .name = "AttachedImage", .release = release_attached_image, .user_values = 1};

double check_quantile(lua_State *L, int index) {
  const long double q = check_number(L, index, "the quantile");
  if (q < 0 || q > 1) raise_error(L, "the quantile must be from 0 to 1, got %Lg", q);
  return (double)q;
}

Plan *push_plan(lua_State *L, const ImageMap *level) {
  PlanObject *self = object_new(L, &plan_class, sizeof *self);
  self->segmentation = segmentation_retain(level->segmentation);
  return &self->plan;
}

// The number of regions at which best-first merging stops, or 0 for the simultaneous order.
static uint64_t read_goal(lua_State *L) {
  static const char *const names[] = {"order", "regions", "compile", NULL};
  static const char *const orders[] = {"best", "simultaneous", NULL};
  check_options(L, OPTIONS, names);
  const bool simultaneous =
      push_option(L, OPTIONS, "order") && check_choice(L, -1, "order", orders) == 1;
  if (!push_option(L, OPTIONS, "regions")) return !simultaneous;
  if (simultaneous) raise_error(L, "only the order \"best\" can stop at a number of regions");
  return (uint64_t)check_integer(L, -1, "the number of regions", 1, LUA_MAXINTEGER);
}

static size_t read_images(lua_State *L, const ImageMap *level, AttachedImage **images) {
  const size_t count = check_list(L, CONTEXT, "the attached images");
  if (count > MOST_IMAGES) raise_error(L, "a pyramid takes at most %d further images", MOST_IMAGES);
  for (size_t k = 0; k < count; k++, lua_pop(L, 1)) {
    lua_rawgeti(L, CONTEXT, (lua_Integer)k + 1);
    images[k] = object_check(L, -1, &attached_image_class);
    luaL_argcheck(L, images[k]->finest == segmentation_finest(level->segmentation), CONTEXT,
                  "of another pyramid");
  }
  return count;
}

// Gives each Lua function of the criterion its formula, or else none of them: one that runs in the
// interpreter could change the upvalues of the others. Returns whether they have formulas.
static bool compile_terms(CriterionRunner *runner, CriterionCompiler *compiler) {
  lua_State *L = runner->L;
  FormulaRun *formulas[MOST_TERMS] = {NULL};
  for (int k = 0; k < runner->count; k++) {
    const Criterion *term = &runner->terms[k];
    if (term->kind != CRITERION_COST && term->kind != CRITERION_PREDICATE) continue;
    lua_rawgeti(L, FUNCTIONS, term->function);
    formulas[k] = compile_criterion(compiler, lua_gettop(L), term->kind == CRITERION_COST);
    lua_rawseti(L, FUNCTIONS, -term->function);
    lua_pop(L, 1);
    if (formulas[k] != NULL) continue;
    runner->reason = compiler->reason;
    compiler->merging->value_count = compiler->merging->quantile_count = 0;
    return false;
  }
  for (int k = 0; k < runner->count; k++) runner->terms[k].formula = formulas[k];
  if (compiler->reads_measures)
    partition_warn_of_unknown_steps(compiler->merging->level->segmentation->partition);
  return true;
}

// Reads the values that built-in terms and formulas will take quantiles of, since they cannot fail.
static bool read_quantiles(const CriterionRunner *runner, Merging *merging) {
  bool ok = true;
  for (int k = 0; ok && k < runner->count; k++) {
    const Criterion *term = &runner->terms[k];
    ok = term->builtin == NULL || !term->builtin->takes_quantile ||
         merging_read_values(merging, term->image);
  }
  for (size_t k = 0; ok && k < merging->quantile_count; k++)
    ok = merging_read_values(merging, merging->quantiles[k].image);
  return ok;
}

// plan_merges(plan, level, criterion, options, context) fills an empty plan. `context` is a list of
// the AttachedImages that the criterion may read. `context.images` has their positions, by name or
// by Image. `context.readers` has, for the name of each value that a script attached, a function
// from the id of a region to its value, and `context.values` a table of its `merge` function and
// its values `by_id`. `context.cells` and `context.get` serve those methods of a MergingRegion.
// With `context.compile`, the functions of the criterion are compiled if they can be.
//
// It gives nothing if the plan is complete. Otherwise it gives "error" and the error of a compiled
// function; "value" if the compiled merge function of a value had a fault; or "calls" once it has
// made `context.most_calls` calls into Lua.
int native_plan_merges(lua_State *L) {
  PlanObject *plan = object_check(L, PLAN, &plan_class);
  ImageMap *level = peek_region_map(L, LEVEL);
  luaL_argcheck(L,
                plan->segmentation == level->segmentation && plan->plan.count == 0 &&
                    level->segmentation->moments != NULL,
                PLAN, "not a new plan for this level");
  const uint64_t goal = read_goal(L);
  lua_settop(L, CONTEXT);
  lua_newtable(L);
  lua_newtable(L);
  AttachedImage *images[MOST_IMAGES];
  CriterionRunner runner = {.L = L, .image_count = read_images(L, level, images)};
  runner.call = criterion_call_new(L, CONTEXT);
  lua_pushvalue(L, CRITERION);
  const Criterion *root = read_term(&runner);
  Merging merging = {.level = level, .images = images, .image_count = runner.image_count};
  CriterionCompiler compiler = {.L = L, .context = CONTEXT, .merging = &merging};
  runner.most_calls =
      (uint64_t)check_integer_option(L, CONTEXT, "most_calls", 0, LUA_MAXINTEGER, LUA_MAXINTEGER);
  const bool compiled =
      check_flag_option(L, CONTEXT, "compile") && compile_terms(&runner, &compiler);
  runner.start = task_clock();
  const bool planned = merging_start(&merging) && read_quantiles(&runner, &merging) &&
                       (goal == 0 ? plan_simultaneous(&merging, root, &plan->plan)
                                  : plan_best_first(&merging, root, goal, &plan->plan));
  merging_end(&merging);
  if (runner.raised && !compiled) lua_error(L);
  if (runner.raised) {
    lua_pushliteral(L, "error");
    lua_insert(L, -2);
    return 2;
  }
  if (merging.value_fault || (!planned && runner.call->number == runner.most_calls)) {
    lua_pushstring(L, merging.value_fault ? "value" : "calls");
    return 1;
  }
  engine_check(L, planned);
  return 0;
}

int native_most_terms(lua_State *L) {
  lua_pushinteger(L, MOST_TERMS);
  return 1;
}
