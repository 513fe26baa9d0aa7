-- Small images as Lua lists, for plain implementations. A voxel is its place in the list, from 1.
local voxels = {}

-- A grid has a `shape`, a `spacing` and a `size`; and for each voxel its `positions`, its `neighbours`
-- across faces, and the length of the `steps` to those.
function voxels.grid(shape, spacing)
  local grid = { shape = shape, spacing = spacing, size = 1, positions = {}, neighbours = {}, steps = {} }
  for _, length in ipairs(shape) do grid.size = grid.size * length end
  for v = 1, grid.size do
    local position, neighbours, steps, stride = {}, {}, {}, 1
    for axis, length in ipairs(shape) do
      position[axis] = (v - 1) // stride % length
      for sign = -1, 1, 2 do
        if position[axis] + sign >= 0 and position[axis] + sign < length then
          table.insert(neighbours, v + sign * stride)
          table.insert(steps, spacing and spacing[axis] or 1)
        end
      end
      stride = stride * length
    end
    grid.positions[v], grid.neighbours[v], grid.steps[v] = position, neighbours, steps
  end
  return grid
end

-- Of 1 to 7 dimensions, mostly 2 or 3, with at most `most` voxels. Sums of its steps are exact.
function voxels.random_grid(most)
  local dimension = math.random(2) == 1 and math.random(2, 3) or math.random(7)
  local shape, spacing, even = {}, {}, math.random(2) == 1
  for axis = 1, dimension do
    local longest = math.min(most, math.ceil(most ^ (1 / (dimension - axis + 1))))
    shape[axis] = math.max(math.random(longest), math.random(longest))
    spacing[axis] = even and 1 or math.random(6) / 2
    most = most // shape[axis]
  end
  return voxels.grid(shape, spacing)
end

-- A list of one value, or of a function of the voxel.
function voxels.filled(grid, fill)
  local list = {}
  for v = 1, grid.size do list[v] = type(fill) == "function" and fill(v) or fill end
  return list
end

function voxels.image(grid, list, type)
  return brin.image { shape = grid.shape, spacing = grid.spacing, data = list, type = type }
end

function voxels.list(grid, image)
  return voxels.filled(grid, function(v) return image:get(table.unpack(grid.positions[v])) end)
end

function voxels.set(list)
  local set = {}
  for _, value in ipairs(list) do set[value] = true end
  return set
end

-- The length of the shortest path from `start` to each voxel, across faces and over allowed voxels.
function voxels.reach(grid, start, allows)
  local lengths, queue = { [start] = 0 }, { start }
  for _, v in ipairs(queue) do
    for k, w in ipairs(grid.neighbours[v]) do
      local length = lengths[v] + grid.steps[v][k]
      if length < (lengths[w] or math.huge) and allows(w) then lengths[w], queue[#queue + 1] = length, w end
    end
  end
  return lengths
end

return voxels
