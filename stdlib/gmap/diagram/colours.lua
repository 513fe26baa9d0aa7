-- The colour of each involution, from 0. The first six differ for colour-blind readers too.
return {
  [0] = "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933",
  "#332288", "#44aa99", "#aa4499", "#661100", "#6699cc", "#117733", "#888888", "#000000",
}
