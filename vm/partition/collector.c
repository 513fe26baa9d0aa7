#include "partition/collector.h"

#include <string.h>

bool findings_init(Findings *findings, const Collectors *collectors) {
  *findings = (Findings){.collectors = *collectors};
  for (size_t k = 0; k < collectors->count; k++) {
    if (collectors->list[k]->size == 0) continue;
    findings->of[k] = memory_zeroed(1, collectors->list[k]->size);
    if (findings->of[k] == NULL) return false;
  }
  return true;
}

bool findings_admit(const Findings *findings, const Block *block, uint64_t surfels) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    const Collector *collector = findings->collectors.list[k];
    if (collector->admit != NULL && !collector->admit(block, surfels)) return false;
  }
  return true;
}

bool findings_collect(Findings *findings, const Block *block) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    if (findings->of[k] != NULL && !findings->collectors.list[k]->collect(findings->of[k], block))
      return false;
  }
  return true;
}

bool findings_append(Findings *findings, Findings *next, RegionId offset) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    if (findings->of[k] != NULL &&
        !findings->collectors.list[k]->append(findings->of[k], next->of[k], offset))
      return false;
  }
  return true;
}

bool findings_stitch(Findings *findings, const Stitch *stitch) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    if (findings->of[k] != NULL && !findings->collectors.list[k]->stitch(findings->of[k], stitch))
      return false;
  }
  return true;
}

bool findings_exchange(Findings *findings, Transfer transfer) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    if (findings->of[k] != NULL &&
        !findings->collectors.list[k]->exchange(findings->of[k], transfer))
      return false;
  }
  return true;
}

void findings_free(Findings *findings) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    if (findings->of[k] != NULL) findings->collectors.list[k]->release(findings->of[k]);
    memory_free(findings->of[k]);
  }
  *findings = (Findings){0};
}

bool findings_take(Findings *findings, const Collector *collector, void *taken) {
  for (size_t k = 0; k < findings->collectors.count; k++) {
    if (findings->collectors.list[k] != collector || findings->of[k] == NULL) continue;
    memcpy(taken, findings->of[k], collector->size);
    memory_free(findings->of[k]);
    findings->of[k] = NULL;
    return true;
  }
  return false;
}
