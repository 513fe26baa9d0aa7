#include "io/stores/zarr_write.h"

#include "base/error.h"
#include "io/arrays/numpy.h"
#include "io/files/path.h"
#include "io/files/replacement.h"
#include "io/stores/chunked.h"
#include "io/stores/chunked_attributes.h"
#include "io/stores/chunked_layout.h"
#include "io/stores/zarr_array.h"
#include "io/stores/zarr_ome.h"
#include "io/stores/zarr_path.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

enum { ANYONE = 0777 };

// The length of the path up to its last name that ends in ".zarr", or 0.
static size_t store_length(const char *path) {
  char store[PATH_MAX];
  if (!zarr_path(path, store)) return 0;
  while (!path_ends_with(store, ".zarr")) {
    if (!zarr_parent(store)) return 0;
  }
  return strlen(store);
}

bool is_zarr_path(const char *path) {
  return store_length(path) > 0;
}

// Zarr's own files, a file manager's, and what a killed write left.
static bool is_bookkeeping(const char *name) {
  return name[0] == '.' &&
         (name[1] == 'z' || strcmp(name, ".DS_Store") == 0 || path_ends_with(name, ".brin"));
}

// Only an array, or an image with nothing but its levels, is replaced by an image.
static bool check_target(const char *target) {
  if (zarr_has(target, ".zarray")) return true;
  DIR *folder = opendir(target);
  if (folder == NULL && errno == ENOTDIR) return FAIL("a file is in the way");
  if (folder == NULL) return errno == ENOENT || FAIL("%s", strerror(errno));
  const bool group = zarr_has(target, ".zgroup");
  cJSON *attributes = json_read(target, ".zattrs");
  bool ok = attributes != NULL;
  for (const struct dirent *entry = readdir(folder); ok && entry != NULL; entry = readdir(folder)) {
    const char *name = entry->d_name;
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) continue;
    if (!group) {
      ok = FAIL("it is a folder, and not a Zarr v2 store");
    } else if (!is_bookkeeping(name) && !ome_has_level(attributes, name)) {
      ok =
          FAIL("it holds '%s', which would be lost: remove it, or write to a name inside it", name);
    }
  }
  cJSON_Delete(attributes);
  closedir(folder);
  return ok;
}

// The folders from the store down to the target must be able to hold it.
static bool check_groups(const char *target, size_t store) {
  char group[PATH_MAX];
  (void)snprintf(group, sizeof group, "%s", target);
  while (strlen(group) > store && zarr_parent(group)) {
    char name[PATH_MAX];
    const char *rest = target + strlen(group) + 1;
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(rest, "/"), rest);
    if (name[0] == '.' || name[0] == '\0') return FAIL("'%s' is no name for a Zarr group", name);
    if (zarr_has(group, ".zarray") || zarr_has(group, "zarr.json"))
      return FAIL("'%s' is not a Zarr v2 group", group);
    cJSON *attributes = json_read(group, ".zattrs");
    const bool ok =
        attributes != NULL &&
        (!ome_has_level(attributes, name) ||
         FAIL("it is a level of the image '%s': write to that, or to another name", group));
    cJSON_Delete(attributes);
    if (!ok) return false;
  }
  return replacement_has_folder(group);
}

typedef struct Writer {
  char folder[PATH_MAX + 32];
  int rank;
} Writer;

static bool put_chunk(void *context, const size_t *place, const Buffer *packed) {
  const Writer *writer = context;
  char path[sizeof writer->folder + sizeof(IndexText)];
  (void)snprintf(path, sizeof path, "%s/%s", writer->folder,
                 zarr_chunk_name(writer->rank, place, '/').text);
  for (char *slash = strchr(path + strlen(writer->folder) + 1, '/'); slash != NULL;
       slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (mkdir(path, ANYONE) != 0 && errno != EEXIST) return FAIL("%s", strerror(errno));
    *slash = '/';
  }
  FILE *file = fopen(path, "wbe");
  if (file == NULL) return FAIL("%s", strerror(errno));
  const bool written = fwrite(packed->bytes, 1, packed->size, file) == packed->size;
  return (fclose(file) == 0 && written) || FAIL("%s", strerror(errno));
}

static cJSON *describe_array(const ChunkedArray *plan) {
  double shape[ARRAY_MAX_RANK];
  double chunks[ARRAY_MAX_RANK];
  for (int k = 0; k < plan->rank; k++) {
    shape[k] = (double)plan->axes[k].length;
    chunks[k] = (double)plan->axes[k].chunk;
  }
  cJSON *metadata = cJSON_Parse("{\"zarr_format\": 2, \"order\": \"C\", \"fill_value\": 0,"
                                "\"compressor\": {\"id\": \"zstd\", \"level\": 3},"
                                "\"filters\": null, \"dimension_separator\": \"/\"}");
  if (cJSON_AddStringToObject(metadata, "dtype", numpy_type(plan->type).text) != NULL &&
      json_add_numbers(metadata, "shape", shape, plan->rank) &&
      json_add_numbers(metadata, "chunks", chunks, plan->rank))
    return metadata;
  cJSON_Delete(metadata);
  return NULL;
}

static bool make_folder(const char *path) {
  return mkdir(path, ANYONE) == 0 || FAIL("%s", strerror(errno));
}

static bool mark_group(const char *folder) {
  return zarr_has(folder, ".zgroup") ||
         json_write(folder, ".zgroup", cJSON_Parse("{\"zarr_format\": 2}"));
}

// OME has no room for a line, or for axes beyond time: those are plain arrays.
static bool write_draft(const char *draft, const Image *image, bool labels) {
  const ChunkedArray plan = chunked_plan(image);
  const bool ome = plan.rank >= 2 && plan.rank <= 4;
  Writer writer = {.rank = plan.rank};
  (void)snprintf(writer.folder, sizeof writer.folder, "%s%s", draft, ome ? "/0" : "");
  if (ome && !(make_folder(draft) && mark_group(draft) &&
               json_write(draft, ".zattrs", ome_describe(&plan, labels))))
    return false;
  return make_folder(writer.folder) &&
         json_write(writer.folder, ".zarray", describe_array(&plan)) &&
         json_write(writer.folder, ".zattrs", attributes_describe(&plan, "_ARRAY_DIMENSIONS")) &&
         chunked_write(image, &plan, COMPRESSOR_ZSTD, put_chunk, &writer);
}

// Viewers find an image's labels by this list.
static bool list_label(const char *group, const char *name) {
  cJSON *attributes = json_read(group, ".zattrs");
  if (attributes == NULL) return false;
  cJSON *list = json_field(attributes, "labels");
  if (list == NULL) list = cJSON_AddArrayToObject(attributes, "labels");
  const cJSON *item = cJSON_IsArray(list) ? list->child : NULL;
  while (item != NULL && strcmp(json_text(item), name) != 0) item = item->next;
  const bool needed = cJSON_IsArray(list) && item == NULL;
  if (needed && cJSON_AddItemToArray(list, cJSON_CreateString(name)))
    return json_write(group, ".zattrs", attributes);
  cJSON_Delete(attributes);
  return !needed || FAIL(ERROR_OUT_OF_MEMORY);
}

static bool mark_groups(const char *target, size_t store) {
  char group[PATH_MAX];
  (void)snprintf(group, sizeof group, "%s", target);
  while (strlen(group) > store && zarr_parent(group)) {
    if (!mark_group(group)) return false;
  }
  return true;
}

static bool write_store(const char *path, const Image *image) {
  char target[PATH_MAX];
  char parent[PATH_MAX];
  if (!zarr_path(path, target)) return false;
  const size_t store = store_length(target);
  memcpy(parent, target, sizeof parent);
  const bool labels = zarr_parent(parent) && strlen(parent) > store &&
                      path_ends_with(parent, "/labels") && !pixel_type_is_float(image->type);
  Replacement replacement = {0};
  // A long write gives others time to add to the target, so it is checked again at the end.
  const bool ok = check_groups(target, store) && check_target(target) &&
                  replacement_open(&replacement, target) &&
                  write_draft(replacement.draft, image, labels) && check_target(target) &&
                  mark_groups(target, store) && replacement_publish(&replacement);
  replacement_close(&replacement);
  return ok && (!labels || list_label(parent, target + strlen(parent) + 1));
}

bool zarr_write(const char *path, const Image *image) {
  return write_store(path, image) || FAIL("cannot write '%s': %s", path, error_message());
}
