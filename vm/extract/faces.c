#include "extract/faces.h"

#include "base/parallel.h"
#include "base/union_find.h"

bool faces_append(Faces *faces, Faces *next, RegionId offset) {
  for (size_t k = 0; offset > 0 && k < next->list.count; k++) {
    RegionId *regions = next->list.items[k].regions;
    if (regions[1] == OUTSIDE) continue;
    regions[0] += offset;
    regions[1] += offset;
  }
  for (size_t k = 0; k < next->sides.count; k++)
    next->sides.items[k].first_fragment += (uint32_t)faces->list.count;
  faces->darts += next->darts;
  return seams_append(&faces->seams, &next->seams) && VECTOR_MOVE(&faces->list, &next->list) &&
         VECTOR_MOVE(&faces->junctions, &next->junctions) &&
         VECTOR_MOVE(&faces->sides, &next->sides);
}

// By now the sets hold, for each fragment, the side of the face that its own side 0 is.
static bool rename_sides(void *context, size_t index) {
  const Faces *faces = context;
  const SideList list = faces->sides.items[index];
  const uint32_t *first_sides = faces->seams.sets.items + list.first_fragment;
  for (size_t k = 0; k < list.sides.count; k++)
    list.sides.items[k] = first_sides[list.sides.items[k] / 2] ^ list.sides.items[k] % 2;
  return true;
}

bool faces_stitch(Faces *faces, const RegionId *regions) {
  uint32_t *face_of = faces->seams.sets.items;
  Face *list = faces->list.items;
  const size_t fragments = faces->list.count;
  sets_number(face_of, fragments);
  // A face is numbered no later than its first fragment, so the list can shrink in place.
  faces->list.count = 0;
  for (size_t k = 0; k < fragments; k++) {
    const Face fragment = list[k];
    if (face_of[k] == faces->list.count) list[faces->list.count++] = (Face){.seed = NO_SITE};
    Face *face = &list[face_of[k]];
    const uint32_t turned = regions[fragment.regions[0]] > regions[fragment.regions[1]];
    face->euler_characteristic += fragment.euler_characteristic;
    if (fragment.seed / 2 < face->seed / 2) face->seed = fragment.seed ^ turned;
    for (uint32_t side = 0; side < 2 && fragment.regions[1] != OUTSIDE; side++)
      face->regions[side ^ turned] = regions[fragment.regions[side]];
    face_of[k] = 2 * face_of[k] + turned;
  }
  const bool ok = parallel_for("finding faces", faces->sides.count, rename_sides, faces);
  seams_free(&faces->seams);
  return ok;
}

bool faces_exchange(Faces *faces, Transfer transfer) {
  bool ok = TRANSFER_VECTOR(transfer, &faces->list) &&
            transfer_bytes(transfer, &faces->darts, sizeof faces->darts) &&
            seams_exchange(&faces->seams, transfer) &&
            junctions_exchange(&faces->junctions, transfer);
  for (size_t index = 0; ok && index < faces->junctions.count; index++) {
    if (transfer.way == RECEIVING && !VECTOR_PUSH(&faces->sides, (SideList){0})) return false;
    SideList *list = &faces->sides.items[index];
    ok = TRANSFER_VECTOR(transfer, &list->sides) &&
         transfer_bytes(transfer, &list->first_fragment, sizeof list->first_fragment);
  }
  return ok;
}

void faces_free(Faces *faces) {
  for (size_t index = 0; index < faces->sides.count; index++)
    VECTOR_FREE(&faces->sides.items[index].sides);
  VECTOR_FREE(&faces->sides);
  junctions_free(&faces->junctions);
  seams_free(&faces->seams);
  VECTOR_FREE(&faces->list);
}
