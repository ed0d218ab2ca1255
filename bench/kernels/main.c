// Runs each kernel of the core and its plain C twin on one hand, checks that they agree, and prints their instructions.
#include <stdio.h>
#include <string.h>

#include "bare-metal.h"
#include "clock.h"
#include "kernels.h"
#include "plain.h"

#define COUNT(total, statement)       \
  do {                                \
    uint32_t start = clock_now();     \
    statement;                        \
    total += clock_now() - start;     \
  } while (0)

static const uint32_t image[] = {IMAGE_WORDS};
static const float joint_values[] = {JOINT_VALUES};

static const ImageHeader *header;
static const DofRecord *dofs;
static const JointRecord *joints;
static pose poses[MAX_JOINTS + 1];

void wasm_trap(const char *reason) { bare_metal_fail(reason); }

static void require_same(const void *core, const void *plain, size_t bytes, const char *complaint) {
  if (memcmp(core, plain, bytes) != 0) bare_metal_fail(complaint);
}

static void compare_pd(void) {
  static dof_state states[MAX_DOFS];
  uint32_t core = 0, plain = 0;
  float period = 1.0f / header->rateHz;
  for (int index = 0; index < header->dofs; index++) {
    float step = 6.28318531f * dofs[index].filterHz * period, wobble = 0.001f * (index % 5 - 2);
    dof_state *dof = &states[index];
    *dof = (dof_state){.position = wobble, .velocity = 0.5f, .set_point = 3 * wobble, .set_velocity = 0.5f - 50 * wobble};
    dof->gain = step / (step + 1);
    for (int joint = header->joints - 1; joint >= 0; joint--) {
      if (joints[joint].dof == index) dof->stiffness += joints[joint].stiffness * joints[joint].share * joints[joint].share;
    }
    kernels_export_setDof(index, dof->position, dof->velocity, dof->set_point, dof->set_velocity);
  }
  COUNT(core, kernels_export_pd());
  COUNT(plain, plain_pd(states, dofs, header->dofs, period, header->stallTicks));
  for (int index = 0; index < header->dofs; index++) {
    float force = kernels_export_forceOf(index);
    require_same(&force, &states[index].force, sizeof force, "the forces differ");
  }
  printf("pd %lu %lu\n", core, plain);
}

static void compare_kinematics(void) {
  uint32_t core = 0, plain = 0;
  for (int index = 0; index < header->joints; index++) kernels_export_setJoint(index, joint_values[index]);
  COUNT(core, kernels_export_kinematics());
  COUNT(plain, plain_kinematics(poses, joints, joint_values, header->joints));
  size_t bytes = (header->joints + 1) * sizeof(pose);
  require_same(kernels_page + kernels_export_posesAddress(), poses, bytes, "the poses differ");
  printf("kinematics %lu %lu\n", core, plain);
}

static void compare_distances(void) {
  const PartRecord *parts = (const PartRecord *)(joints + header->joints);
  const ShapeRecord *shapes = (const ShapeRecord *)(parts + header->parts);
  const vec *vertices = (const vec *)(shapes + header->shapes);
  const PairRecord *pairs = (const PairRecord *)((const ReachRecord *)(vertices + header->vertices) + header->reaches);
  uint32_t core = 0, plain = 0;
  for (int index = 0; index < header->pairs; index++) {
    const PartRecord *a = &parts[pairs[index].a], *b = &parts[pairs[index].b];
    float ours, theirs;
    kernels_export_renewBudget();
    COUNT(core, ours = kernels_export_pairDistance(index));
    COUNT(plain, theirs = plain_distance(&shapes[a->firstShape], &poses[a->body], &shapes[b->firstShape], &poses[b->body], vertices));
    if (ours > 0) require_same(&ours, &theirs, sizeof ours, "the distances differ");
  }
  printf("pairDistance %lu %lu\n", core, plain);
}

int main(void) {
  header = (const ImageHeader *)image;
  dofs = (const DofRecord *)(header + 1);
  joints = (const JointRecord *)(dofs + header->dofs);
  kernels_instantiate();
  memcpy(kernels_page + kernels_export_imageAddress(), image, sizeof image);
  if (kernels_export_loadImage(sizeof image) != 0) bare_metal_fail("the core refused the image");
  compare_pd();
  compare_kinematics();
  compare_distances();
}
