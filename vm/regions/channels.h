// The moments of a region in all the channels of a grey image, such as red, green and blue.
//
// The squared errors of the channels add up, and the distance between two means is Euclidean. With
// one channel, the results are those of image/moments.h, bit for bit. Several channels are added
// before the division by the counts, so that equal fractions of whole numbers tie.
#pragma once

#include "image/moments.h"

enum { MOST_CHANNELS = 256 };

// Points to the moments of one region. The first channel may be stored apart from the others.
typedef struct Channels {
  const Moments *first;
  const Moments *further; // the second channel
  size_t stride;          // from each further channel to the next
  size_t count;
} Channels;

// Of a region in a list that has `places` entries for the first channel, then as many for the
// second, and so on.
static inline Channels channels_in(const Moments *list, size_t places, size_t count,
                                   size_t region) {
  return (Channels){list + region, list + region + (count > 1 ? places : 0), places, count};
}

static inline const Moments *channel_moments(const Channels *channels, size_t channel) {
  return channel == 0 ? channels->first : &channels->further[(channel - 1) * channels->stride];
}

// The mean of the channels' means.
double channels_mean(const Channels *channels);

double channels_error(const Channels *channels);

// The squared error of the union.
double channels_union_error(const Channels *a, const Channels *b);
bool channels_union_error_below(const Channels *a, const Channels *b, long double bound);

double channels_growth(const Channels *a, const Channels *b);
bool channels_growth_below(const Channels *a, const Channels *b, long double bound);

double channels_gap(const Channels *a, const Channels *b);
bool channels_equal(const Channels *a, const Channels *b);

// The distance from the means to a point, which has a number for each channel. `*rounding` is at
// least the error of that distance.
double channels_distance(const Channels *channels, const double *point, double *rounding);

// Labels that are equal exactly where all channels are. They count from 1 in scan order. The images
// must be in memory and of one shape.
Image *channels_label_colours(const Image *const *images, size_t count);
