#include "pyramid/merge/candidates.h"

static uint32_t meld(Follower *pool, uint32_t a, uint32_t b) {
  uint32_t root = 0;
  uint32_t *slot = &root;
  while (a != 0 && b != 0) {
    const uint32_t first = pool[a].id < pool[b].id ? a : b;
    b = first == a ? b : a;
    a = pool[first].children[1];
    pool[first].children[1] = pool[first].children[0];
    *slot = first;
    slot = &pool[first].children[0];
  }
  *slot = a != 0 ? a : b;
  return root;
}

bool followers_join(Followers *followers, Candidate *leader, const Candidate *other, uint32_t id) {
  uint32_t place = followers->unused;
  if (place != 0) {
    followers->unused = followers->pool.items[place].children[0];
  } else {
    if (!VECTOR_RESERVE(&followers->pool, 2)) return false;
    followers->pool.count += followers->pool.count == 0 ? 2 : 1;
    place = (uint32_t)followers->pool.count - 1;
  }
  followers->pool.items[place] = (Follower){other->link, other->version, id, {other->followers, 0}};
  leader->followers = meld(followers->pool.items, leader->followers, place);
  return true;
}

bool followers_promote(Followers *followers, Candidate *candidate) {
  const uint32_t place = candidate->followers;
  if (place == 0) return false;
  Follower *first = &followers->pool.items[place];
  candidate->link = first->link;
  candidate->version = first->version;
  candidate->followers = meld(followers->pool.items, first->children[0], first->children[1]);
  first->children[0] = followers->unused;
  followers->unused = place;
  return true;
}
