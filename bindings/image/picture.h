// What the bindings that draw a Picture share.
#pragma once

#include "bindings/core/class.h"
#include "image/picture.h"

// Reads an image, or a list of them, which errors call `what`. Each is turned to match `model`, or
// the first one if that is NULL; for `both`, see grids_find_turn. Pushes two values, which keep the
// result alive.
PictureChannels peek_picture_channels(lua_State *L, int index, const char *what, const Image *model,
                                      const char *both);

// Pushes the Picture, on the geometry that the channels, the paint and the labels state together.
int push_picture(lua_State *L, PictureChannels channels, const PictureOptions *options);
