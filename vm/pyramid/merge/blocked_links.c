#include "pyramid/merge/blocked_links.h"

#include "formula/builder.h"
#include "pyramid/merge/fields.h"

struct BlockedLinks {
  Candidates recent; // not yet in the trees
  uint64_t work;     // how often those were tried
  LinkTrees *trees;
};

// The truth that a term allows a pair, where `unknown` is taken for each term that has no formula.
// The faults of the formulas go to the builder.
static Operand build_verdict(Builder *builder, const Criterion *term, Operand unknown) {
  if (term->kind == CRITERION_NOT) {
    return build_not(builder,
                     build_verdict(builder, term->operands[0], build_not(builder, unknown)));
  }
  if (term->kind >= CRITERION_AND) {
    const Operand first = build_verdict(builder, term->operands[0], unknown);
    return (term->kind == CRITERION_AND ? build_and : build_or)(
        builder, first, build_verdict(builder, term->operands[1], unknown));
  }
  if (term->kind == CRITERION_BUILTIN) return unknown;
  Operand fault = ALWAYS;
  Operand value = unknown;
  if (term->formula != NULL && !term->formula->formula->has_queries)
    build_formula(builder, term->formula->formula, &fault, &value);
  build_fault(builder, fault);
  if (term->kind == CRITERION_PREDICATE) return value;
  if (term->bound == INFINITY) return ALWAYS;
  return (double)term->bound == term->bound
             ? build(builder, OP_LESS_REAL, value, build_real(builder, (double)term->bound))
             : unknown;
}

bool gate_init(Gate *gate, Merging *merging, const Criterion *criterion, const Link *links) {
  if (criterion->kind == CRITERION_BUILTIN || criterion->kind == CRITERION_COST) return true;
  Builder builder = {0};
  builder_start(&builder);
  const Operand allowed =
      builder.out_of_memory ? ALWAYS : build_verdict(&builder, criterion, ALWAYS);
  const Operand is_open =
      builder.out_of_memory ? ALWAYS : build_or(&builder, builder.fault, allowed);
  const Operand cost =
      build_select(&builder, is_open, build_real(&builder, 0), build_real(&builder, INFINITY));
  builder.fault = NEVER;
  gate->term = (Criterion){.kind = CRITERION_COST, .formula = &gate->run};
  const bool ok =
      !builder.out_of_memory && (is_open == ALWAYS || builder.too_long ||
                                 (builder_finish(&builder, NEVER, cost, &gate->formula) &&
                                  formula_run_init(&gate->run, &gate->formula) &&
                                  link_search_init(&gate->search, merging, &gate->term, links)));
  builder_free(&builder);
  return ok;
}

void gate_free(Gate *gate) {
  link_search_free(&gate->search);
  formula_run_free(&gate->run);
  formula_free(&gate->formula);
}

bool gate_is_closed(const Gate *gate, uint32_t link) {
  const LinkSearch *search = &gate->search;
  if (search->run == NULL) return false;
  const Pair pair = link_pair(search->merging, search->links, link);
  pair_run(&pair, search->run);
  return formula_result(search->run, 0).value.real != 0;
}

bool blocked_links_add(BlockedLinks **blocked, Candidate link) {
  if (*blocked == NULL) *blocked = memory_zeroed(1, sizeof **blocked);
  return *blocked != NULL && VECTOR_PUSH(&(*blocked)->recent, link);
}

bool blocked_links_release(const Gate *gate, BlockedLinks *blocked, const Part *holder,
                           Candidates *list) {
  const LinkSearch *search = &gate->search;
  Candidates *recent = &blocked->recent;
  if (link_trees_pay(recent->count, blocked->work)) {
    if (!link_trees_add(search, &blocked->trees, recent, holder)) return false;
    blocked->work = 0;
  }
  size_t kept = 0;
  for (size_t k = 0; k < recent->count; k++) {
    const Candidate link = recent->items[k];
    if (search->links[link.link].version != link.version) continue;
    if (gate_is_closed(gate, link.link)) {
      recent->items[kept++] = link;
    } else if (!VECTOR_PUSH(list, link)) {
      return false;
    }
  }
  recent->count = kept;
  blocked->work += kept;
  if (blocked->trees == NULL) return true;
  bool ok = link_trees_restart(search, blocked->trees, holder);
  for (Candidate link = {.version = 1}; ok && link.version != 0;) {
    ok = link_trees_release(search, blocked->trees, &(Candidate){.cost = 1}, &link) &&
         (link.version == 0 || VECTOR_PUSH(list, link));
  }
  return ok;
}

bool blocked_links_drain(const BlockedLinks *blocked, Candidates *list) {
  return blocked == NULL || (VECTOR_APPEND(list, blocked->recent.items, blocked->recent.count) &&
                             link_trees_drain(blocked->trees, list));
}

void blocked_links_free(BlockedLinks *blocked) {
  if (blocked == NULL) return;
  VECTOR_FREE(&blocked->recent);
  link_trees_free(blocked->trees);
  memory_free(blocked);
}
