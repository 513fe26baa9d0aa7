#include "mesh/crossings.h"

#include "base/error.h"
#include "base/parallel.h"
#include "base/task.h"
#include "mesh/triangle_pair.h"

#include <stdatomic.h>

// Below EVEN_DEPTH a node is halved by count, which bounds the depth for any input.
enum { LEAF_SIZE = 12, EVEN_DEPTH = 48, NODES_A_JOB = 1024 };

// Rounding keeps order, so boxes that overlap still do in float.
typedef struct Box {
  float low[3], high[3];
} Box;

typedef struct Item {
  Box box;
  uint32_t triangle;
} Item;

// Nodes are in preorder: a node's first child follows it, and `after` follows its last descendant.
typedef struct BoxNode {
  Box box;
  uint32_t first, end; // its items
  uint32_t after;
} BoxNode;

struct Crossings {
  const Mesh *mesh;
  double clearance;
  Item *items;
  VECTOR(BoxNode) nodes;
  atomic_bool *found;
  const bool *moved;
};

static inline void box_include(Box *box, const Box *more) {
  for (int k = 0; k < 3; k++) {
    box->low[k] = more->low[k] < box->low[k] ? more->low[k] : box->low[k];
    box->high[k] = more->high[k] > box->high[k] ? more->high[k] : box->high[k];
  }
}

static inline bool boxes_overlap(const Box *a, const Box *b) {
  int apart = 0;
  for (int k = 0; k < 3; k++) apart |= (a->low[k] > b->high[k]) | (b->low[k] > a->high[k]);
  return apart == 0;
}

static Box triangle_box(const Crossings *crossings, uint32_t triangle) {
  Box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (int corner = 0; corner < 3; corner++) {
    const Point point = mesh_corner(crossings->mesh, triangle, corner);
    Box round;
    for (int k = 0; k < 3; k++) {
      round.low[k] = (float)(point.at[k] - crossings->clearance);
      round.high[k] = (float)(point.at[k] + crossings->clearance);
    }
    box_include(&box, &round);
  }
  return box;
}

static Box items_box(const Item *items, uint32_t first, uint32_t end) {
  Box box = items[first].box;
  for (uint32_t i = first + 1; i < end; i++) box_include(&box, &items[i].box);
  return box;
}

// Parts the items at the middle of the box's longest side, and gives the first of the upper part.
static uint32_t split(Item *items, const BoxNode *node) {
  const Box *box = &node->box;
  int axis = 0;
  for (int k = 1; k < 3; k++) {
    if (box->high[k] - box->low[k] > box->high[axis] - box->low[axis]) axis = k;
  }
  const float middle = box->low[axis] + box->high[axis];
  uint32_t upper = node->first;
  for (uint32_t i = node->first; i < node->end; i++) {
    const Item item = items[i];
    if (item.box.low[axis] + item.box.high[axis] >= middle) continue;
    items[i] = items[upper];
    items[upper++] = item;
  }
  return upper;
}

static bool is_leaf(const BoxNode *node) {
  return node->end - node->first <= LEAF_SIZE;
}

static bool grow(Crossings *crossings, uint32_t first, uint32_t end, int depth) {
  const size_t index = crossings->nodes.count;
  if (index == UINT32_MAX) return FAIL("the mesh is too large to search for crossings");
  const BoxNode node = {items_box(crossings->items, first, end), first, end, 0};
  if (!VECTOR_PUSH(&crossings->nodes, node)) return false;
  if (!is_leaf(&node)) {
    uint32_t upper = depth < EVEN_DEPTH ? split(crossings->items, &node) : first;
    if (upper == first || upper == end) upper = first + (end - first) / 2;
    if (!task_continues() || !grow(crossings, first, upper, depth + 1) ||
        !grow(crossings, upper, end, depth + 1)) {
      return false;
    }
  }
  crossings->nodes.items[index].after = (uint32_t)crossings->nodes.count;
  return true;
}

Crossings *crossings_new(const Mesh *mesh, double clearance) {
  const uint32_t count = (uint32_t)mesh->triangles.count;
  Crossings *crossings = memory_new(1, sizeof *crossings);
  if (crossings == NULL) return NULL;
  *crossings = (Crossings){.mesh = mesh,
                           .clearance = clearance,
                           .items = memory_zeroed(count, sizeof(Item)),
                           .found = memory_new(count, sizeof(atomic_bool))};
  if (crossings->items != NULL && crossings->found != NULL) {
    for (uint32_t t = 0; t < count; t++)
      crossings->items[t] = (Item){triangle_box(crossings, t), t};
    if (grow(crossings, 0, count, 0)) return crossings;
  }
  crossings_free(crossings);
  return NULL;
}

void crossings_free(Crossings *crossings) {
  if (crossings == NULL) return;
  memory_free(crossings->items);
  memory_free(crossings->found);
  VECTOR_FREE(&crossings->nodes);
  memory_free(crossings);
}

static bool has_moved(const Crossings *crossings, uint32_t item) {
  return crossings->moved == NULL || crossings->moved[crossings->items[item].triangle];
}

static bool holds_moved(const Crossings *crossings, const BoxNode *leaf) {
  for (uint32_t i = leaf->first; i < leaf->end; i++) {
    if (has_moved(crossings, i)) return true;
  }
  return false;
}

// Enlarges the boxes to hold the triangles that have moved. A box that is too large does no harm.
static void refit(Crossings *crossings) {
  BoxNode *nodes = crossings->nodes.items;
  for (size_t index = crossings->nodes.count; index-- > 0;) {
    BoxNode *node = &nodes[index];
    if (!is_leaf(node)) {
      box_include(&node->box, &nodes[index + 1].box);
      box_include(&node->box, &nodes[nodes[index + 1].after].box);
      continue;
    }
    for (uint32_t i = node->first; i < node->end; i++) {
      if (!has_moved(crossings, i)) continue;
      crossings->items[i].box = triangle_box(crossings, crossings->items[i].triangle);
      box_include(&node->box, &crossings->items[i].box);
    }
  }
}

static void compare_leaves(Crossings *crossings, const BoxNode *leaf, const BoxNode *other) {
  for (uint32_t i = leaf->first; i < leaf->end; i++) {
    const Item *a = &crossings->items[i];
    if (!has_moved(crossings, i) || !boxes_overlap(&a->box, &other->box)) continue;
    for (uint32_t j = other->first; j < other->end; j++) {
      const Item *b = &crossings->items[j];
      if ((j <= i && has_moved(crossings, j)) || !boxes_overlap(&a->box, &b->box)) continue;
      if (!triangles_meet(crossings->mesh, a->triangle, b->triangle, crossings->clearance))
        continue;
      atomic_store_explicit(&crossings->found[a->triangle], true, memory_order_relaxed);
      atomic_store_explicit(&crossings->found[b->triangle], true, memory_order_relaxed);
    }
  }
}

static bool search_leaves(void *context, size_t job) {
  Crossings *crossings = context;
  const BoxNode *nodes = crossings->nodes.items;
  const size_t count = crossings->nodes.count;
  const JobItems share = job_items(job, count, NODES_A_JOB);
  for (size_t own = share.first; own < share.end; own++) {
    if (!is_leaf(&nodes[own]) || !holds_moved(crossings, &nodes[own])) continue;
    // In a search of all pairs, only the earlier of two leaves compares them.
    for (size_t at = crossings->moved == NULL ? own : 0; at < count;) {
      const bool overlap = boxes_overlap(&nodes[own].box, &nodes[at].box);
      if (overlap && is_leaf(&nodes[at])) compare_leaves(crossings, &nodes[own], &nodes[at]);
      at = overlap ? at + 1 : nodes[at].after;
    }
    if (!task_continues()) return false;
  }
  return true;
}

bool crossings_find(Crossings *crossings, const bool *moved) {
  crossings->moved = moved;
  if (moved != NULL) refit(crossings);
  for (size_t t = 0; t < crossings->mesh->triangles.count; t++) {
    atomic_init(&crossings->found[t], false);
  }
  const size_t jobs = job_count(crossings->nodes.count, NODES_A_JOB);
  return parallel_for("looking for crossings", jobs, search_leaves, crossings);
}

bool crossings_include(const Crossings *crossings, size_t triangle) {
  return atomic_load_explicit(&crossings->found[triangle], memory_order_relaxed);
}
