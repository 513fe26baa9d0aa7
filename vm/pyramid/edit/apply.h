// Carries out an edit: makes the segmentations that a pyramid built from the edited labels would
// have. The old ones stay as they are. The work on voxels follows the size of the regions that the
// edit touches. Besides that, the lists by region are copied, since ids count in scan order.
#pragma once

#include "pyramid/edit/new_pieces.h"
#include "regions/attached_image.h"

typedef struct EditedSegmentation {
  Segmentation *segmentation; // a reference; to the old one, if nothing in it changed
  // By region: what it was, if it is made of the same finer regions as before; or zero. NULL if
  // nothing changed.
  RegionId *sources;
} EditedSegmentation;

typedef struct Edited {
  NewPieces pieces;
  VECTOR(EditedSegmentation) list; // from the finest up
} Edited;

// `channels` has an image or NULL for each channel of the grey image. `edited` must be zeroed. On
// failure, edited_free still applies.
bool region_edit_apply(const RegionEdit *edit, const Image *const *channels, Edited *edited);

// Fills the zeroed `attached` with the same image as `before`, over the new pieces. There must be
// some. `name` names the image in errors. On failure, attached_image_free still applies.
bool edited_attach(const Edited *edited, const AttachedImage *before, const char *name,
                   AttachedImage *attached);

void edited_free(Edited *edited);
