// The gap between two shapes in plain C: by their boxes, and then by GJK.
#include <math.h>

#include "plain.h"

#define FAR 1e30f

static inline float dot(vec a, vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline vec minus(vec a, vec b) { return (vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline vec times(vec a, float k) { return (vec){a.x * k, a.y * k, a.z * k}; }
static inline vec cross(vec a, vec b) { return (vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }
static inline float greater(float a, float b) { return a > b ? a : b; }

static pose relate(const pose *a, const pose *b) {
  float dx = b->x - a->x, dy = b->y - a->y, dz = b->z - a->z;
#define ROW(c)                                                                                              \
  a->x##c * b->xx + a->y##c * b->yx + a->z##c * b->zx, a->x##c * b->xy + a->y##c * b->yy + a->z##c * b->zy, \
      a->x##c * b->xz + a->y##c * b->yz + a->z##c * b->zz, a->x##c * dx + a->y##c * dy + a->z##c * dz
  return (pose){ROW(x), ROW(y), ROW(z)};
}

static inline float outside_squared(float x, float y, float z) {
  vec twice = {x + fabsf(x), y + fabsf(y), z + fabsf(z)};
  return dot(twice, twice) * 0.25f;
}

static inline float spread(float x, float y, float z, const float *half) {
  return fabsf(x) * half[0] + fabsf(y) * half[1] + fabsf(z) * half[2];
}

static float box_gap(const ShapeRecord *a, const ShapeRecord *b, const pose *p) {
  const float *ha = a->halfSize, *hb = b->halfSize;
  float from_a = outside_squared(fabsf(p->x) - ha[0] - spread(p->xx, p->xy, p->xz, hb),
                                 fabsf(p->y) - ha[1] - spread(p->yx, p->yy, p->yz, hb),
                                 fabsf(p->z) - ha[2] - spread(p->zx, p->zy, p->zz, hb));
  float from_b = outside_squared(fabsf(p->xx * p->x + p->yx * p->y + p->zx * p->z) - hb[0] - spread(p->xx, p->yx, p->zx, ha),
                                 fabsf(p->xy * p->x + p->yy * p->y + p->zy * p->z) - hb[1] - spread(p->xy, p->yy, p->zy, ha),
                                 fabsf(p->xz * p->x + p->yz * p->y + p->zz * p->z) - hb[2] - spread(p->xz, p->yz, p->zz, ha));
  float squared = greater(from_a, from_b);
  return squared > 0 ? sqrtf(squared) - (a->radius + b->radius) : -FAR;
}

static inline vec farthest(const ShapeRecord *shape, const vec *vertices, vec d) {
  const float *half = shape->halfSize;
  if (shape->vertices == 0) return (vec){copysignf(half[0], d.x), copysignf(half[1], d.y), copysignf(half[2], d.z)};
  const vec *best = vertices + shape->firstVertex, *end = best + shape->vertices;
  float furthest = -FAR;
  for (const vec *vertex = best; vertex < end; vertex++) {
    float along = dot(*vertex, d);
    if (along > furthest) furthest = along, best = vertex;
  }
  return *best;
}

// `on_a` and `weight` give the place of the gap, which the guard needs for a contact.
typedef struct { vec at, on_a; float weight; } corner;

typedef struct {
  corner corners[4];
  int count, first, second;
  float first_weight, second_weight, squared;
  vec nearest;
} simplex;

static inline void offer(simplex *s, vec point, int b, float b_weight, int c, float c_weight) {
  float squared = dot(point, point);
  if (!(squared < s->squared)) return;
  s->squared = squared, s->nearest = point;
  s->first = b, s->first_weight = b_weight, s->second = c, s->second_weight = c_weight;
}

static inline void offer_edge(simplex *s, vec a, int index) {
  vec b = s->corners[index].at, edge = minus(b, a);
  float along = -dot(a, edge) / dot(edge, edge);
  if (along >= 1) offer(s, b, index, 1, -1, 0);
  else if (along > 0) offer(s, (vec){a.x + edge.x * along, a.y + edge.y * along, a.z + edge.z * along}, index, along, -1, 0);
}

static float offer_face(simplex *s, vec a, int first, int second) {
  vec b = minus(s->corners[first].at, a), c = minus(s->corners[second].at, a), normal = cross(b, c), side = cross(a, normal);
  float scale = 1 / dot(normal, normal), height = dot(a, normal);
  float b_weight = dot(c, side) * scale, c_weight = -dot(b, side) * scale;
  if (b_weight > 0 && c_weight > 0 && b_weight + c_weight < 1) {
    offer(s, times(normal, height * scale), first, b_weight, second, c_weight);
  }
  return height;
}

static inline void keep(simplex *s, int index, float weight) {
  if (s->count != index) s->corners[s->count] = s->corners[index];
  s->corners[s->count++].weight = weight;
}

static int grow(simplex *s) {
  int newest = s->count;
  vec a = s->corners[newest].at;
  s->squared = FAR;
  offer(s, a, -1, 0, -1, 0);
  if (newest == 3) {
    float p = offer_face(s, a, 0, 1), q = offer_face(s, a, 1, 2), r = offer_face(s, a, 2, 0);
    if ((p > 0 && q > 0 && r > 0) || (p < 0 && q < 0 && r < 0)) {
      float volume = dot(cross(minus(s->corners[0].at, a), minus(s->corners[1].at, a)), minus(s->corners[2].at, a));
      if ((p > 0) != (volume > 0)) return 0;
    }
  }
  if (newest == 2) offer_face(s, a, 0, 1);
  if (newest == 3 || s->second < 0) for (int index = 0; index < newest; index++) offer_edge(s, a, index);
  int swapped = s->second >= 0 && s->second < s->first;
  s->count = 0;
  if (swapped) keep(s, s->second, s->second_weight);
  if (s->first >= 0) keep(s, s->first, s->first_weight);
  if (s->second >= 0 && !swapped) keep(s, s->second, s->second_weight);
  keep(s, newest, 1 - s->first_weight - s->second_weight);
  return 1;
}

vec plain_normal;

static float core_gap(const ShapeRecord *a, const ShapeRecord *b, const pose *p, const vec *vertices, float critical) {
  static simplex s;
  vec towards = {p->x, p->y, p->z + 1e-9f};
  float length = sqrtf(dot(towards, towards)), upper = FAR, lower = -FAR * 0.5f;
  s.count = 0;
  for (int step = 0; step < 10; step++) {
    vec d = times(towards, 1 / length);
    vec back = {-(p->xx * d.x + p->yx * d.y + p->zx * d.z), -(p->xy * d.x + p->yy * d.y + p->zy * d.z),
                -(p->xz * d.x + p->yz * d.y + p->zz * d.z)};
    vec on_a = farthest(a, vertices, d), f = farthest(b, vertices, back);
    vec at = {p->xx * f.x + p->xy * f.y + p->xz * f.z + p->x - on_a.x, p->yx * f.x + p->yy * f.y + p->yz * f.z + p->y - on_a.y,
              p->zx * f.x + p->zy * f.y + p->zz * f.z + p->z - on_a.z};
    s.corners[s.count].at = at, s.corners[s.count].on_a = on_a;
    float bound = dot(at, d);
    if (bound > lower) lower = bound, plain_normal = d;
    if (upper - lower <= 1e-6f + greater(lower - critical, 0) * 0.08f || !grow(&s)) break;
    length = sqrtf(s.squared);
    if (length < 1e-5f || !(length < upper)) break;
    upper = length, towards = s.nearest;
  }
  return lower;
}

float plain_distance(const ShapeRecord *a, const pose *body_a, const ShapeRecord *b, const pose *body_b, const vec *vertices) {
  pose body = relate(body_a, body_b), placed = compose(&body, (const pose *)b->pose);
  pose between = relate((const pose *)a->pose, &placed);
  float radii = a->radius + b->radius;
  return greater(box_gap(a, b, &between), core_gap(a, b, &between, vertices, radii) - radii);
}
