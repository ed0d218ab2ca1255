# A five-finger hand with one tendon a finger. Springs in the joints let each finger take the shape of what it holds.
# Values are in radians, newton-metres and seconds. Gains are left out, so they are derived from the inertias.
version: 1
urdf: tendon.urdf

# For every DOF, unless it says otherwise.
defaults:
  # The joints could bend back a little further than where their springs are relaxed. The motors stop there.
  min: 0
  maxForce: 1.8
  maxSpeed: 3
  # A motor with its gearbox, as seen at the DOF.
  motor: { inertia: 0.002, friction: 0.01, damping: 0.004, continuousForce: 1.3 }

# `ratio` is the radius of a joint's pulley, `stiffness` its spring, and `offset` the angle where that is relaxed.
# A free joint turns in proportion to ratio / stiffness: here 1, 0.7 and 0.6 rad for each radian of the motor.
# The pulleys shrink towards the tip, so that a finger presses evenly and does not roll off an object.
# Odd fingers stand on one side of the palm, and even ones close between them from the other.
dofs:
  finger_1:
    coupling: compliant
    joints:
      - { name: finger_1_inner, ratio: 1, stiffness: 0.2, offset: 0.35 }
      - { name: finger_1_middle, ratio: 0.56, stiffness: 0.16, offset: 0.2 }
      - { name: finger_1_outer, ratio: 0.3, stiffness: 0.1, offset: 0.2 }
  finger_2:
    coupling: compliant
    joints:
      - { name: finger_2_inner, ratio: 1, stiffness: 0.2, offset: 0.35 }
      - { name: finger_2_middle, ratio: 0.56, stiffness: 0.16, offset: 0.2 }
      - { name: finger_2_outer, ratio: 0.3, stiffness: 0.1, offset: 0.2 }
  finger_3:
    coupling: compliant
    joints:
      - { name: finger_3_inner, ratio: 1, stiffness: 0.2, offset: 0.35 }
      - { name: finger_3_middle, ratio: 0.56, stiffness: 0.16, offset: 0.2 }
      - { name: finger_3_outer, ratio: 0.3, stiffness: 0.1, offset: 0.2 }
  finger_4:
    coupling: compliant
    joints:
      - { name: finger_4_inner, ratio: 1, stiffness: 0.2, offset: 0.35 }
      - { name: finger_4_middle, ratio: 0.56, stiffness: 0.16, offset: 0.2 }
      - { name: finger_4_outer, ratio: 0.3, stiffness: 0.1, offset: 0.2 }
  finger_5:
    coupling: compliant
    joints:
      - { name: finger_5_inner, ratio: 1, stiffness: 0.2, offset: 0.35 }
      - { name: finger_5_middle, ratio: 0.56, stiffness: 0.16, offset: 0.2 }
      - { name: finger_5_outer, ratio: 0.3, stiffness: 0.1, offset: 0.2 }

guard:
  # The guard keeps all other links apart. These may meet, with at most this many newtons.
  touch:
    - { pair: [finger_*_tip, palm], force: 10 }
