-- brin reconstruct: contours to a solid of tetrahedra, or its surface.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local english = require "brin.text.english"
local frames = require "brin.cli.frames"
local native_contours = require "brin.native.contours"
local native_io = require "brin.native.io"
local paths = require "brin.io.paths"
local reading = require "brin.cli.reading"
local summary = require "brin.cli.summary"
local text = require "brin.cli.text"

local counted = english.counted

---@param values table
---@param context brin.Context
---@return brin.Contours
local function read_contours(values, context)
  local path = values.contours
  if values.label then
    return brin.contours(reading.settle(frames.open(path, values), path, values), { label = values.label })
  end
  if paths.suffix(path) and not native_io.is_contours_file(path) and pcall(brin.open, path) then
    context:usage("%s is an image: choose the voxels to outline with --label L", path)
  end
  reading.refuse(values)
  if values.frame then context:usage "--frame applies only to images" end
  return brin.contours(path, { structure = values.structure })
end

---@param values table
---@param context brin.Context
---@return table
local function run(values, context)
  context:progress "reading"
  local contours = read_contours(values, context)
  context:progress "reconstructing"
  local solid, result = native_contours.reconstruct(contours, { cap = values.cap })
  context:progress "checking"
  local valid, why = solid:validate()
  if not valid then error("the solid failed its check, and was not written: " .. why, 0) end
  result.input, result.files, result.structure = values.contours, { values.output }, contours.name
  result.frame = values.frame
  result.planes, result.contours, result.points = contours.plane_count, #contours, contours.point_count
  result.tetrahedra, result.volume, result.trapezoid_volume = solid:count(3), solid:volume(), contours:volume()
  result.betti, result.warnings = { solid:betti() }, contours.warnings
  result.singular = { #solid:singular(0), #solid:singular(1), #solid:singular(2) }
  if result.tetrahedra == 0 then
    table.insert(result.warnings, "all contours lie on one plane, so the result is a surface with no volume")
  elseif result.lone_regions > 0 and not values.cap then
    table.insert(result.warnings, ("%d of the planes' regions had no partner on either side, and got a thickness "
      .. "of up to half a slice"):format(result.lone_regions))
  end
  if paths.suffix(values.output) == "stl" and result.tetrahedra > 0 then
    local sound, fault = solid:surface():validate()
    if not sound then
      table.insert(result.warnings, "STL's single precision is too coarse for these coordinates: " .. fault)
    end
  end
  context:progress "writing"
  solid:write(values.output)
  for _, warning in ipairs(result.warnings) do context:warn(warning) end
  return result
end

---@param result table
---@return string
local function show(result)
  local singular = result.singular
  return table.concat {
    text.line(result.input .. (result.structure and ", " .. result.structure or "")),
    (": %s on %s, %s\n\n"):format(counted(result.contours, "contour"), counted(result.planes, "plane"),
      counted(result.points, "point")),
    summary.aligned {
      { "tetrahedra", ("%d (%s added on the contours)"):format(result.tetrahedra,
        counted(result.added_points, "point")) },
      { "volume", ("%.8g (%.8g by the trapezoid rule)"):format(result.volume, result.trapezoid_volume) },
      summary.betti(result.betti),
      { "singular cells", math.max(table.unpack(singular)) == 0 and "none"
        or ("%s, %s, %s"):format(counted(singular[1], "vertex", "vertices"), counted(singular[2], "edge"),
          counted(singular[3], "face")) },
    },
    summary.files(result.files),
  }
end

return {
  summary = "build a solid from planar contours",
  description = "Fills the space between contours on parallel planes with tetrahedra, so that the solid meets each "
    .. "plane in exactly its contours. A .vtu or .msh file gets the tetrahedra, and an .stl, .ply or .obj file the "
    .. "surface. If the input has several structures and none is named, it lists them.",
  examples = {
    "brin reconstruct rtss.dcm --structure Heart -o heart.vtu",
    "brin reconstruct terrain.csv -o terrain.stl",
    "brin reconstruct atlas.nii.gz --label 37 --cap -o hippocampus.msh",
  },
  arguments = { { name = "contours", help = "a CSV or DICOM RTSTRUCT file, or with --label an image" } },
  options = reading.with {
    { name = "output", short = "o", kind = "string", value = "OUT", required = true,
      suffixes = paths.SOLID_SUFFIXES, help = "the file for the solid or its surface" },
    { name = "structure", kind = "string", value = "NAME", help = "the structure to take" },
    { name = "label", kind = "label", fractional = true, value = "L",
      help = "take the slices of the voxels that equal L" },
    { name = "cap", kind = "flag", help = "extend the ends by half a slice, as planning systems do" },
    frames.OPTION,
  },
  exclusive = { { "structure", "label" } },
  run = run,
  show = show,
}
