#include "maps/mpi_worker.h"

#include "extract/face_collector.h"
#include "extract/junctions_2d.h"
#include "partition/mpi_gather.h"
#include "regions/segmentation.h"

bool mpi_worker_run(const Image *labels) {
  PartitionOptions all = {0};
  segmentation_ask_measures(&all);
  collectors_add(&all.collectors, &dart_limit_collector);
  collectors_add(&all.collectors, junctions_2d_collector(false));
  collectors_add(&all.collectors, junctions_2d_collector(true));
  collectors_add(&all.collectors, &face_collector);
  return summary_contribute(labels, &all.collectors);
}
