version: 1
urdf: levers.urdf
rateHz: 500
dofs:
  left: { maxForce: 0.5, kp: 4, kd: 0.05 }
guard:
  obstacles: [{ name: table, box: [0.4, 0.4, 0.02], xyz: [0, 0, -0.2] }]
safety:
  reactions: { overheat: limp }
