#include "io/meshes/gmsh.h"

static void write_block(BufferedOutput *out, const SimplexBlock *block, size_t size, uint32_t *id) {
  static const uint32_t types[] = {[1] = 15, [2] = 1, [3] = 2, [4] = 4};
  const uint32_t header[] = {types[size], (uint32_t)block->count, 2};
  buffered_numbers(out, header, 3, sizeof *header);
  for (size_t cell = 0; cell < block->count; cell++) {
    uint32_t record[7] = {++*id, block->tags[cell], block->tags[cell]};
    for (size_t k = 0; k < size; k++) record[3 + k] = block->corners[cell * size + k] + 1;
    buffered_numbers(out, record, 3 + size, sizeof *record);
  }
}

void gmsh_write(BufferedOutput *out, const SimplexGrid *grid) {
  const uint32_t one = 1; // shows the byte order
  buffered_format(out, "$MeshFormat\n2.2 1 8\n");
  buffered_numbers(out, &one, 1, sizeof one);
  buffered_format(out, "\n$EndMeshFormat\n$Nodes\n%zu\n", grid->point_count);
  for (uint32_t node = 1; node <= grid->point_count; node++) {
    buffered_numbers(out, &node, 1, sizeof node);
    buffered_numbers(out, grid->points[node - 1].at, 3, sizeof(double));
  }
  buffered_format(out, "\n$EndNodes\n$Elements\n%zu\n", simplex_grid_count(grid));
  uint32_t id = 0;
  for (size_t size = 4; size > 0; size--) {
    if (grid->blocks[size - 1].count > 0) write_block(out, &grid->blocks[size - 1], size, &id);
  }
  buffered_format(out, "\n$EndElements\n");
}
