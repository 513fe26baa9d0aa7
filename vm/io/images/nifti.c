// nifti_clib supplies the headers, the byte swapping and the quaternions. Its own reader and writer
// are not used: they print, zero NaN voxels, pad cut-off files and overlook failed writes.
#include "io/images/nifti.h"

#include "base/error.h"
#include "image/operations.h"
#include "io/arrays/array_source.h"
#include "io/arrays/error_prefix.h"
#include "io/arrays/voxel_stream.h"
#include "io/files/path.h"
#include "io/images/nifti_header.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <unistd.h>

typedef struct Path {
  char text[PATH_MAX + 4];
} Path;

// Where `suffix` starts in a path that ends with it, or with it and ".gz"; otherwise NULL.
static const char *find_suffix(const char *path, const char *suffix) {
  const size_t tail = strlen(suffix) + (path_ends_with(path, ".gz") ? 3 : 0);
  const size_t length = strlen(path);
  if (length < tail || length >= PATH_MAX) return NULL;
  return strncasecmp(path + length - tail, suffix, strlen(suffix)) == 0 ? path + length - tail
                                                                        : NULL;
}

// The file of a pair that has `suffix`, in the same case as `path`, which is either of the two.
static Path pair_member(const char *path, const char *suffix) {
  const char *old = find_suffix(path, ".hdr");
  if (old == NULL) old = find_suffix(path, ".img");
  Path member;
  (void)snprintf(member.text, sizeof member.text, "%s", path);
  for (size_t k = 0; old != NULL && suffix[k] != '\0'; k++) {
    member.text[(size_t)(old - path) + k] =
        (char)(isupper((unsigned char)old[k]) ? toupper(suffix[k]) : suffix[k]);
  }
  return member;
}

// Often only one file of a pair is compressed.
static Path existing_member(const char *path, const char *suffix) {
  const Path alike = pair_member(path, suffix);
  Path other = alike;
  const size_t length = strlen(other.text);
  if (path_ends_with(path, ".gz")) {
    other.text[length - 3] = '\0';
  } else {
    memcpy(other.text + length, ".gz", 4);
  }
  return access(alike.text, F_OK) != 0 && access(other.text, F_OK) == 0 ? other : alike;
}

static bool parse_header(const Input *input, NiftiHeader *header) {
  size_t length = 0;
  const uint8_t *head = input_head(input, &length);
  return nifti_header_parse(head, length, header);
}

static Image *read_voxels(Input *input, const NiftiHeader *header, const Array *layout) {
  return array_open(layout, input, (uint64_t)header->fields.vox_offset);
}

// `path` is the header of a pair.
static Image *read_voxel_file(const char *path, const NiftiHeader *header, const Array *layout) {
  if (find_suffix(path, ".hdr") == NULL) {
    error_set("it lacks the magic string of a one-file NIfTI image; the header of a pair must be "
              "named .hdr");
    return NULL;
  }
  const Path member = existing_member(path, ".img");
  Input *input = input_open(member.text);
  Image *image = input != NULL ? read_voxels(input, header, layout) : NULL;
  input_close(input);
  return image_prefix_errors(image, "its voxel file", member.text, 0);
}

// `path` holds the voxels of a pair.
static bool read_header_file(const char *path, NiftiHeader *header) {
  const Path member = existing_member(path, ".hdr");
  Input *input = input_open(member.text);
  const bool ok = input != NULL && parse_header(input, header) &&
                  (header->paired || FAIL("it is a whole image, not the header of a pair"));
  input_close(input);
  return ok || FAIL("its header '%s': %s", member.text, error_message());
}

static bool find_header(const char *path, const Input *input, NiftiHeader *header,
                        bool *voxels_only) {
  const bool parsed = parse_header(input, header);
  *voxels_only = find_suffix(path, ".img") != NULL && (!parsed || header->paired);
  return *voxels_only ? read_header_file(path, header) : parsed;
}

static const char *variant(const char *path, const Input *input) {
  NiftiHeader header;
  bool voxels_only = false;
  return find_header(path, input, &header, &voxels_only) ? header.standard : nifti_format.name;
}

static Image *read_image(const char *path, Input *input, const ReadOptions *options) {
  NiftiHeader header;
  bool voxels_only = false;
  Array layout;
  if (!find_header(path, input, &header, &voxels_only) || !nifti_header_layout(&header, &layout) ||
      !array_prepare(&layout, options))
    return NULL;
  Image *stored = header.paired && !voxels_only ? read_voxel_file(path, &header, &layout)
                                                : read_voxels(input, &header, &layout);

  // The standard exempts colours from scaling.
  const double slope = layout.channel_names != NULL ? 0 : header.fields.scl_slope;
  const double intercept = isfinite(header.fields.scl_inter) ? header.fields.scl_inter : 0;
  if (stored == NULL || !isfinite(slope) || slope == 0 || (slope == 1 && intercept == 0))
    return stored;
  // The scaled type depends on the range of the values. Loading first saves a pass over the file.
  if (options->reads_all) stored = image_loaded(stored);
  Image *scaled = stored != NULL ? image_rescale(stored, slope, intercept) : NULL;
  image_free(stored);
  return scaled;
}

static bool write_image(const char *path, const Image *image) {
  const bool paired = find_suffix(path, ".hdr") != NULL || find_suffix(path, ".img") != NULL;
  const NiftiBytes header = nifti_header_store(image, paired);
  const Path header_path = pair_member(path, ".hdr");
  const Path voxel_path = pair_member(path, ".img");
  Output *first = output_open(paired ? header_path.text : path);
  Output *last = paired && first != NULL ? output_open(voxel_path.text) : first;
  bool ok = last != NULL && output_write(first, header.bytes, header.length) &&
            voxels_write(image, last) && output_flush(first);
  if (paired) ok = output_close(last, ok);
  return output_close(first, ok);
}

static bool recognizes(const uint8_t *head, size_t length) {
  return nifti_stored_version(head, length) != 0;
}

static const char *const suffixes[] = {".nii", ".nii.gz", ".hdr", ".hdr.gz",
                                       ".img", ".img.gz", NULL};

const ImageFormat nifti_format = {.name = "NIfTI",
                                  .suffixes = suffixes,
                                  .recognizes = recognizes,
                                  .read = read_image,
                                  .write = write_image,
                                  .variant = variant};
