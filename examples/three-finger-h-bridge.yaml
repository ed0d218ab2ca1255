# The built-in three-finger hand on four DC motors with H-bridges and encoders. docs/wiring.md has its wiring table.
# Values are in radians, newton-metres and seconds. Gains are left out, so they are derived from the inertias.
version: 1
urdf: ../hands/three-finger/three-finger.urdf
# Each pin costs a part of every tick, and at 1000 Hz these would leave the guard no time.
rateHz: 500

# For every DOF, unless it says otherwise.
defaults:
  maxForce: 1.2
  maxSpeed: 3
  # A motor with its gearbox, as seen at the DOF.
  motor: { inertia: 0.002, friction: 0.01, damping: 0.004, continuousForce: 0.8 }

dofs:
  # Both joints turn with the motor until the inner link is blocked. Its clutch then lets go, and the tip goes on alone.
  # The board infers that from the motor's force, so the torque is well above the finger's weight and friction (0.05).
  finger_1:
    coupling: breakaway
    joints:
      - { name: finger_1_inner, ratio: 1, breakawayTorque: 0.4 }
      - { name: finger_1_outer, ratio: 0.75 }
  finger_2:
    coupling: breakaway
    joints:
      - { name: finger_2_inner, ratio: 1, breakawayTorque: 0.4 }
      - { name: finger_2_outer, ratio: 0.75 }
  finger_3:
    coupling: breakaway
    joints:
      - { name: finger_3_inner, ratio: 1, breakawayTorque: 0.4 }
      - { name: finger_3_outer, ratio: 0.75 }

  # Gears swing two fingers round the palm in opposite directions: from facing the third, at 0, to beside it, at π.
  spread:
    coupling: rigid
    joints:
      - { name: finger_1_spread, ratio: -1 }
      - { name: finger_2_spread, ratio: 1 }

guard:
  # The guard keeps all other links apart. These may meet, with at most this many newtons.
  touch:
    - { pair: [finger_*_tip, palm], force: 10 }

wiring:
  chip: esp32
  driver: h-bridge
  # The bridges' sleep inputs, and a normally closed stop button to ground.
  enable: 13
  stop: 14
  defaults:
    # An encoder of 48 counts a turn behind a 300:1 gearbox. It counts from where the hand is when the board starts, so
    # open the fingers and close the spread before you power or reset it.
    scale: 0.0004363
    # At the DOF, and at the supply's voltage.
    stallForce: 2.4
    freeSpeed: 8
  motors:
    finger_1: { pwm: 25, dir: 26, encoder: [34, 35] }
    finger_2: { pwm: 27, dir: 4, encoder: [36, 39] }
    finger_3: { pwm: 18, dir: 19, encoder: [32, 33] }
    spread: { pwm: 21, dir: 5, encoder: [22, 23] }
