// The core's three kernels in plain C: the same arithmetic in the same order, so the results agree bit for bit.
#pragma once

#include "image.h"

typedef struct { float x, y, z; } vec;
typedef struct { float xx, xy, xz, x, yx, yy, yz, y, zx, zy, zz, z; } pose;

typedef struct {
  float position, velocity, set_point, set_velocity, set_acceleration, filtered_set_velocity;
  float gain, stiffness, gravity, error, effort, force, heat;
  int stalled_ticks;
} dof_state;

extern uint32_t plain_faults, plain_blocked, plain_broken;

void plain_pd(dof_state *dofs, const DofRecord *records, int count, float period, int stall_ticks);
void plain_kinematics(pose *poses, const JointRecord *joints, const float *values, int count);
// For shapes that do not overlap.
float plain_distance(const ShapeRecord *a, const pose *body_a, const ShapeRecord *b, const pose *body_b, const vec *vertices);

static inline float clamp(float value, float low, float high) { return value < low ? low : value > high ? high : value; }

static inline pose compose(const pose *a, const pose *b) {
#define ROW(r)                                                                                                     \
  a->r##x * b->xx + a->r##y * b->yx + a->r##z * b->zx, a->r##x * b->xy + a->r##y * b->yy + a->r##z * b->zy,        \
      a->r##x * b->xz + a->r##y * b->yz + a->r##z * b->zz, a->r##x * b->x + a->r##y * b->y + a->r##z * b->z + a->r
  return (pose){ROW(x), ROW(y), ROW(z)};
#undef ROW
}
