-- Polygon meshes as 2-G-maps with the vertex attribute "position", and back.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local decimal = require "brin.text.decimal"
local native = require "brin.native.gmap"

local polygons = {}

---@param map brin.Map
---@param points table<integer, number[]> by the id of the vertex
---@return brin.Map
local function place(map, points)
  if next(points) == nil then return map end
  local position = map:attribute(0, "position")
  for id, point in pairs(points) do position[map:dart(id)] = point end
  return map
end

---@param path string
---@return brin.Map
function polygons.read(path)
  return place(native.read_polygons(path))
end

---@param faces integer[][]
---@param points number[][]?
---@return brin.Map
function polygons.sew(faces, points)
  if type(faces) == "table" then
    for key in pairs(faces) do
      if math.type(key) ~= "integer" then
        arguments.fail(("the polygons must be a list, without '%s': points are the second argument"):format(key))
      end
    end
  end
  return place(native.sew_polygons(faces, points))
end

---@param value any
---@return boolean
local function finite(value)
  return type(value) == "number" and math.abs(value) < math.huge
end

---The point of each vertex, as three finite numbers.
---@param map brin.Map
---@return table<integer, number[]>? points by the id of the vertex
---@return string? why there are none
function polygons.points(map)
  local position = map:attributes(0):where(function(attribute) return attribute.name == "position" end):first()
  local points = {}
  for vertex in map:cells(0) do
    if not position then return nil, 'the map has no vertex attribute "position"' end
    local point = position[vertex]
    if point == nil then return nil, ("vertex %d has no position"):format(vertex.id) end
    if type(point) ~= "table" or not (finite(point[1]) and finite(point[2]) and finite(point[3] or 0)) then
      return nil, ("the position of vertex %d is not a list of 2 or 3 finite numbers"):format(vertex.id)
    end
    points[vertex.id] = { point[1], point[2], point[3] or 0 }
  end
  return points
end

---@class brin.FaceList
---@field alpha integer[][] by involution and dart
---@field vertex integer[] the number of each dart's vertex, from 1
---@field start table<integer, integer> for each dart, the one where the walk round its face starts
---@field edges table<integer, integer> a dart of the edge between two vertices

---Notes where a face starts, and lists in `pending` the darts where its neighbours should.
---@param list brin.FaceList
---@param first integer
---@param pending integer[]
local function orient_face(list, first, pending)
  local alpha, dart = list.alpha, first
  repeat
    local other = alpha[0][dart]
    list.start[dart], list.start[other] = first, first
    pending[#pending + 1] = alpha[2][other]
    dart = alpha[1][other]
  until dart == first
end

---@param list brin.FaceList
---@param first integer
---@return integer[]? corners
---@return string? why a file cannot hold the face
local function corners_of(list, first)
  local alpha, corners, dart = list.alpha, {}, first
  repeat
    local other = alpha[0][dart]
    local from, to = list.vertex[dart], list.vertex[other]
    if from == to then return nil, "has an edge from a vertex to itself" end
    local key, low = math.min(from, to) << 32 | math.max(from, to), from < to and dart or other
    if list.edges[key] and list.edges[key] ~= alpha[2][low] then
      return nil, "has an edge with the same ends as another"
    end
    list.edges[key], corners[#corners + 1] = low, from
    dart = alpha[1][other]
  until dart == first
  if #corners < 3 then return nil, "has fewer than 3 sides" end
  return corners
end

---The faces, turned alike wherever the map allows it.
---@param map brin.Map
---@return number[][]? points
---@return integer[][]|string faces or why a file cannot hold them
local function unsew(map)
  if map.dimension ~= 2 then return nil, ("a mesh is a 2-G-map, and this is a %d-G-map"):format(map.dimension) end
  local by_id, why = polygons.points(map)
  if not by_id then return nil, why end
  local list = { alpha = { [0] = {}, {}, {} }, vertex = {}, start = {}, edges = {} }
  local points, faces, ids, numbers = {}, {}, {}, {}
  for dart in map:darts() do
    local id, vertex = dart.id, dart:cell(0).id
    for i = 0, 2 do
      list.alpha[i][id] = dart:alpha(i).id
      if i < 2 and dart:free(i) then return nil, ("a face is open: dart %d is free for alpha %d"):format(id, i) end
    end
    if vertex == id then points[#points + 1], numbers[id] = by_id[id], #points + 1 end
    ids[#ids + 1], list.vertex[id] = id, numbers[vertex]
  end
  local written = {}
  for _, id in ipairs(ids) do
    local pending = not list.start[id] and { id }
    while pending and #pending > 0 do
      local first = table.remove(pending)
      if not list.start[first] then orient_face(list, first, pending) end
    end
    local first = list.start[id]
    if not written[first] then
      -- The face starts at its least dart, or at that one's neighbour if it runs the other way.
      local dart = first
      while dart ~= id and list.alpha[1][dart] ~= id do dart = list.alpha[1][list.alpha[0][dart]] end
      local corners, fault = corners_of(list, dart)
      if not corners then return nil, ("face %d %s, which a list of polygons cannot say"):format(id, fault) end
      written[first], faces[#faces + 1] = true, corners
    end
  end
  return points, faces
end

---@param map brin.Map
---@param format "off"|"obj"
---@return string? text
---@return string? why there is none
function polygons.text(map, format)
  local points, faces = unsew(map)
  if not points then return nil, faces end
  local off = format == "off"
  local lines = { off and ("OFF\n%d %d %d"):format(#points, #faces, map:count(1)) or "# OBJ" }
  for _, point in ipairs(points) do
    lines[#lines + 1] = ("%s%s %s %s"):format(off and "" or "v ", decimal(point[1]), decimal(point[2]),
      decimal(point[3]))
  end
  for _, corners in ipairs(faces) do
    for k = 1, off and #corners or 0 do corners[k] = corners[k] - 1 end
    lines[#lines + 1] = (off and #corners or "f") .. " " .. table.concat(corners, " ")
  end
  return table.concat(lines, "\n") .. "\n"
end

return polygons
