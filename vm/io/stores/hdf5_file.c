// Finding the dataset that a path means.
#include "io/stores/hdf5_file.h"

#include "base/error.h"
#include "base/task.h"
#include "io/files/path.h"
#include "io/stores/hdf5_parts.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

static const char *const suffixes[] = {".h5", ".hdf5", ".hdf", NULL};

// MATLAB puts a block of its own before the signature.
static bool recognizes(const uint8_t *head, size_t length) {
  enum { SIGNATURE = 8, USER_BLOCK = 512 };
  for (size_t start = 0; start + SIGNATURE <= length; start += USER_BLOCK) {
    if (memcmp(head + start, "\x89HDF\r\n\x1a\n", SIGNATURE) == 0) return true;
  }
  return false;
}

static bool is_hdf5(const char *file) {
  if (path_ends_with_any(file, suffixes)) return true;
  struct stat status;
  Input *input = stat(file, &status) == 0 && S_ISREG(status.st_mode) ? input_open(file) : NULL;
  size_t length = 0;
  const uint8_t *head = input != NULL ? input_head(input, &length) : NULL;
  const bool marked = head != NULL && recognizes(head, length);
  input_close(input);
  return marked;
}

const char *hdf5_split(const char *path, char file[PATH_MAX]) {
  struct stat status;
  const char *colon = stat(path, &status) != 0 ? strchr(path, ':') : NULL;
  for (; colon != NULL; colon = strchr(colon + 1, ':')) {
    (void)snprintf(file, PATH_MAX, "%.*s", (int)(strchrnul(colon, '/') - path), path);
    if (stat(file, &status) == 0) continue; // the colon is part of a name
    (void)snprintf(file, PATH_MAX, "%.*s", (int)(colon - path), path);
    if (is_hdf5(file)) return colon + 1;
  }
  (void)snprintf(file, PATH_MAX, "%s", path);
  return "";
}

bool hdf5_claims(const char *path, const ReadOptions *options) {
  (void)options;
  char file[PATH_MAX];
  (void)hdf5_split(path, file);
  return strlen(path) < PATH_MAX && strcmp(file, path) != 0;
}

hid_t hdf5_open_file(const char *file, unsigned mode) {
  const hid_t access = h5.H5Pcreate(*h5.H5P_CLS_FILE_ACCESS_ID_g);
  h5.H5Pset_file_locking(access, false, true);
  // Chunks are read whole, so a cache would not help, and it overruns one of a false size.
  h5.H5Pset_cache(access, 0, 0, 0, 0);
  const hid_t opened = mode == H5F_ACC_EXCL ? h5.H5Fcreate(file, mode, H5P_DEFAULT, access)
                                            : h5.H5Fopen(file, mode, access);
  if (!hdf5_ok(opened) && strstr(error_message(), "signature not found") != NULL)
    error_set("it is not an HDF5 file: it lacks HDF5's signature");
  if (opened < 0 && strstr(error_message(), "truncated file") != NULL) error_set("it is cut off");
  hdf5_drop(access);
  return opened;
}

typedef struct Listing {
  Catalog *catalog;
  const char *group;
} Listing;

static void list_dataset(const Listing *listing, hid_t dataset, const char *name) {
  const hid_t type = h5.H5Dget_type(dataset);
  const hid_t space = h5.H5Dget_space(dataset);
  const H5T_class_t kind = h5.H5Tget_class(type);
  hsize_t lengths[H5S_MAX_RANK];
  size_t shape[H5S_MAX_RANK];
  const int rank = h5.H5Sget_simple_extent_dims(space, lengths, NULL);
  for (int k = 0; k < rank; k++) shape[k] = lengths[k];
  char path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/%s", listing->group, name);
  if (rank > 0 && (kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM))
    catalog_add(listing->catalog, path, rank, shape);
  hdf5_drop(space);
  hdf5_drop(type);
}

// A soft link would list a dataset twice.
static herr_t list_link(hid_t group, const char *name, const H5L_info_t *link, void *listing) {
  const hid_t object = link->type != H5L_TYPE_SOFT ? h5.H5Oopen(group, name, H5P_DEFAULT) : -1;
  if (object >= 0 && h5.H5Iget_type(object) == H5I_DATASET) list_dataset(listing, object, name);
  hdf5_drop(object);
  return !task_continues();
}

bool hdf5_list(hid_t group, const char *name, Catalog *catalog) {
  Listing listing = {catalog, name};
  return hdf5_ok(h5.H5Lvisit(group, H5_INDEX_NAME, H5_ITER_INC, list_link, &listing)) &&
         task_continues();
}

// The dataset of that name, or the only image in the group of that name.
static hid_t find_dataset(hid_t file, const char *path, const char *name) {
  char full[PATH_MAX];
  name += strspn(name, "/");
  (void)snprintf(full, sizeof full, "/%s", name);
  Catalog catalog = {0};
  const hid_t object = h5.H5Oopen(file, full, H5P_DEFAULT);
  if (!hdf5_ok(object)) {
    if (h5.H5Lexists(file, full, H5P_DEFAULT) > 0) {
      error_set("its '%s' is damaged, or links to what is missing: %s", full, error_message());
    } else if (hdf5_list(file, "", &catalog)) {
      error_set("it has no '%s'; ", full);
      (void)catalog_fail(&catalog, "dataset");
    }
    return -1;
  }
  if (h5.H5Iget_type(object) == H5I_DATASET) return object;
  for (size_t end = strlen(full); end > 0 && full[end - 1] == '/';) full[--end] = '\0';
  const bool chosen =
      hdf5_list(object, full, &catalog) && catalog_choose(&catalog, "dataset", path, ":");
  hdf5_drop(object);
  const hid_t dataset = chosen ? h5.H5Oopen(file, catalog.best, H5P_DEFAULT) : -1;
  return chosen && hdf5_ok(dataset) ? dataset : -1;
}

typedef struct Opening {
  const char *path, *name;
  const ReadOptions *options;
  File *file;
} Opening;

static Image *open_dataset(const Opening *opening) {
  const hid_t file = hdf5_open_file(opening->path, H5F_ACC_RDONLY);
  const hid_t dataset = file >= 0 ? find_dataset(file, opening->path, opening->name) : -1;
  Image *image = dataset >= 0 ? hdf5_dataset_image(dataset, opening->file, opening->options) : NULL;
  if (image == NULL) hdf5_drop(dataset);
  hdf5_drop(file); // it stays open for as long as the dataset does
  return image;
}

static bool rehearse_opening(const Request *request, Packed *answer) {
  (void)answer;
  Image *image = open_dataset(request->arguments);
  const bool opens = image != NULL;
  image_free(image);
  return opens;
}

// libhdf5 trusts some sizes that have no checksum.
static Image *open_with_care(Opening *opening) {
  hdf5_close_stale();
  const Request rehearsal = {rehearse_opening,         opening, sizeof *opening, hdf5_patience(0),
                             HDF5_LOST_ON("metadata"), {0}};
  // An earlier deputy would not know this opening, nor will this one know our dataset.
  subprocess_stop();
  subprocess_start();
  const bool opens = subprocess_run(&rehearsal, &(Packed){0});
  subprocess_stop();
  Image *image = opens ? open_dataset(opening) : NULL;
  // The one for the chunks starts now, since it shares the pages of all that came before.
  if (image != NULL) subprocess_start();
  return image;
}

Image *hdf5_open(const char *path, const ReadOptions *options) {
  char file[PATH_MAX];
  Opening opening = {.path = file, .name = hdf5_split(path, file), .options = options};
  opening.file = file_adopt(open(file, O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  const bool ready = opening.file != NULL &&
                     (!file_is_pipe(opening.file) || FAIL("HDF5 cannot come from a pipe")) &&
                     hdf5_load();
  Image *image = ready ? open_with_care(&opening) : NULL;
  file_close(opening.file);
  return image;
}

static Image *read_image(const char *path, Input *input, const ReadOptions *options) {
  (void)input;
  return hdf5_open(path, options);
}

const ImageFormat hdf5_format = {.name = "HDF5",
                                 .suffixes = suffixes,
                                 .recognizes = recognizes,
                                 .read = read_image,
                                 .write = hdf5_write};
