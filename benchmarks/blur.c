// Stresses 3 by 3 filters over an image in a struct, read through a method that clamps to the edges.
// It uses malloc.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t seed = 42;

static int64_t random_below(int64_t limit) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed / 256 % limit;
}

typedef struct { int width, height; double *pixels; } Image;

static Image blank(int width, int height) { return (Image){width, height, malloc(sizeof(double) * width * height)}; }

static int clamp(int value, int last) { return value < 0 ? 0 : value > last ? last : value; }

static double get(const Image *image, int x, int y) {
    return image->pixels[clamp(y, image->height - 1) * image->width + clamp(x, image->width - 1)];
}

static const double BLUR[3][3] = {{0.0625, 0.125, 0.0625}, {0.125, 0.25, 0.125}, {0.0625, 0.125, 0.0625}};
static const double SHARPEN[3][3] = {{0.0, -0.25, 0.0}, {-0.25, 2.0, -0.25}, {0.0, -0.25, 0.0}};

static void filter(const Image *image, const double kernel[3][3], double *restrict result) {
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            double sum = 0.0;
            for (int dy = -1; dy <= 1; dy++)
                for (int dx = -1; dx <= 1; dx++) sum += kernel[dy + 1][dx + 1] * get(image, x + dx, y + dy);
            result[y * image->width + x] = sum;
        }
}

int main(void) {
    int width = 600 + random_below(80), height = 440 + random_below(80);
    Image image = blank(width, height), spare = blank(width, height);
    for (int i = 0; i < width * height; i++) image.pixels[i] = random_below(256);
    for (int round = 0; round < 150; round++) {
        filter(&image, BLUR, spare.pixels);
        filter(&spare, SHARPEN, image.pixels);
    }
    double total = 0.0;
    for (int i = 0; i < width * height; i++) total += image.pixels[i];
    printf("total %.3f corner %.6f\n", total, get(&image, 0, 0));
    free(image.pixels);
    free(spare.pixels);
}
