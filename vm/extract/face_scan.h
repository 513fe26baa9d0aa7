// Finds the faces of one slab of a 3D image, without building its surfel map.
//
// The problem. Bertrand et al., "Topological Encoding of 3D Segmented Images", sections 5.1 to 5.4,
// reach the minimal map by removing the linels inside each face, one precode at a time. But that
// map depends only on the real edges, on which face each wall at them belongs to, and on the
// topology of each face. This scan finds those directly.
//
// Terms. A linel is *inner* if exactly two walls meet at it, and else real (extract/linels.h). A
// vertex is inner if all its linels are. A *strip* is a row of coplanar walls along x
// (extract/strips.h). A *fragment* is a part of a face that is connected within the slab and the
// layer before it.
//
// The method. A union-find joins the strips across inner linels, which gives the fragments. The
// topology of a face follows from its Euler characteristic:
//
//     surfels - inner linels + inner vertices
//
// Most of these terms cancel in pairs, and are never visited. A linel inside a strip cancels a
// surfel. An inner vertex cancels the linel that arrives at it along x, or else along y; the other
// linels round the vertex still connect the same surfels. Every other inner linel either joins two
// sets, and so cancels a strip, or closes a loop.
//
// A layer is scanned in chunks (base/bits.h). Operations on whole words first mark which pointels
// need each step of this method, and each step then runs over the list of its pointels.
//
// The invariant. So for each set of the union-find, the characteristic of what has been scanned is
//
//     1 - the linels that closed a loop + the inner vertices that cancelled no linel.
#pragma once

#include "extract/faces.h"
#include "partition/slab.h"

// Fills zeroed faces with the fragments and the junctions of the slab. On failure, faces_free still
// applies.
bool face_scan(Faces *faces, const Block *block, Slab slab);
