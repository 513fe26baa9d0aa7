// The homology of a map over the integers, computed on its cells and not on a triangulation. The
// boundary operator is that of S. Alayrangues, G. Damiand, P. Lienhardt and S. Peltier, "Homology
// of Cellular Structures Allowing Multi-incidence", 2015. This module builds the chain complex, and
// chains.h reduces it.
//
// The difficulty is that a cell can meet one facet several times, each time with its own sign. The
// involutions below i commute with those above i, so the darts of an i-cell form a grid:
//
//               alpha 0 to i-1
//              a --- b --- c --- d     A row is a sheet: one copy of the cell's shape.
//    alpha     |     |     |     |     A column is one place in that shape. The column
//    i+1 to n  a'--- b'--- c'--- d'    of the least dart, a, holds the cell's anchors.
//
// The darts of the first sheet get alternating signs, +1 at the least dart. Each time that a facet
// comes to the sheet, exactly one anchor of the facet lies in the sheet. The sign of that dart is
// what the meeting adds to the facet's coefficient in the cell's boundary.
//
// Invariant: cells are added in rising dimension, and each is checked first. Its sheet must be
// closed, orientable and a homology sphere, and no column may meet a sheet twice (a fold).
#pragma once

#include "gmap/chains.h"

// Fails, and names the cell, if a cell does not pass those checks. Otherwise the result is the
// homology of the barycentric subdivision. Free `homology` in either case.
bool map_homology(const Map *map, Homology *homology);

// The alternating sum of the numbers of cells.
bool map_euler_characteristic(Map *map, int64_t *characteristic);
