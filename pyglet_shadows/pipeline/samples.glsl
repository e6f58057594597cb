// Reading the canvas, with or without MSAA: texelFetch(image, pixel, sample) serves for both.

#if SAMPLES > 1
#define Samples sampler2DMS
#else
#define Samples sampler2D
#endif
