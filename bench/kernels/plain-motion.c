// PD and forward kinematics in plain C.
#include <math.h>
#include <string.h>

#include "plain.h"

#define TURN 6.28318531f
#define ROUNDER 12582912.0f
#define PRISMATIC 1

uint32_t plain_faults, plain_blocked, plain_broken;

void plain_pd(dof_state *dofs, const DofRecord *records, int count, float period, int stall_ticks) {
  for (int index = 0; index < count; index++) {
    dof_state *dof = &dofs[index];
    const DofRecord *record = &records[index];
    float error = dof->set_point - dof->position;
    if (record->continuous) error -= (error / TURN + ROUNDER - ROUNDER) * TURN;
    dof->error = error;
    dof->filtered_set_velocity += dof->gain * (dof->set_velocity - dof->filtered_set_velocity);
    float drag = record->damping * dof->set_velocity +
                 record->friction * clamp(dof->set_velocity / (record->maxSpeed * 0.01f), -1, 1);
    float feed_forward = record->inertia * dof->set_acceleration + drag;
    dof->effort = record->kp * error + record->kd * dof->filtered_set_velocity + feed_forward;
  }
  // A second pass, as in the core, where the guard may lower an effort between the two.
  for (int index = 0; index < count; index++) {
    dof_state *dof = &dofs[index];
    const DofRecord *record = &records[index];
    float force = dof->effort - record->kd * dof->velocity;
    force += dof->stiffness * dof->position - dof->gravity;
    if (!isfinite(force)) plain_faults |= 1, force = 0;
    dof->force = plain_broken >> index & 1 ? 0 : clamp(force, -record->maxForce, record->maxForce);
    if (fabsf(dof->error) > record->maxError) plain_faults |= 2;
    int stalled = plain_blocked >> index & 1 && fabsf(dof->force) >= record->maxForce * 0.95f;
    dof->stalled_ticks = stalled ? dof->stalled_ticks + 1 : 0;
    if (dof->stalled_ticks >= stall_ticks) plain_faults |= 4;
    float load = dof->force / record->continuousForce;
    dof->heat += (load * load - dof->heat) * (period / record->thermalTime);
    if (dof->heat >= 1 && fabsf(load) >= 1) plain_faults |= 8;
  }
}

static void sine_and_cosine(float angle, float *sine, float *cosine) {
  float rounded = angle * 0.636619772f + ROUNDER, quarters = rounded - ROUNDER;
  float x = angle - quarters * 1.5703125f - quarters * 4.83826795e-4f, xx = x * x;
  float s = x + x * xx * (((xx * 2.75573192e-6f - 1.98412698e-4f) * xx + 8.33333333e-3f) * xx - 0.166666667f);
  float c = xx * (((xx * 2.48015873e-5f - 1.38888889e-3f) * xx + 4.16666667e-2f) * xx - 0.5f) + 1;
  union { float value; uint32_t bits; } quadrant = {rounded};
  float along = quadrant.bits & 1 ? -s : c, across = quadrant.bits & 1 ? c : s;
  *cosine = quadrant.bits & 2 ? -along : along;
  *sine = quadrant.bits & 2 ? -across : across;
}

void plain_kinematics(pose *poses, const JointRecord *joints, const float *values, int count) {
  poses[0].xx = poses[0].yy = poses[0].zz = 1;
  for (int index = 0; index < count; index++) {
    pose p = compose(&poses[joints[index].parent], (const pose *)joints[index].origin);
    float value = values[index], s, c;
    if (joints[index].flags & PRISMATIC) {
      poses[index + 1] = (pose){p.xx, p.xy, p.xz, p.x + p.xz * value, p.yx, p.yy, p.yz, p.y + p.yz * value,
                                p.zx, p.zy, p.zz, p.z + p.zz * value};
      continue;
    }
    sine_and_cosine(value, &s, &c);
    poses[index + 1] = (pose){p.xx * c + p.xy * s, p.xy * c - p.xx * s, p.xz, p.x,
                              p.yx * c + p.yy * s, p.yy * c - p.yx * s, p.yz, p.y,
                              p.zx * c + p.zy * s, p.zy * c - p.zx * s, p.zz, p.z};
  }
}
