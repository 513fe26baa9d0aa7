-- The right answers for the volumes of Debian's mricron-data, by subject and then by volume.
--
-- None comes from brin. They were computed from the voxels apart from brin, by other methods than
-- its own. If brin disagrees, reduce the volume to a small image and count there: never paste in
-- what brin prints.
local mricron = {}

-- The map of a label image. `surfel_map` (level 1) and `minimal_map` (level 5) list the darts,
-- vertices, edges, faces and volumes, counted as orbits of the 3-G-map with the outside's volume.
-- `components` are those of the map. The other numbers leave the outside out, and `tunnels` and
-- `cavities` are sums over the regions.
mricron.maps = {
  aal = {
    regions = 185, adjacent_pairs = 741, tunnels = 79, cavities = 1, components = 2,
    surfel_map = { 11010736, 670237, 1358300, 688171, 187 },
    minimal_map = { 46200, 2625, 3550, 1033, 187 },
  },
  ["JHU-WhiteMatter-labels-2mm"] = {
    regions = 97, adjacent_pairs = 265, tunnels = 53, cavities = 2, components = 3,
    surfel_map = { 1321968, 80717, 163293, 82623, 100 },
    minimal_map = { 13156, 703, 1024, 368, 100 },
  },
  ["inia19-NeuroMaps"] = {
    regions = 5902, adjacent_pairs = 19227, tunnels = 710, cavities = 77, components = 78,
    surfel_map = { 10036944, 572428, 1194467, 627309, 5980 },
    minimal_map = { 616556, 28267, 46271, 23274, 5980 },
  },
}

-- A segmentation: its regions, their boundary surfels, and the sums of their tunnels and cavities;
-- then its map's faces, volumes, and vertices - edges + faces.
local function segmentation(regions, surfels, tunnels, cavities, faces, volumes, v_minus_e_plus_f)
  return { regions = regions, surfels = surfels, tunnels = tunnels, cavities = cavities, faces = faces,
    volumes = volumes, v_minus_e_plus_f = v_minus_e_plus_f }
end

-- The pyramid of a grey image. The first segmentation is that of the classes. Each later one merges
-- by squared error, in simultaneous order, at the next of the `merge_thresholds`.
mricron.pyramids = {
  ch2bet = {
    classify_thresholds = { 32, 64, 96, 128, 160, 192, 224 },
    merge_thresholds = { 1000, 100000, 10000000 },
    segmentations = {
      segmentation(3779, 1029755, 3681, 684, 7130, 4464, 783),
      segmentation(3731, 1029629, 3675, 684, 7035, 4416, 741),
      segmentation(3596, 1028842, 3667, 671, 6782, 4268, 601),
      segmentation(1673, 971971, 2893, 527, 2211, 2201, -692),
    },
  },
  ch2 = {
    classify_thresholds = { 32, 64, 96, 128, 160, 192, 224 },
    merge_thresholds = { 1000, 100000, 10000000 },
    segmentations = {
      segmentation(39654, 2851276, 33488, 1678, 131425, 41333, 7845),
      segmentation(26356, 2833466, 33535, 1678, 95608, 28035, -5500),
      segmentation(13538, 2771032, 34543, 1663, 45235, 15202, -19341),
      segmentation(12680, 2735478, 33811, 1638, 41053, 14319, -19492),
    },
  },
}

-- The complexes of the voxels that are `at_least` a value: the critical vertices, the Betti numbers of
-- both complexes, and the cells by dimension of the cubical complex Q(I) and the repaired one P(I).
mricron.complexes = {
  ch2bet = {
    at_least = 100, critical = 5785, betti = { 123, 334, 142 },
    cubical = { 847170, 2339675, 2140275, 647839 },
    repaired = { 887665, 2497925, 2332597, 722406 },
  },
  ch2 = {
    at_least = 100, critical = 11536, betti = { 408, 1000, 351 },
    cubical = { 1467904, 4005153, 3614422, 1077414 },
    repaired = { 1548656, 4320570, 3996646, 1224973 },
  },
}

return mricron
