// Writing a Picture as a colour PNG file.
#pragma once

#include "image/picture.h"

bool picture_write(const Picture *picture, const char *path);
