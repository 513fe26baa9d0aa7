-- brin map: a label image to its map, the table of its regions, and their adjacency graph.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local english = require "brin.text.english"
local native_io = require "brin.native.io"
local paths = require "brin.io.paths"
local reading = require "brin.cli.reading"
local region_graph = require "brin.regions.region_graph"
local region_table = require "brin.regions.region_table"
local summary = require "brin.cli.summary"
local system = require "brin.native.system"

-- In bytes: the bit planes, the runs and the junctions of a map, for an image of many small regions.
local WORK_PER_VOXEL = 4

---@class brin.MapOutput
---@field path string as the user knows it
---@field put fun(file: userdata, map: brin.Map)
---@field file userdata an Output

---@param path string
---@return string place the same for every name of a file, which need not exist yet
local function place_of(path)
  local folder, name = path:match "^(.-)([^/]*)$"
  return system.identify(path) or (system.identify(folder .. ".") or folder) .. "/" .. name
end

---Opens every file before the work, so that one that cannot be written fails at once.
---@param outputs brin.MapOutput[]
---@param values table
---@param context brin.Context
local function open_outputs(outputs, values, context)
  ---@param path string
  ---@param put fun(file: userdata, map: brin.Map)
  ---@param pending string? where it waits for its folder
  local function open(path, put, pending)
    if place_of(path) == place_of(values.labels) then
      error(("%s is the input, and would be replaced: choose another name"):format(path), 0)
    end
    for _, other in ipairs(outputs) do
      if place_of(path) == place_of(other.path) then context:usage("%s would be written twice", path) end
    end
    table.insert(outputs, { path = path, put = put, file = native_io.open_output(pending or path) })
  end

  local writers = region_graph.writers
  local format = values.output and paths.format(values.output, region_graph.SUFFIXES)
  if format then
    open(values.output, format == "csv" and region_table.put or writers.graphml)
  elseif values.output then
    if values.output:find "[^/]%.%a%w*$" and not system.identify(values.output .. "/.") then
      context:usage("-o takes a .csv file, a .graphml file or a folder, got '%s' (for a folder, end it with '/')",
        values.output)
    end
    local folder = context:folder(values.output, { inputs = { values.labels } })
    for _, file in ipairs { { "regions.csv", region_table.put }, { "contacts.csv", writers.csv },
      { "graph.graphml", writers.graphml } } do
      open(folder.path .. "/" .. file[1], file[2], folder:file(file[1]))
    end
  end
  if values.graph then open(values.graph, writers[paths.suffix(values.graph)]) end
end

---@param image brin.Image
---@param values table
---@param context brin.Context
---@return brin.Encoder
local function choose_encoder(image, values, context)
  local n = image.dimension
  if n ~= 2 and n ~= 3 then
    if values.level then context:usage("--level is for 2D and 3D images, but this one is %dD", n) end
    return brin.encoder("implicit", { outside = values.outside, measure = image.lazy })
  end
  if n == 2 and (values.level or 0) > 3 then context:usage("a 2D image has levels 0 to 3, not %d", values.level) end
  return brin.encoder("topological", { level = values.level, outside = values.outside, measure = image.lazy })
end

---@param map brin.Map
---@return table
local function summarise(map)
  local n = map.dimension
  local result = { darts = #map, cells = summary.cells(map, n), regions = #map:regions(),
    adjacent_pairs = #map:contacts(), components = #map:components() }
  if n > 3 then return result end
  result.tunnels, result.cavities = 0, 0
  for region in map:regions() do
    local tunnels, cavities = region_table.holes(region, n)
    result.tunnels, result.cavities = result.tunnels + tunnels, result.cavities + cavities
  end
  return result
end

---@param outputs brin.MapOutput[]
local function drop_unpublished(outputs)
  while #outputs > 0 do
    local _ <close> = table.remove(outputs).file
  end
end

---@param values table
---@return brin.Image
local function open_labels(values)
  return brin.open(values.labels, reading.options(values))
end

---@param values table
---@param context brin.Context
---@return table
local function run(values, context)
  local outputs <close> = setmetatable({}, { __close = drop_unpublished })
  open_outputs(outputs, values, context)
  context:progress "reading"
  local image = open_labels(values)
  if system.mpi_size() == 1 then image = reading.settle(image, values.labels, values, WORK_PER_VOXEL) end
  local encoder = choose_encoder(image, values, context)
  if image.lazy then
    -- A long job may be killed, by mpirun or a scheduler, and should then leave nothing behind.
    drop_unpublished(outputs)
    context:drop_folders()
  end
  context:progress "encoding"
  local start = brin.clock()
  local map = encoder(image)
  local seconds = brin.clock() - start
  context:progress "counting"
  local result = summarise(map)
  result.input, result.shape, result.type, result.outside = values.labels, image.shape, image.type, values.outside
  result.encoder, result.level = encoder.name, encoder.name == "topological" and map.level or nil
  result.seconds, result.files = seconds, {}

  if image.lazy then open_outputs(outputs, values, context) end
  for place, each in ipairs(outputs) do
    context:progress("writing", (place - 1) / #outputs)
    each.put(each.file, map)
    each.file:flush()
    result.files[place] = each.path
  end
  for _, each in ipairs(outputs) do each.file:publish() end
  return result
end

---@param result table
---@return string
local function kind_of_map(result)
  local n = #result.shape
  if not result.level then return "implicit reduction" end
  local names = { [0] = "grid", n == 2 and "linel map" or "surfel map", [n] = "border map",
    [2 * n - 1] = "minimal map" }
  return ("%s (level %d)"):format(names[result.level] or "map", result.level)
end

---@param result table
---@return string
local function show(result)
  local lines = { ("%s%s\n%s, in %.2f s\n\n"):format(summary.image(result),
    result.outside and (", with label %s outside"):format(result.outside) or "", kind_of_map(result), result.seconds) }
  ---@param title string
  ---@param count integer?
  local function add(title, count)
    lines[#lines + 1] = count and ("%-15s %12d\n"):format(title, count) or nil
  end
  add("regions", result.regions)
  add("adjacent pairs", result.adjacent_pairs)
  add("tunnels", #result.shape == 3 and result.tunnels or nil)
  add("cavities", #result.shape > 1 and result.cavities or nil)
  lines[#lines + 1] = "\n"
  add("darts", result.darts)
  for place, count in ipairs(result.cells) do add(english.cells(place - 1), count) end
  add("components", result.components)
  return table.concat(lines) .. summary.files(result.files)
end

return {
  summary = "count the cells of a label image, and write its regions and their graph",
  description = "Builds the minimal topological map of a 2D or 3D image, or the implicit reduction of any "
    .. "other, and prints a summary. OUT is the region table if it ends in .csv, and the adjacency graph if it "
    .. "ends in .graphml. Without a suffix, it is a folder for regions.csv, contacts.csv and graph.graphml. "
    .. "Under mpirun, the ranks share the slices.",
  examples = {
    "brin map cells.nii.gz",
    "brin map cells.nii.gz -o cells.csv --graph contacts.csv",
    "brin map atlas.nii.gz --outside 0 -o out",
    "mpirun -n 8 brin map cortex.zarr -o out",
  },
  arguments = { { name = "labels", help = "the label image" } },
  options = reading.with {
    { name = "output", short = "o", kind = "string", value = "OUT", help = "a .csv or .graphml file, or a folder" },
    { name = "graph", kind = "string", value = "FILE", suffixes = region_graph.SUFFIXES,
      help = "write the adjacency graph" },
    { name = "level", kind = "integer", value = "L", min = 0, max = 5,
      help = "0 to 3 in 2D, and 0 to 5 in 3D (default the last)" },
    { name = "outside", kind = "label", value = "LABEL",
      help = "join this label to the outside, where it touches the border" },
  },
  open = open_labels,
  run = run,
  show = show,
}
