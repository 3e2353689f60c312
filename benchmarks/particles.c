// Stresses nested structs in an array, changed in place by methods, and small structs as values.
// It uses malloc.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t below(uint64_t *state, int64_t limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int64_t)(*state >> 33) % limit;
}

typedef struct {
    double x, y;
} Vector;

static Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y}; }

static Vector times(Vector a, double factor) { return (Vector){a.x * factor, a.y * factor}; }

#define SIZE 100.0

typedef struct {
    Vector position, velocity;
    int64_t bounces;
} Particle;

static void advance(Particle *particle, Vector gravity, double step) {
    particle->velocity = plus(particle->velocity, times(gravity, step));
    particle->position = plus(particle->position, times(particle->velocity, step));
    if (particle->position.x < 0 || particle->position.x > SIZE) {
        particle->velocity.x = -particle->velocity.x;
        particle->bounces++;
    }
    if (particle->position.y < 0) {
        particle->position.y = -particle->position.y;
        particle->velocity.y *= -0.98;
        particle->bounces++;
    }
}

static Vector random_vector(uint64_t *rng, double scale) {
    double x = below(rng, 1000) / 1000.0;
    double y = below(rng, 1000) / 1000.0;
    return (Vector){x * scale, y * scale};
}

int main(void) {
    uint64_t rng = 11;
    int64_t count = 10000;
    Particle *particles = malloc(count * sizeof *particles);
    for (int64_t i = 0; i < count; i++) {
        Vector position = random_vector(&rng, SIZE);
        Vector velocity = random_vector(&rng, 20.0);
        particles[i] = (Particle){position, velocity, 0};
    }

    Vector gravity = {0.0, -9.81};
    for (int64_t frame = 1; frame <= 12000; frame++) {
        for (int64_t i = 0; i < count; i++) advance(&particles[i], gravity, 0.004);
    }

    Vector centre = {0.0, 0.0};
    int64_t bounces = 0;
    for (int64_t i = 0; i < count; i++) {
        centre = plus(centre, times(particles[i].position, 1.0 / count));
        bounces += particles[i].bounces;
    }
    printf("centre %.6f %.6f\n", centre.x, centre.y);
    printf("bounces %" PRId64 "\n", bounces);
    free(particles);
    return 0;
}
