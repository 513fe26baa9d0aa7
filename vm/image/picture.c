#include "image/picture.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/random.h"
#include "image/axes.h"
#include "image/batches.h"
#include "image/operations.h"
#include "image/vector3.h"

#include <math.h>
#include <string.h>

enum { MARGIN = 8, COMFORTABLE = 600, LARGEST = 2048, SAMPLES = 128, TAIL = 200 };

static const Colour background = {24, 24, 28};

// An axis of the image, as it runs across the picture.
typedef struct PictureAxis {
  size_t length, stride, at;
  size_t pixels;
  bool reversed;           // against its direction in the world
  size_t offsets[LARGEST]; // by pixel: how far its voxel is from the first, in the image's data
} PictureAxis;

typedef struct Panel {
  const PictureAxis *across, *up;
  size_t base; // the index of the slice's first voxel
  size_t left, top;
  size_t first; // of its pixels, among those of all panels
} Panel;

typedef struct Layout {
  PictureAxis axes[3]; // toward the right, the front and the top
  Panel panels[3];
  size_t count, width, row_height, pixels;
} Layout;

typedef struct GreyWindow {
  PixelValue black, white;
} GreyWindow;

// For each axis of the world, the axis of the image that comes nearest to it.
static const int *nearest_axes(const Geometry *geometry) {
  int best = 0;
  double best_fit = 0;
  for (int order = 0; order < 6; order++) {
    double fit = 0;
    for (int k = 0; k < 3; k++) fit += fabs(geometry->direction[axis_orders[order][k]][k]);
    if (fit <= best_fit) continue;
    best = order;
    best_fit = fit;
  }
  return axis_orders[best];
}

static void find_offsets(PictureAxis *axis) {
  for (size_t pixel = 0; pixel < axis->pixels; pixel++) {
    const size_t voxel = (2 * pixel + 1) * axis->length / (2 * axis->pixels);
    axis->offsets[pixel] = (axis->reversed ? axis->length - 1 - voxel : voxel) * axis->stride;
  }
}

// The finest voxels get a whole number of pixels, so that they all look alike.
static void set_axes(Layout *layout, const Image *image, const size_t *at, int flat) {
  const double *spacing = image->geometry.spacing;
  long double finest = INFINITY;
  long double longest = 0;
  for (int axis = 0; axis < 3; axis++) {
    if (axis == flat) continue;
    finest = fminl(finest, spacing[axis]);
    longest = fmaxl(longest, spacing[axis] * (long double)image->shape[axis]);
  }
  const long double scale =
      fminl(ceill(COMFORTABLE * finest / longest) / finest, LARGEST / longest);
  const size_t strides[3] = {1, image->shape[0], image->shape[0] * image->shape[1]};
  const int *nearest = nearest_axes(&image->geometry);
  for (int k = 0; k < 3; k++) {
    const int axis = nearest[k];
    const long double pixels =
        axis == flat ? 0 : fmaxl(1, roundl(scale * spacing[axis] * image->shape[axis]));
    layout->axes[k] = (PictureAxis){.length = image->shape[axis],
                                    .stride = strides[axis],
                                    .at = at[axis],
                                    .pixels = (size_t)fminl(pixels, LARGEST),
                                    .reversed = image->geometry.direction[axis][k] < 0};
    find_offsets(&layout->axes[k]);
  }
}

static void lay_out(Layout *layout, const Image *image, const size_t *at) {
  int flat = 2;
  while (flat >= 0 && image->shape[flat] > 1) flat--;
  *layout = (Layout){.width = MARGIN};
  set_axes(layout, image, at, flat);
  for (int normal = 0; normal < 3; normal++) {
    const PictureAxis *axes = layout->axes;
    const Panel panel = {&axes[normal == 0 ? 1 : 0],
                         &axes[normal == 2 ? 1 : 2],
                         axes[normal].at * axes[normal].stride,
                         layout->width,
                         0,
                         layout->pixels};
    if (panel.across->pixels == 0 || panel.up->pixels == 0) continue;
    layout->panels[layout->count++] = panel;
    layout->pixels += panel.across->pixels * panel.up->pixels;
    layout->width += panel.across->pixels + MARGIN;
    if (panel.up->pixels > layout->row_height) layout->row_height = panel.up->pixels;
  }
  for (Panel *panel = layout->panels; panel < layout->panels + layout->count; panel++) {
    panel->top = MARGIN + (layout->row_height - panel->up->pixels) / 2;
  }
}

// Rows count from the top.
static size_t row_offset(const Panel *panel, size_t y) {
  return panel->up->offsets[panel->up->pixels - 1 - y];
}

static size_t pixel_at(const Panel *panel, size_t x, size_t y) {
  return panel->first + y * panel->across->pixels + x;
}

// The voxel under each pixel of the panels, so that an image is read once, and in order.
typedef struct Shown {
  const Layout *layout;
  Image *values;
} Shown;

// A line along the panel's faster axis lies in one slice of the image. `width` is the size of a
// voxel, as a constant that makes the copies quick.
static inline void gather_panel(const Panel *panel, const Image *view, Image *values,
                                size_t width) {
  const PictureAxis *across = panel->across;
  const PictureAxis *up = panel->up;
  const bool rows =
      up->stride != across->stride ? up->stride > across->stride : up->length > across->length;
  const size_t start = view->first_slice * image_slice_size(view);
  // Locals, since a store of bytes would have the compiler read each field again.
  const Image source = *view;
  const Panel own = *panel;
  char *pixels = values->data;
  const size_t columns = across->pixels;
  const size_t height = up->pixels;
  for (size_t line = 0; line < (rows ? height : columns); line++) {
    for (size_t k = 0; k < (rows ? columns : height); k++) {
      const size_t x = rows ? k : line;
      const size_t y = rows ? line : k;
      const size_t voxel = own.base + across->offsets[x] + up->offsets[height - 1 - y] - start;
      if (voxel >= source.size) break;
      memcpy(pixels + (own.first + y * columns + x) * width,
             (const char *)source.data + voxel * width, width);
    }
  }
}

static bool gather_view(void *context, const Image *view) {
  const Shown *shown = context;
  const Layout *layout = shown->layout;
  for (const Panel *panel = layout->panels; panel < layout->panels + layout->count; panel++) {
    switch (pixel_type_size(view->type)) {
    case 1: gather_panel(panel, view, shown->values, 1); break;
    case 2: gather_panel(panel, view, shown->values, 2); break;
    case 4: gather_panel(panel, view, shown->values, 4); break;
    default: gather_panel(panel, view, shown->values, 8); break;
    }
  }
  return true;
}

// The caller frees `*values`, which stays NULL if there is no image.
static bool gather(const Layout *layout, const Image *image, Image **values) {
  if (image == NULL) return true;
  *values = image_new(1, &layout->pixels, image->type);
  return *values != NULL && image_visit(image, "drawing", gather_view, &(Shown){layout, *values});
}

// The value at place `rank` from 0, if the values were sorted: rising if `sign` is 1, and falling
// if it is -1. It is for the few first places, of which it keeps a sorted list.
static double value_of_rank(const double *values, size_t count, size_t rank, double sign) {
  double first[3 * SAMPLES * SAMPLES / TAIL + 1];
  for (size_t place = 0; place <= rank; place++) first[place] = INFINITY;
  for (size_t k = 0; k < count; k++) {
    const double value = sign * values[k];
    if (value >= first[rank]) continue;
    size_t place = rank;
    for (; place > 0 && first[place - 1] > value; place--) first[place] = first[place - 1];
    first[place] = value;
  }
  return sign * first[rank];
}

// From the 0.5th to the 99.5th percentile of what is shown, so that no outlier darkens the rest.
static bool choose_window(const Layout *layout, const Image *grey, const Image *shown,
                          GreyWindow *window) {
  double *values = memory_new(layout->count * SAMPLES * SAMPLES, sizeof *values);
  if (values == NULL) return false;
  size_t count = 0;
  for (const Panel *panel = layout->panels; panel < layout->panels + layout->count; panel++) {
    for (size_t k = 0; k < (size_t)SAMPLES * SAMPLES; k++) {
      const size_t pixel = pixel_at(panel, k % SAMPLES * panel->across->pixels / SAMPLES,
                                    k / SAMPLES * panel->up->pixels / SAMPLES);
      values[count] = (double)image_get(shown, pixel);
      if (isfinite(values[count])) count++;
    }
  }
  *window = count > 0 ? (GreyWindow){value_of_rank(values, count, count / TAIL, 1),
                                     value_of_rank(values, count, count / TAIL, -1)}
                      : (GreyWindow){0};
  memory_free(values);
  return window->black != window->white || image_range(grey, &window->black, &window->white);
}

// From 0 to 255. NaN is black, and so is a constant image unless it is positive.
static int shade(GreyWindow window, PixelValue value) {
  const PixelValue level = window.white > window.black
                               ? (value - window.black) / (window.white - window.black)
                               : (value > 0) * 0.5L;
  const double clamped = level > 0 ? fmin((double)level, 1) : 0;
  return (int)lround(255 * clamped);
}

// `hue` is 0 for red, 2 for green and 4 for blue, and has the period 6.
static Colour colour_of_hue(double hue, double saturation, double brightness) {
  uint8_t parts[3];
  for (int k = 0; k < 3; k++) {
    const double away = fabs(remainder(hue - 2 * k, 6));
    parts[k] = (uint8_t)(brightness * (1 - saturation * fmin(fmax(away - 1, 0), 1)));
  }
  return (Colour){parts[0], parts[1], parts[2]};
}

Colour channel_colour(size_t k, size_t count) {
  return colour_of_hue((count == 3 ? 0 : 2) + 6 * (double)k / (double)count, count > 1, 255);
}

Colour label_colour(PixelValue label) {
  if (label == 0 || isnan(label)) return (Colour){0, 0, 0};
  const double value = (double)label;
  Random random;
  memcpy(&random.state, &value, sizeof random.state);
  // Steps of the golden ratio keep nearby labels far apart in hue.
  const double turn = fabs(value) < 0x1p32 ? value * 0.618033988749895 : random_unit(&random);
  const double hue = 6 * turn;
  const double saturation = 0.35 + 0.35 * random_unit(&random);
  const double brightness = 255 * (0.7 + 0.3 * random_unit(&random));
  return colour_of_hue(hue, saturation, brightness);
}

static Colour mix(Colour under, Colour over, int percent) {
  const int rest = 100 - percent;
  return (Colour){(uint8_t)((under.red * rest + over.red * percent) / 100),
                  (uint8_t)((under.green * rest + over.green * percent) / 100),
                  (uint8_t)((under.blue * rest + over.blue * percent) / 100)};
}

static bool differ(const Image *labels, size_t a, size_t b) {
  return islessgreater(image_get(labels, a), image_get(labels, b));
}

// A boundary takes the last pixel before another label, to the right or below. `right` and `below`
// are the steps to those pixels, or 0 where they show the same voxel or are beyond the panel.
static bool on_boundary(const Image *labels, size_t pixel, size_t right, size_t below) {
  return (right > 0 && differ(labels, pixel, pixel + right)) ||
         (below > 0 && differ(labels, pixel, pixel + below)) ||
         (right > 0 && below > 0 && differ(labels, pixel, pixel + right + below));
}

typedef struct DrawnChannel {
  Image *values, *paint; // by pixel
  GreyWindow window;
  Colour colour;
} DrawnChannel;

typedef struct Drawing {
  Picture *picture;
  const PictureOptions *options;
  DrawnChannel *channels;
  size_t count;
  Image *labels;     // by pixel
  size_t second_row; // in pixels, from a pixel of the first
} Drawing;

static uint8_t add_part(uint8_t sum, uint8_t full, int level) {
  const int result = sum + full * level / 255;
  return (uint8_t)(result < 255 ? result : 255);
}

static Colour add_channel(Colour sum, const DrawnChannel *channel, PixelValue value) {
  const int level = shade(channel->window, value);
  return (Colour){add_part(sum.red, channel->colour.red, level),
                  add_part(sum.green, channel->colour.green, level),
                  add_part(sum.blue, channel->colour.blue, level)};
}

static Colour image_colour(const Drawing *drawing, size_t pixel) {
  Colour sum = {0};
  for (size_t k = 0; k < drawing->count; k++)
    sum = add_channel(sum, &drawing->channels[k], image_get(drawing->channels[k].values, pixel));
  return sum;
}

static PixelValue paint_value(const Drawing *drawing, size_t channel, size_t pixel) {
  if (!drawing->options->paint_by_label) return image_get(drawing->channels[channel].paint, pixel);
  const PixelValue label = image_get(drawing->labels, pixel);
  const Image *paints = drawing->options->paint.images[channel];
  const bool is_listed = label >= 0 && label < (PixelValue)paints->size;
  return is_listed ? image_get(paints, (size_t)(double)label) : NAN;
}

static Colour region_colour(const Drawing *drawing, size_t pixel) {
  if (drawing->options->paint.count == 0) return label_colour(image_get(drawing->labels, pixel));
  Colour sum = {0};
  for (size_t k = 0; k < drawing->count; k++)
    sum = add_channel(sum, &drawing->channels[k], paint_value(drawing, k, pixel));
  return sum;
}

// `below` is as for on_boundary.
static void draw_row(const Drawing *drawing, const Panel *panel, size_t y, size_t below,
                     Colour *row) {
  static const Colour orange = {255, 120, 16};
  static const Colour ink = {16, 16, 24};
  const Image *labels = drawing->labels;
  const Colour outline = drawing->options->paint.count > 0 ? orange : ink;
  const size_t *offsets = panel->across->offsets;
  Colour voxel = {0};
  Colour region = {0};
  for (size_t x = 0; x < panel->across->pixels; x++) {
    const size_t pixel = pixel_at(panel, x, y);
    if (x == 0 || offsets[x] != offsets[x - 1]) {
      voxel = image_colour(drawing, pixel);
      if (labels != NULL) region = region_colour(drawing, pixel);
    }
    const size_t right = x + 1 < panel->across->pixels && offsets[x + 1] != offsets[x];
    const bool boundary = labels != NULL && on_boundary(labels, pixel, right, below);
    row[x] = boundary ? mix(voxel, orange, 85) : voxel;
    if (labels != NULL) row[drawing->second_row + x] = boundary ? mix(region, outline, 70) : region;
  }
}

static void draw_panel(const Drawing *drawing, const Panel *panel) {
  const size_t width = drawing->picture->width;
  const size_t bytes = panel->across->pixels * sizeof(Colour);
  for (size_t y = 0; y < panel->up->pixels; y++) {
    Colour *row = drawing->picture->pixels + (panel->top + y) * width + panel->left;
    const size_t offset = row_offset(panel, y);
    const bool ends_voxel = y + 1 < panel->up->pixels && row_offset(panel, y + 1) != offset;
    if (y == 0 || ends_voxel || row_offset(panel, y - 1) != offset) {
      draw_row(drawing, panel, y, ends_voxel ? panel->across->pixels : 0, row);
      continue;
    }
    memcpy(row, row - width, bytes);
    if (drawing->labels != NULL)
      memcpy(row + drawing->second_row, row + drawing->second_row - width, bytes);
  }
}

static void draw(Drawing *drawing, const Layout *layout) {
  const size_t rows = drawing->labels != NULL ? 2 : 1;
  const size_t height = MARGIN + rows * (layout->row_height + MARGIN);
  Picture *picture = memory_new(1, sizeof *picture + layout->width * height * sizeof(Colour));
  if (picture == NULL) return;
  picture->width = layout->width;
  picture->height = height;
  for (size_t k = 0; k < layout->width * height; k++) picture->pixels[k] = background;
  drawing->picture = picture;
  for (size_t k = 0; k < layout->count; k++) draw_panel(drawing, &layout->panels[k]);
}

// A plane in memory goes with a volume of one slice, and the reverse.
static bool fits(const Image *grey, const Image *other) {
  return image_same_shape(grey, other) ||
         (other->source == NULL && memcmp(grey->shape, other->shape, sizeof grey->shape) == 0);
}

static bool check_shape(const Image *grey, const Image *other, const char *name) {
  return other == NULL || fits(grey, other) ||
         FAIL("the %s image is %s, but the grey image is %s", name, image_shape_text(other).text,
              image_shape_text(grey).text);
}

static bool check_images(PictureChannels channels, const PictureOptions *options) {
  const Image *grey = channels.images[0];
  const PictureChannels paint = options->paint;
  if (grey->dimension != 2 && grey->dimension != 3) {
    return FAIL("a picture needs a 2D or 3D image, not a %dD one%s", grey->dimension,
                grey->dimension > 3 ? MORE_AXES_ADVICE : "");
  }
  for (size_t k = 1; k < channels.count; k++) {
    if (fits(grey, channels.images[k])) continue;
    return FAIL("the channels must have one shape, but image %zu of the list is %s, and the first "
                "is %s",
                k + 1, image_shape_text(channels.images[k]).text, image_shape_text(grey).text);
  }
  if (paint.count > 0 && options->labels == NULL)
    return FAIL("paint fills regions, so it needs labels");
  if (paint.count > 0 && paint.count != channels.count) {
    return FAIL("paint must have as many channels as the image, which has %zu, but it has %zu",
                channels.count, paint.count);
  }
  bool ok = check_shape(grey, options->labels, "label");
  for (size_t k = 0; ok && !options->paint_by_label && k < paint.count; k++)
    ok = check_shape(grey, paint.images[k], "paint");
  return ok;
}

// Red, green and blue keep their balance only in one window. Bytes are drawn as they are.
static void share_window(DrawnChannel channels[static 3]) {
  GreyWindow window = channels[0].window;
  bool bytes = true;
  for (int k = 0; k < 3; k++) {
    window.black = fminl(window.black, channels[k].window.black);
    window.white = fmaxl(window.white, channels[k].window.white);
    bytes = bytes && channels[k].values->type == PIXEL_UINT8;
  }
  for (int k = 0; k < 3; k++) channels[k].window = bytes ? (GreyWindow){0, UINT8_MAX} : window;
}

Picture *picture_of_slices(PictureChannels channels, const PictureOptions *options) {
  if (!check_images(channels, options)) return NULL;
  Layout layout;
  const Image *first = channels.images[0];
  lay_out(&layout, first, options->at);
  if (channels.count > 1 && first->shape[2] == 1 && !geometry_is_oriented(&first->geometry)) {
    layout.axes[1].reversed = !layout.axes[1].reversed; // a photograph has its first row at the top
    find_offsets(&layout.axes[1]);
  }
  Drawing drawing = {.options = options,
                     .channels = memory_zeroed(channels.count, sizeof(DrawnChannel)),
                     .count = channels.count,
                     .second_row = (layout.row_height + MARGIN) * layout.width};
  if (drawing.channels == NULL) return NULL;
  const bool paint_by_voxel = options->paint.count > 0 && !options->paint_by_label;
  bool ok = gather(&layout, options->labels, &drawing.labels);
  for (size_t k = 0; ok && k < channels.count; k++) {
    DrawnChannel *channel = &drawing.channels[k];
    channel->colour = channel_colour(k, channels.count);
    ok = gather(&layout, channels.images[k], &channel->values) &&
         gather(&layout, paint_by_voxel ? options->paint.images[k] : NULL, &channel->paint) &&
         choose_window(&layout, channels.images[k], channel->values, &channel->window);
  }
  if (ok && channels.count == 3) share_window(drawing.channels);
  if (ok) draw(&drawing, &layout);
  for (size_t k = 0; k < channels.count; k++) {
    image_free(drawing.channels[k].values);
    image_free(drawing.channels[k].paint);
  }
  memory_free(drawing.channels);
  image_free(drawing.labels);
  return drawing.picture;
}

void picture_free(Picture *picture) {
  memory_free(picture);
}
