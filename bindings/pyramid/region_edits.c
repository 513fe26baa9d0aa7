// The operations from which stdlib/pyramid/edits.lua builds split, join and assign. Each of the
// three gives a Change: the edited segmentations, which are in no pyramid yet. This is its home.
#include "base/union_find.h"
#include "bindings/core/arguments.h"
#include "bindings/core/query.h"
#include "bindings/image/image.h"
#include "bindings/pyramid/exports.h"
#include "bindings/pyramid/merging.h"
#include "bindings/pyramid/pyramid.h"
#include "pyramid/deferred.h"
#include "pyramid/edit/apply.h"
#include "regions/region_box.h"

typedef struct Change {
  VECTOR(Segmentation *) segmentations; // the pyramid's own; after the edit, those of `edited`
  Segmentation *finest;                 // a reference to that before the edit
  RegionEdit edit;
  Edited edited;
} Change;

static void release_change(void *object) {
  Change *self = object;
  VECTOR_FREE(&self->segmentations);
  region_edit_free(&self->edit);
  edited_free(&self->edited);
  segmentation_release(self->finest);
}

const Class change_class = {.name = "Change", .release = release_change};

// Starts a change of the pyramid at index 1, for the region at index 2, which must be one of its
// own.
static Change *push_change(lua_State *L) {
  Change *self = object_new(L, &change_class, sizeof *self);
  const Pyramid *pyramid = peek_pyramid(L, 1);
  const Region region = peek_image_region(L, 2);
  self->edit.own = SIZE_MAX;
  for (size_t k = 0; k < pyramid->levels.count; k++) {
    const ImageMap *level = pyramid->levels.items[k];
    if (level_has_own_regions(level))
      engine_check(L, VECTOR_PUSH(&self->segmentations, level->segmentation));
    if (family_key(level) == family_key(region.map)) self->edit.own = self->segmentations.count - 1;
  }
  luaL_argcheck(L, self->edit.own != SIZE_MAX && region.map->map.dimension > 1, 2, "of no level");
  self->finest = segmentation_retain(self->segmentations.items[0]);
  self->edit.segmentations = self->segmentations.items;
  self->edit.count = self->segmentations.count;
  return self;
}

// Lists the ids that the voxels of the region at index 2 have after the edit, in rising order.
static bool list_results(lua_State *L, const Change *self, IndexList *ids) {
  const Region region = peek_region(L, 2);
  const Segmentation *before = region.map->segmentation;
  Segmentation *after = self->edited.list.items[self->edit.own].segmentation;
  RegionId piece = OUTSIDE;
  bool ok = partition_fetch_region(after->partition,
                                   before->partition->first_sites[before->first_pieces[region.id]],
                                   &piece) &&
            VECTOR_PUSH(ids, after->owners[piece]);
  for (size_t run = 0; ok && run < self->edit.runs.count; run++) {
    ok = before->owners[self->edit.runs.items[run].region] != region.id ||
         VECTOR_PUSH(ids, after->owners[self->edited.pieces.of_runs[run]]);
  }
  index_list_sort_unique(ids);
  return ok;
}

// Carries out the edit of the change on top of the stack. Returns the change, and list_results.
static int return_change(lua_State *L, Change *self) {
  const int top = lua_gettop(L);
  const Image *channels[MOST_CHANNELS] = {0};
  IndexList *ids = push_index_list(L);
  lua_getiuservalue(L, 1, 1);
  const bool has_grey = push_option(L, lua_gettop(L), GREY_IMAGES);
  const Image layout = partition_layout(self->segmentations.items[0]->partition);
  for (size_t k = 0; has_grey && k < self->segmentations.items[0]->channel_count; k++) {
    lua_rawgeti(L, -1, (lua_Integer)k + 1);
    channels[k] = peek_image(L, -1);
    luaL_argcheck(L, memcmp(channels[k]->shape, layout.shape, sizeof layout.shape) == 0, 1,
                  "its grey image has another shape");
    lua_pop(L, 1);
  }
  engine_check(L, region_edit_apply(&self->edit, channels, &self->edited) &&
                      list_results(L, self, ids));
  for (size_t k = 0; k < self->segmentations.count; k++)
    self->segmentations.items[k] = self->edited.list.items[k].segmentation;
  region_edit_free(&self->edit);
  lua_pushvalue(L, top);
  return 1 + push_integers(L, ids->items, ids->count);
}

// split(pyramid, region, parts, through)
int native_split(lua_State *L) {
  lua_settop(L, 4);
  const Image *parts = check_image(L, 3);
  Change *self = push_change(L);
  engine_check(
      L, region_edit_split(&self->edit, peek_region(L, 2).id, parts, lua_toboolean(L, 4) != 0));
  return return_change(L, self);
}

// join(pyramid, region, ids) takes the ids of all the regions, that one first.
int native_join(lua_State *L) {
  IndexList *ids = push_index_list(L);
  const uint32_t regions = peek_region(L, 2).map->segmentation->count;
  const size_t count = check_list(L, 3, "the regions");
  luaL_argcheck(L, count > 0, 3, "empty");
  for (size_t k = 1; k <= count; k++, lua_pop(L, 1)) {
    lua_rawgeti(L, 3, (lua_Integer)k);
    const uint64_t id = (uint64_t)check_integer(L, -1, "the id of a region", OUTSIDE, regions);
    engine_check(L, VECTOR_PUSH(ids, id));
  }
  Change *self = push_change(L);
  engine_check(L, region_edit_join(&self->edit, ids));
  return return_change(L, self);
}

// The image at `index`, which must pair with the voxels of the partition.
static const Image *peek_paired_image(lua_State *L, int index, const Partition *partition,
                                      const char *what) {
  const Image layout = partition_layout(partition);
  const Image *image =
      peek_aligned_image(L, index, &layout, lua_pushfstring(L, "%s and the pyramid", what));
  if (memcmp(image->shape, layout.shape, sizeof layout.shape) != 0) {
    raise_error(L, "%s: the image has shape %s, but the pyramid has shape %s", what,
                image_shape_text(image).text, image_shape_text(&layout).text);
  }
  return image;
}

// assign(pyramid, region, voxels) takes a mask, or a list of positions.
int native_assign(lua_State *L) {
  IndexList *sites = push_index_list(L);
  const Partition *partition = peek_image_region(L, 2).map->segmentation->partition;
  const Image layout = partition_layout(partition);
  const size_t count = lua_istable(L, 3) ? check_list(L, 3, "the voxels") : 0;
  if (!lua_istable(L, 3)) {
    engine_check(
        L, mask_sites(peek_paired_image(L, 3, partition, "the mask"), &partition->lattice, sites));
  }
  for (size_t k = 1; k <= count; k++, lua_pop(L, 1)) {
    size_t position[IMAGE_MAX_DIMENSION];
    lua_rawgeti(L, 3, (lua_Integer)k);
    check_position_list(L, lua_gettop(L), "a voxel", &layout, position);
    engine_check(L, VECTOR_PUSH(sites, lattice_site(&partition->lattice, position)));
  }
  Change *self = push_change(L);
  engine_check(L, region_edit_assign(&self->edit, peek_region(L, 2).id, sites));
  return return_change(L, self);
}

// region_box(region, image, what) gives the image within the region's box, or without one the
// region's mask, and then the position of the box. `what` names the image in errors.
int native_region_box(lua_State *L) {
  lua_settop(L, 3);
  const Region region = peek_image_region(L, 1);
  Segmentation *segmentation = region.map->segmentation;
  luaL_argcheck(L, region.id != OUTSIDE, 1, "the outside has no box");
  const Image *image = lua_isnil(L, 2) ? NULL
                                       : peek_paired_image(L, 2, segmentation->partition,
                                                           check_string(L, 3, "the name"));
  int64_t from[IMAGE_MAX_DIMENSION];
  Image **slot = push_image(L);
  const int n = fill_image(L, slot, region_box(segmentation, region.id, image, from))->dimension;
  lua_createtable(L, n, 0);
  for (int axis = 0; axis < n; axis++) {
    lua_pushinteger(L, from[axis]);
    lua_rawseti(L, -2, axis + 1);
  }
  return 2;
}

// deferred_copy(pyramid, height, change) gives a pyramid with deferred levels up to that height,
// and with the segmentations of a change of this pyramid, if one is given.
int native_deferred_copy(lua_State *L) {
  lua_settop(L, 3);
  Pyramid *copy = push_empty_pyramid(L);
  const Pyramid *model = peek_pyramid(L, 1);
  const lua_Integer height =
      check_integer(L, 2, "the height", 0, (lua_Integer)model->levels.count - 1);
  const Change *change = lua_isnil(L, 3) ? NULL : object_check(L, 3, &change_class);
  const ImageMap *last = model->levels.items[height];
  size_t segmentations = 0;
  for (lua_Integer k = 0; k <= height; k++)
    segmentations += level_has_own_regions(model->levels.items[k]);
  luaL_argcheck(L,
                last->map.ops->of_image && last->map.dimension > 1 &&
                    (last->stage > 0 || last->ends_stage),
                1, "not to be edited");
  luaL_argcheck(L,
                change == NULL || (change->edited.list.count == segmentations &&
                                   change->finest == model->levels.items[0]->segmentation),
                3, "of another pyramid");
  engine_check(L, pyramid_defer(copy, model, (size_t)height + 1,
                                change != NULL ? change->segmentations.items : NULL));
  return 1;
}

// kept_regions(change, level) takes a level with a segmentation of the change. It lists, in threes,
// the stretches of regions that are made as before: the first old id, the last, and the first new.
int native_kept_regions(lua_State *L) {
  IndexList *stretches = push_index_list(L);
  const Change *self = object_check(L, 1, &change_class);
  const Segmentation *segmentation = peek_regions(L, 2)->segmentation;
  const RegionId *sources = NULL;
  for (size_t k = self->edited.list.count; k-- > 0;) {
    if (self->edited.list.items[k].segmentation == segmentation)
      sources = self->edited.list.items[k].sources;
  }
  bool ok = true;
  for (uint64_t region = 1, last = 0; ok && region <= segmentation->object_count; region++) {
    const uint64_t source = sources != NULL ? sources[region] : region;
    const uint64_t stretch[3] = {source, source, region};
    if (last != 0 && source == last + 1) {
      stretches->items[stretches->count - 2] = source;
    } else if (source != 0) {
      ok = VECTOR_APPEND(stretches, stretch, 3);
    }
    last = source;
  }
  engine_check(L, ok);
  return push_integers(L, stretches->items, stretches->count);
}

// attach_edited(change, attached image, name) gives that AttachedImage for the new pieces.
int native_attach_edited(lua_State *L) {
  const char *name = lua_pushfstring(L, "the attached image '%s'", check_string(L, 3, "the name"));
  AttachedImage *attached = object_new(L, &attached_image_class, sizeof(AttachedObject));
  const Change *self = object_check(L, 1, &change_class);
  const AttachedImage *before = object_check(L, 2, &attached_image_class);
  luaL_argcheck(L, before->finest == self->edited.pieces.before, 2, "of another pyramid");
  if (self->edited.pieces.partition == NULL) {
    lua_settop(L, 2);
    return 1;
  }
  lua_getiuservalue(L, 2, 1);
  lua_setiuservalue(L, -2, 1);
  engine_check(L, edited_attach(&self->edited, before, name, attached));
  return 1;
}

// plan_between(lower, upper) gives a plan that merges the regions of one level into those of
// another.
int native_plan_between(lua_State *L) {
  Plan *plan = push_plan(L, peek_regions(L, 1));
  Segmentation *fine = peek_regions(L, 1)->segmentation;
  const Segmentation *coarse = peek_regions(L, 2)->segmentation;
  luaL_argcheck(L, fine->partition == coarse->partition, 2, "of another pyramid");
  uint32_t *sets = sets_new(fine->count + (size_t)1);
  for (size_t region = 1; sets != NULL && region <= fine->count; region++)
    sets[region] = fine->owners[coarse->first_pieces[coarse->owners[fine->first_pieces[region]]]];
  const bool ok = sets != NULL && segmentation_own_moments(fine) && plan_sets(fine, sets, plan);
  memory_free(sets);
  engine_check(L, ok);
  return 1;
}

// held_bytes(pyramid) estimates the memory of its segmentations.
int native_held_bytes(lua_State *L) {
  const Pyramid *pyramid = peek_pyramid(L, 1);
  const Partition *partition = pyramid_top(pyramid)->segmentation->partition;
  size_t bytes =
      (size_t)partition->region_count * 4 * sizeof(Site) + partition->patch.count * sizeof(Span);
  if (partition->original != NULL && partition_is_whole(partition))
    bytes += lattice_sites(&partition->lattice) / 2 + partition->surfels * sizeof(RegionId) / 2;
  for (size_t k = 0; k < pyramid->levels.count; k++) {
    const Segmentation *own = pyramid->levels.items[k]->segmentation;
    if (k > 0 && own == pyramid->levels.items[k - 1]->segmentation) continue;
    bytes += (size_t)partition->region_count * 2 * sizeof(RegionId) +
             (own->borrowed.lender != NULL ? own->borrowed.own_count : own->count) *
                 own->channel_count * sizeof(Moments) +
             own->contacts.list.count * (sizeof(Contact) + 2 * sizeof(uint32_t));
  }
  lua_pushinteger(L, (lua_Integer)bytes);
  return 1;
}

// grey_images(pyramid) gives the list of the Images of its grey channels, or nil.
int native_grey_images(lua_State *L) {
  peek_pyramid(L, 1);
  lua_getiuservalue(L, 1, 1);
  lua_getfield(L, -1, GREY_IMAGES);
  return 1;
}

// set_grey_images(pyramid, list or nil)
int native_set_grey_images(lua_State *L) {
  peek_pyramid(L, 1);
  if (!lua_isnoneornil(L, 2)) check_list(L, 2, "the channels");
  lua_settop(L, 2);
  lua_getiuservalue(L, 1, 1);
  lua_insert(L, 2);
  lua_setfield(L, 2, GREY_IMAGES);
  return 0;
}

// attached_source(attached image) gives its Image, or nil.
int native_attached_source(lua_State *L) {
  const AttachedImage *attached = object_check(L, 1, &attached_image_class);
  lua_pushnil(L);
  if (attached->image != NULL) lua_getiuservalue(L, 1, 1);
  return 1;
}

// set_attached_source(attached image, Image or nil) leaves its sums as they are.
int native_set_attached_source(lua_State *L) {
  AttachedImage *attached = object_check(L, 1, &attached_image_class);
  lua_settop(L, 2);
  const Image *image =
      lua_isnil(L, 2) ? NULL
                      : peek_paired_image(L, 2, attached->finest->partition, "the attached image");
  lua_settop(L, 2);
  lua_setiuservalue(L, 1, 1);
  attached->image = image;
  return 0;
}
