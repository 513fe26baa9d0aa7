---@meta

---Pictures and reports
---@class (partial) brin
brin = {}

---@class brin.PictureOptions
---@field at? integer[] the voxel where the slices cross; the centre by default
---@field labels? brin.Image adds their boundaries, and a second row with a colour for each label
---@field paint? brin.Image|brin.Image[] fills the second row, on the scale of the first; one image for each channel

---Draws three slices of a volume, or the one slice of a flat image. A list of images is drawn in colour.
---Three are red, green and blue in one common window, which is 0 to 255 for `uint8`. Any other number
---have evenly spaced hues, such as green and magenta, and each its own window.
---```lua
---head = brin.phantom("head", { size = 32 })
---brin.picture(head, { labels = head:classify { classes = 3 } }):write "head.png"
---brin.picture { head, head:gradient(1) }:write "edges.png"
---```
---@param grey brin.Image|brin.Image[] an image, or its channels
---@param options? brin.PictureOptions
---@return brin.Picture
function brin.picture(grey, options) end

---@alias brin.Curve { name: string?, [integer]: number[] }

---@class brin.PlotOptions
---@field x? string the title of the axis
---@field y? string the title of the axis
---@field log_x? boolean makes the axis logarithmic
---@field log_y? boolean makes the axis logarithmic

---Writes a line chart as SVG.
---```lua
---brin.plot({ { name = "squares", { 1, 1 }, { 2, 4 }, { 3, 9 } } }, "squares.svg", { x = "n" })
---```
---@param curves brin.Curve[] each a list of points `{ x, y }`, with an optional `name`
---@param path string ends in `.svg`
---@param options? brin.PlotOptions
function brin.plot(curves, path, options) end

---@class brin.ReportOptions
---@field image? brin.Image|brin.Image[] the image to show, or its channels; by default the regions' means
---@field title? string by default the file's name
---@field limit? integer the most voxels to store, beyond which the pictures are subsampled; 2^24 by default
---@field recommended? integer the segmentation, from 0, on which the page opens, and which it marks as recommended
---@field scores? table<string, number>[] named numbers to show; entry K + 1 has those of segmentation K
---@field measures? boolean adds smooth areas, axes, quantiles, contacts and junctions, for a 2D or 3D image

---Writes one web page that works offline: slices, segmentations, regions and the chosen one in 3D.
---For a map without an image it shows the counts, the invariants and the diagram.
---```lua
---head = brin.phantom("head", { size = 32 })
---p = brin.pyramid(head, { labels = head:classify { classes = 4 } })
---p:merge(brin.criteria.ward(), { regions = 10 })
---brin.report(p, "head.html", { image = head })
---```
---@param object brin.Map|brin.Pyramid
---@param path string ends in `.html`
---@param options? brin.ReportOptions
function brin.report(object, path, options) end
