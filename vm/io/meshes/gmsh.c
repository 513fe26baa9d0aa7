#include "io/meshes/gmsh.h"

static void write_block(Sink *sink, const SimplexBlock *block, size_t size, uint32_t *id) {
  static const uint32_t types[] = {[1] = 15, [2] = 1, [3] = 2, [4] = 4};
  const uint32_t header[] = {types[size], (uint32_t)block->count, 2};
  sink_numbers(sink, header, 3, sizeof *header);
  for (size_t cell = 0; cell < block->count; cell++) {
    uint32_t record[7] = {++*id, block->tags[cell], block->tags[cell]};
    for (size_t k = 0; k < size; k++) record[3 + k] = block->corners[cell * size + k] + 1;
    sink_numbers(sink, record, 3 + size, sizeof *record);
  }
}

void gmsh_write(Sink *sink, const SimplexGrid *grid) {
  const uint32_t one = 1; // shows the byte order
  sink_format(sink, "$MeshFormat\n2.2 1 8\n");
  sink_numbers(sink, &one, 1, sizeof one);
  sink_format(sink, "\n$EndMeshFormat\n$Nodes\n%zu\n", grid->point_count);
  for (uint32_t node = 1; node <= grid->point_count; node++) {
    sink_numbers(sink, &node, 1, sizeof node);
    sink_numbers(sink, grid->points[node - 1].at, 3, sizeof(double));
  }
  sink_format(sink, "\n$EndNodes\n$Elements\n%zu\n", simplex_grid_count(grid));
  uint32_t id = 0;
  for (size_t size = 4; size > 0; size--) {
    if (grid->blocks[size - 1].count > 0) write_block(sink, &grid->blocks[size - 1], size, &id);
  }
  sink_format(sink, "\n$EndElements\n");
}
