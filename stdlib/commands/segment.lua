-- brin segment: a grey image to a pyramid of segmentations, and their files.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local Companion = require "brin.cli.companion"
local criteria = require "brin.pyramid.criterion"
local csv = require "brin.text.csv"
local decimal = require "brin.text.decimal"
local english = require "brin.text.english"
local frames = require "brin.cli.frames"
local native_image = require "brin.native.image"
local native_io = require "brin.native.io"
local native_regions = require "brin.native.regions"
local new_rows = require "brin.regions.rows"
local reading = require "brin.cli.reading"
local region_table = require "brin.regions.region_table"
local schedule = require "brin.pyramid.schedule"
local summary = require "brin.cli.summary"
local text = require "brin.cli.text"

local CLASSES, MERGES = 8, 4
local SCRATCH = ".brin-classes.nii.gz"
local SMOOTHINGS = { 0, 1, 1.5, 2, 3, 4 }

-- In bytes: the smoothed image, its classes, and the labels and the means of a segmentation.
local WORK_PER_VOXEL = 20

-- With fewer voxels to a region than this, the classes follow the noise.
local VOXELS_PER_REGION, FEW_REGIONS = 50, 1000

---@param grey brin.Image
---@param classes integer
---@param sigma number
---@return brin.Image labels
---@return table about
local function classify(grey, classes, sigma)
  local source = sigma > 0 and grey:smooth(sigma) or grey
  local thresholds = source:otsu(classes)
  return source:classify { thresholds = thresholds },
    { classes = #thresholds + 1, class_thresholds = thresholds, smoothing = sigma }
end

---@param grey brin.Image
---@param values table
---@return brin.Image labels
---@return table about how they were made
local function first_segmentation(grey, values)
  if values.labels then
    local labels = Companion.open(values.labels, values.grey, values):at(values.frame)
    return reading.settle(labels, values.labels, values, WORK_PER_VOXEL), { labels = values.labels }
  end
  if values.classes or values.smooth then
    return classify(grey, values.classes or CLASSES, values.smooth or 0)
  end
  local most, labels, about = math.max(FEW_REGIONS, grey.size / VOXELS_PER_REGION), nil, nil
  for _, sigma in ipairs(SMOOTHINGS) do
    labels, about = classify(grey, CLASSES, sigma)
    if native_image.count_regions(labels) <= most then break end
  end
  return labels, about
end

---@param path string
---@param map brin.Map
---@param coarser brin.Map? the next segmentation
---@param values table
local function write_regions(path, map, coarser, values)
  local header, columns = region_table.columns(map, { "id", "label", "size", "volume", "area", "mean", "error",
    "tunnels", "cavities", "neighbors", "parent", values.keep_labels and "main_label" or nil }, new_rows(map))
  local place = #header + (values.keep_labels and 0 or 1)
  table.insert(header, place, "merged_into")
  table.insert(columns, place, coarser and native_regions.region_column(map, "became", coarser) or {})
  local file <close> = native_io.open_output(path)
  csv.put(file, header, columns, #map:regions())
  file:publish()
end

---@param folder brin.Folder
---@param grey brin.Image
---@param pyramid brin.Pyramid
---@param k integer
---@param values table
local function write_segmentation(folder, grey, pyramid, k, values)
  local map = pyramid:segmentation(k)
  local labels = map:labels()
  local volume = values.keep_labels and map:paint "main_label" or labels
  volume:write(folder:file(("labels-%d.nii.gz"):format(k)))
  native_regions.picture_of_means(map, grey, labels):write(folder:file(("slices-%d.png"):format(k)))
  write_regions(folder:file(("regions-%d.csv"):format(k)), map,
    map ~= pyramid.top and pyramid:segmentation(k + 1) or nil, values)
end

---@param map brin.Map
---@param name "size"|"error"
---@return number # the sum of that field over the regions
local function sum(map, name)
  return native_regions.column_sum(native_regions.region_column(map, name))
end

---@param map brin.Map
---@param voxels integer those of the objects
---@param start number when the work on it began
---@return table
local function summarise(map, voxels, start)
  local squared_error = sum(map, "error")
  return { segmentation = map.level // 3, level = map.level, regions = map:regions():count(),
    darts = #map, cells = summary.cells(map, map.dimension), error = squared_error,
    rms_error = math.sqrt(squared_error / voxels), seconds = brin.clock() - start }
end

---@param values table
---@param context brin.Context
local function check_steps(values, context)
  for name, sign in pairs { thresholds = 1, regions = -1 } do
    local list = values[name] or {}
    for k = 2, #list do
      if sign * list[k] <= sign * list[k - 1] then
        context:usage("--%s must %s, but %s follows %s", name, sign > 0 and "rise" or "fall",
          decimal(list[k]), decimal(list[k - 1]))
      end
    end
  end
  if values.order == "simultaneous" and not values.thresholds then
    context:usage "--order simultaneous needs --thresholds"
  end
end

---@param values table
---@param context brin.Context
---@param folder brin.Folder
---@return table
local function segment(values, context, folder)
  context:progress "reading"
  local grey = reading.settle(frames.open(values.grey, values), values.grey, values, WORK_PER_VOXEL)
  local start = brin.clock()
  context:progress "segmentation 0"
  local labels, result = first_segmentation(grey, values)
  if labels.lazy and (result.smoothing or 0) > 0 then
    -- Each later pass would smooth the image again.
    labels:write(folder:file(SCRATCH))
    labels = brin.open(folder:file(SCRATCH), { slab = values.slab })
  end
  local pyramid = brin.pyramid(grey, { labels = labels, background = values.background })
  local voxels = sum(pyramid.top, "size")
  if voxels == 0 then
    error(("there is no object: every voxel has the background's label %s"):format(values.background), 0)
  end
  local rows = { summarise(pyramid.top, voxels, start) }

  start = brin.clock()
  context:progress "choosing thresholds"
  result.criterion = values.criterion
    or (values.thresholds or values.regions) and "squared_error" or "ward"
  local criterion = brin.criteria[result.criterion]
  local steps = values.regions or values.thresholds
    or schedule.automatic(rows[1].regions, pyramid:plan(criterion()), MERGES)
  for k, step in ipairs(steps) do
    context:progress(("segmentation %d of %d"):format(k, #steps))
    local threshold = not values.regions and step or nil
    pyramid:merge(criterion(threshold), { order = values.order, regions = values.regions and step })
    rows[k + 1] = summarise(pyramid.top, voxels, start)
    rows[k + 1].threshold, start = threshold, brin.clock()
  end

  for k = 0, #steps do
    context:progress(("files of segmentation %d of %d"):format(k, #steps))
    write_segmentation(folder, grey, pyramid, k, values)
  end
  context:progress "report"
  brin.report(pyramid, folder:file "report.html", { image = grey, title = values.grey:match "[^/]*$" })
  result.input, result.shape, result.type = values.grey, grey.shape, grey.type
  result.order, result.segmentations = values.order, rows
  result.frame, result.background = values.frame, values.background
  return result
end

---@param values table
---@param context brin.Context
---@return table
local function run(values, context)
  check_steps(values, context)
  if values.keep_labels and not values.labels then context:usage "--keep-labels needs --labels" end
  local folder = context:folder(values.output, {
    stale = { "labels%-%d+%.nii%.gz", "regions%-%d+%.csv", "slices%-%d+%.png" },
    inputs = { grey = values.grey, labels = values.labels },
  })
  local result = segment(values, context, folder)
  collectgarbage() -- on NFS, a file that is removed while it is open leaves another behind
  os.remove(folder:file(SCRATCH))
  result.files = folder:files()
  return result
end

---@param result table
---@return string
local function origin(result)
  if result.labels then return "from the labels of " .. text.line(result.labels) end
  local smoothed = result.smoothing > 0 and ", smoothed by " .. english.counted(result.smoothing, "voxel") or ""
  return "in " .. english.counted(result.classes, "class", "classes") .. smoothed
end

---@param result table
---@param values table
---@return string
local function show(result, values)
  local columns = { { key = "segmentation", title = "K" }, { key = "level" },
    { key = "threshold", format = decimal }, { key = "regions" }, { key = "darts" } }
  for i = 0, #result.shape do
    table.insert(columns,
      { key = "cells", title = english.cells(i), format = function(cells) return tostring(cells[i + 1]) end })
  end
  table.insert(columns, { key = "rms_error", title = "rms error", format = "%.4g" })
  table.insert(columns, { key = "seconds", title = "time (s)", format = "%.2f" })
  return ("%s, %s, merged by %s%s\n\n%s\nwrote labels-K.nii.gz, regions-K.csv, slices-K.png and report.html to %s\n")
    :format(summary.image(result), origin(result), result.criterion, summary.background(result),
      text.table(columns, result.segmentations), text.line(values.output))
end

return {
  summary = "segment a grey image into a pyramid, from fine to coarse",
  description = "Classifies the voxels, builds the map of their regions, and merges those step by "
    .. "step. For each segmentation K from 0 it writes labels-K.nii.gz, regions-K.csv and "
    .. "slices-K.png; report.html shows them all in a browser. Without options it chooses the "
    .. "classes and the thresholds itself.",
  examples = {
    "brin segment head.nii.gz -o out",
    "brin segment head.nii.gz -o out --classes 8 --thresholds 1e3,1e5,1e7",
    "brin segment cells.nii.gz -o out --labels fragments.nii.gz --criterion ward --regions 400,40",
  },
  arguments = { { name = "grey", help = "the 2D or 3D image to segment" } },
  options = reading.with {
    { name = "output", short = "o", kind = "string", value = "DIR", required = true,
      help = "the folder for the results" },
    { name = "labels", kind = "string", value = "FILE", help = "start from this label image" },
    { name = "keep-labels", kind = "flag", help = "paint each region with its main label in FILE, and not its id" },
    { name = "background", kind = "label", value = "L",
      help = "take this label or class for no object: it never merges" },
    { name = "classes", kind = "integer", value = "K", min = 1, max = 256,
      help = "start from K classes of grey values" },
    { name = "smooth", kind = "number", value = "SIGMA", min = 0, max = 100,
      help = "classify after a Gaussian blur of SIGMA voxels" },
    { name = "criterion", kind = "choice", value = "NAME", choices = criteria.by_threshold, unsuited = criteria.named,
      help = "what a merge costs: by default squared_error, but ward where brin chooses the thresholds" },
    { name = "order", kind = "choice", choices = { "best", "simultaneous" }, default = "best",
      help = "the cheapest pair first, or all that pass at once" },
    { name = "thresholds", kind = "numbers", value = "T1,T2,...", min = 0,
      help = "merge while the cost is below each in turn" },
    { name = "regions", kind = "integers", value = "N1,N2,...", min = 1,
      help = "merge down to each number of regions in turn" },
    frames.OPTION,
  },
  exclusive = { { "labels", "classes" }, { "labels", "smooth" }, { "thresholds", "regions" } },
  run = run,
  show = show,
}
