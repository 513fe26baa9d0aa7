// A write that stops halfway can ruin a whole HDF5 file, so the dataset is added to a copy.
#include "io/stores/hdf5_file.h"

#include "base/error.h"
#include "base/task.h"
#include "io/replacement.h"
#include "io/stores/hdf5_parts.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

static const char default_name[] = "/data";

// Leaves -1 if there is no such file. The lock keeps other programs from writing what would be
// lost.
static bool hold_original(const char *path, int *original, off_t *size) {
  *original = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (*original < 0) return errno == ENOENT || FAIL("%s", strerror(errno));
  struct stat status;
  if (fstat(*original, &status) != 0 || !S_ISREG(status.st_mode))
    return FAIL("HDF5 cannot go to a folder or a pipe");
  *size = status.st_size;
  return flock(*original, LOCK_SH | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
         FAIL("another program has it open for writing");
}

// Where it can, copy_file_range shares the blocks.
static bool copy_file(int original, off_t size, const char *path) {
  enum { PIECE = 1 << 26 };
  const int copy = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (copy < 0) return FAIL("%s", strerror(errno));
  bool ok = true;
  for (off_t done = 0; ok && done < size;) {
    ssize_t count = copy_file_range(original, NULL, copy, NULL, PIECE, 0);
    if (count <= 0) count = sendfile(copy, original, NULL, PIECE);
    if (count > 0) done += count;
    ok =
        (count > 0 || FAIL("%s", count < 0 ? strerror(errno) : "it changed while it was copied")) &&
        task_progress("copying the file", (double)done / (double)size);
  }
  return (close(copy) == 0 || FAIL("%s", strerror(errno))) && ok;
}

// Without a name, the path must come to mean the new dataset.
static bool check_unnamed(hid_t file) {
  Catalog catalog = {0};
  if (!hdf5_list(file, "", &catalog)) return false;
  if (catalog.count == 0 || (catalog.count == 1 && strcmp(catalog.best, default_name) == 0))
    return true;
  error_set("name the dataset to write, by adding ':/labels' for instance; ");
  return catalog_fail(&catalog, "dataset");
}

static bool make_room(hid_t file, const char *name, hid_t access) {
  const hid_t object = h5.H5Oopen(file, name, access);
  if (object < 0) return true;
  const bool dataset = h5.H5Iget_type(object) == H5I_DATASET;
  hdf5_drop(object);
  return dataset ? hdf5_ok(h5.H5Ldelete(file, name, access))
                 : FAIL("'%s' is a group, whose datasets would be lost", name);
}

static hid_t create_dataset(hid_t file, const char *name, const Chunked *plan) {
  static const uint64_t zero = 0;
  hsize_t shape[ARRAY_MAX_RANK];
  hsize_t sides[ARRAY_MAX_RANK];
  for (int k = 0; k < plan->rank; k++) {
    shape[k] = plan->axes[k].length;
    sides[k] = plan->axes[k].chunk;
  }
  const hid_t type = hdf5_native_type(plan->type);
  const hid_t space = h5.H5Screate_simple(plan->rank, shape, NULL);
  const hid_t linking = h5.H5Pcreate(*h5.H5P_CLS_LINK_CREATE_ID_g);
  const hid_t creation = h5.H5Pcreate(*h5.H5P_CLS_DATASET_CREATE_ID_g);
  const hid_t access = h5.H5Pcreate(*h5.H5P_CLS_DATASET_ACCESS_ID_g);
  // A link to another file must not lead the write there.
  bool ok = hdf5_ok(h5.H5Pset_elink_acc_flags(access, H5F_ACC_RDONLY)) &&
            hdf5_ok(h5.H5Pset_create_intermediate_group(linking, true)) &&
            hdf5_ok(h5.H5Pset_chunk(creation, plan->rank, sides)) &&
            hdf5_ok(h5.H5Pset_deflate(creation, DEFLATE_LEVEL)) &&
            hdf5_ok(h5.H5Pset_fill_value(creation, type, &zero)) &&
            hdf5_ok(h5.H5Pset_obj_track_times(creation, false)) && make_room(file, name, access);
  const hid_t dataset = ok ? h5.H5Dcreate2(file, name, type, space, linking, creation, access) : -1;
  if (ok && !hdf5_ok(dataset))
    error_set("it cannot hold a dataset '%s': %s", name, error_message());
  hdf5_drop(access);
  hdf5_drop(creation);
  hdf5_drop(linking);
  hdf5_drop(space);
  return dataset;
}

typedef struct Writer {
  const char *draft, *name;
  bool is_copy;
  Chunked plan;
  cJSON *attributes;
  hid_t dataset;
} Writer;

_Static_assert(sizeof(Writer) <= ERRAND_MOST_BYTES, "the deputy must hold a writer");

static bool is_named(const Writer *writer) {
  return writer->name[strspn(writer->name, "/")] != '\0';
}

static const char *dataset_name(const Writer *writer) {
  return is_named(writer) ? writer->name : default_name;
}

static bool close_draft(const Writer *writer, hid_t file, bool ok) {
  ok = ok && hdf5_ok(h5.H5Fflush(file, H5F_SCOPE_LOCAL));
  hdf5_drop(writer->dataset);
  const herr_t closed = h5.H5Fclose(file);
  return ok && hdf5_ok(closed);
}

// This is the step that meets what the file held, which may be damaged.
static bool add_empty_dataset(void *request, Packed *answer) {
  (void)answer;
  Writer writer = *(const Writer *)request;
  const hid_t file = hdf5_open_file(writer.draft, writer.is_copy ? H5F_ACC_RDWR : H5F_ACC_EXCL);
  if (file < 0) return false;
  if (is_named(&writer) || check_unnamed(file))
    writer.dataset = create_dataset(file, dataset_name(&writer), &writer.plan);
  return close_draft(&writer, file,
                     writer.dataset > 0 &&
                         hdf5_write_attributes(writer.dataset, writer.attributes));
}

static bool put_chunk(void *context, const size_t *place, const Packed *packed) {
  const Writer *writer = context;
  hsize_t corner[ARRAY_MAX_RANK] = {0};
  for (int k = 0; k < writer->plan.rank; k++) corner[k] = place[k] * writer->plan.axes[k].chunk;
  return hdf5_ok(
      h5.H5Dwrite_chunk(writer->dataset, H5P_DEFAULT, 0, corner, packed->size, packed->bytes));
}

static bool fill_dataset(Writer *writer, const Image *image) {
  const hid_t file = hdf5_open_file(writer->draft, H5F_ACC_RDWR);
  if (file < 0) return false;
  writer->dataset = h5.H5Oopen(file, dataset_name(writer), H5P_DEFAULT);
  return close_draft(writer, file,
                     hdf5_ok(writer->dataset) &&
                         chunked_write(image, &writer->plan, COMPRESSOR_ZLIB, put_chunk, writer));
}

static bool write_draft(const char *draft, bool is_copy, const char *name, const Image *image) {
  Writer writer = {.draft = draft, .name = name, .is_copy = is_copy, .plan = chunked_plan(image)};
  writer.attributes = attributes_describe(&writer.plan, "DIMENSION_LABELS");
  const bool ok = writer.attributes != NULL &&
                  (is_copy ? hdf5_try_metadata(add_empty_dataset, &writer, sizeof writer)
                           : add_empty_dataset(&writer, NULL)) &&
                  fill_dataset(&writer, image);
  cJSON_Delete(writer.attributes);
  return ok;
}

bool hdf5_write(const char *path, const Image *image) {
  char file[PATH_MAX];
  const char *name = hdf5_split(path, file);
  Replacement replacement = {0};
  int original = -1;
  off_t size = 0;
  const bool ok =
      hdf5_load() && replacement_has_folder(file) && replacement_open(&replacement, file) &&
      hold_original(replacement.target, &original, &size) &&
      (size == 0 || copy_file(original, size, replacement.draft)) &&
      write_draft(replacement.draft, size > 0, name, image) && replacement_publish(&replacement);
  replacement_close(&replacement);
  if (original >= 0) close(original);
  return ok || FAIL("cannot write '%s': %s", path, error_message());
}
