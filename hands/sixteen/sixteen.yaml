# A fully actuated right hand: three fingers and an opposable thumb, with four motors each.
# Values are in radians, newton-metres and seconds. Gains are left out, so they are derived from the inertias.
version: 1
urdf: sixteen.urdf

# There is no `dofs` section, so each joint is a DOF of its own name, with the URDF's range, effort and velocity.
defaults:
  # A motor with its gearbox, as seen at the joint. The encoder has 14 bits.
  motor: { inertia: 0.0008, friction: 0.004, damping: 0.002, encoderStep: 0.0003835 }

guard:
  # The guard keeps all other links apart. These may meet, with at most this many newtons.
  touch:
    - { pair: [thumb_tip, index_tip], force: 4 }
    - { pair: [thumb_tip, middle_tip], force: 4 }
    - { pair: [thumb_tip, ring_tip], force: 4 }
    - { pair: ["*_tip", palm], force: 6 }
