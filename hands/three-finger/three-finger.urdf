<?xml version="1.0"?>
<!-- Three two-link fingers. three-finger.yaml adds the motors and clutches. The palm faces +z, with its surface at the origin. -->
<robot name="three-finger">
  <material name="teal"><color rgba="0.08 0.65 0.62 1"/></material>
  <material name="graphite"><color rgba="0.2 0.22 0.26 1"/></material>
  <material name="slate"><color rgba="0.42 0.46 0.52 1"/></material>
  <material name="shell"><color rgba="0.9 0.9 0.88 1"/></material>
  <material name="orange"><color rgba="0.96 0.5 0.13 1"/></material>

  <!-- Body -->
  <link name="palm">
    <inertial>
      <origin xyz="0 0 -0.004"/><mass value="0.06"/>
      <inertia ixx="7.23e-06" iyy="3.19e-05" izz="3.85e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.004"/><geometry><box size="0.052 0.04 0.008"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0.026 0 -0.004"/><geometry><cylinder radius="0.02" length="0.008"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="-0.026 0 -0.004"/><geometry><cylinder radius="0.02" length="0.008"/></geometry><material name="teal"/></visual>
    <collision><origin xyz="0 0 -0.004"/><geometry><box size="0.052 0.04 0.008"/></geometry></collision>
    <collision><origin xyz="0.026 0 -0.004"/><geometry><cylinder radius="0.02" length="0.008"/></geometry></collision>
    <collision><origin xyz="-0.026 0 -0.004"/><geometry><cylinder radius="0.02" length="0.008"/></geometry></collision>
  </link>
  <joint name="housing_mount" type="fixed">
    <parent link="palm"/><child link="housing"/>
  </joint>
  <link name="housing">
    <inertial>
      <origin xyz="0 -0.0016 -0.0443"/><mass value="0.62"/>
      <inertia ixx="4.59e-04" iyy="4.28e-04" izz="6.82e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.047"/><geometry><cylinder radius="0.048" length="0.034"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 -0.0155 -0.019"/><geometry><box size="0.018 0.059 0.022"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 -0.036 -0.002"/><geometry><box size="0.012 0.014 0.012"/></geometry><material name="graphite"/></visual>
    <collision><origin xyz="0 0 -0.047"/><geometry><cylinder radius="0.048" length="0.034"/></geometry></collision>
    <collision><origin xyz="0 -0.0155 -0.019"/><geometry><box size="0.018 0.059 0.022"/></geometry></collision>
    <collision><origin xyz="0 -0.036 -0.002"/><geometry><box size="0.012 0.014 0.012"/></geometry></collision>
  </link>
  <joint name="wrist_mount" type="fixed">
    <parent link="housing"/><child link="wrist"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 0 -0.0771"/><mass value="0.12"/>
      <inertia ixx="4.28e-05" iyy="4.28e-05" izz="7.33e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.073"/><geometry><cylinder radius="0.032" length="0.018"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0 -0.085"/><geometry><cylinder radius="0.04" length="0.006"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 -0.073"/><geometry><cylinder radius="0.032" length="0.018"/></geometry></collision>
    <collision><origin xyz="0 0 -0.085"/><geometry><cylinder radius="0.04" length="0.006"/></geometry></collision>
  </link>

  <!-- Finger 1, which swings round the palm -->
  <joint name="finger_1_spread" type="revolute">
    <parent link="palm"/><child link="finger_1_carrier"/>
    <origin xyz="0.026 0 -0.018"/><axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="0" effort="1.2" velocity="3"/>
  </joint>
  <link name="finger_1_carrier">
    <inertial>
      <origin xyz="0 0.0153 0.0014"/><mass value="0.07"/>
      <inertia ixx="2.12e-05" iyy="5.03e-06" izz="1.94e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.011" length="0.02"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.0215 -0.001"/><geometry><box size="0.016 0.043 0.014"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.036 0.014"/><geometry><box size="0.012 0.014 0.016"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.011" length="0.02"/></geometry></collision>
    <collision><origin xyz="0 0.0215 -0.001"/><geometry><box size="0.016 0.043 0.014"/></geometry></collision>
    <collision><origin xyz="0 0.036 0.014"/><geometry><box size="0.012 0.014 0.016"/></geometry></collision>
  </link>
  <joint name="finger_1_inner" type="revolute">
    <parent link="finger_1_carrier"/><child link="finger_1_base"/>
    <origin xyz="0 0.036 0.022"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.6" effort="1.2" velocity="3"/>
  </joint>
  <link name="finger_1_base">
    <inertial>
      <origin xyz="0 0.0272 0"/><mass value="0.04"/>
      <inertia ixx="2.22e-05" iyy="1.77e-06" izz="2.23e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.018"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.035 0"/><geometry><box size="0.016 0.07 0.016"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.018"/></geometry></collision>
    <collision><origin xyz="0 0.035 0"/><geometry><box size="0.016 0.07 0.016"/></geometry></collision>
  </link>
  <joint name="finger_1_outer" type="revolute">
    <parent link="finger_1_base"/><child link="finger_1_tip"/>
    <origin xyz="0 0.07 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.95" effort="1.6" velocity="3"/>
  </joint>
  <link name="finger_1_tip">
    <inertial>
      <origin xyz="0 0.02 0"/><mass value="0.022"/>
      <inertia ixx="7.74e-06" iyy="8.32e-07" izz="7.80e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.017"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0 0.0235 0"/><geometry><box size="0.015 0.047 0.014"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0 0.047 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.015"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.017"/></geometry></collision>
    <collision><origin xyz="0 0.0235 0"/><geometry><box size="0.015 0.047 0.014"/></geometry></collision>
    <collision><origin xyz="0 0.047 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.015"/></geometry></collision>
  </link>

  <!-- Finger 2, which swings round the palm -->
  <joint name="finger_2_spread" type="revolute">
    <parent link="palm"/><child link="finger_2_carrier"/>
    <origin xyz="-0.026 0 -0.018"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="3.14" effort="1.2" velocity="3"/>
  </joint>
  <link name="finger_2_carrier">
    <inertial>
      <origin xyz="0 0.0153 0.0014"/><mass value="0.07"/>
      <inertia ixx="2.12e-05" iyy="5.03e-06" izz="1.94e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.011" length="0.02"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.0215 -0.001"/><geometry><box size="0.016 0.043 0.014"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.036 0.014"/><geometry><box size="0.012 0.014 0.016"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.011" length="0.02"/></geometry></collision>
    <collision><origin xyz="0 0.0215 -0.001"/><geometry><box size="0.016 0.043 0.014"/></geometry></collision>
    <collision><origin xyz="0 0.036 0.014"/><geometry><box size="0.012 0.014 0.016"/></geometry></collision>
  </link>
  <joint name="finger_2_inner" type="revolute">
    <parent link="finger_2_carrier"/><child link="finger_2_base"/>
    <origin xyz="0 0.036 0.022"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.6" effort="1.2" velocity="3"/>
  </joint>
  <link name="finger_2_base">
    <inertial>
      <origin xyz="0 0.0272 0"/><mass value="0.04"/>
      <inertia ixx="2.22e-05" iyy="1.77e-06" izz="2.23e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.018"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.035 0"/><geometry><box size="0.016 0.07 0.016"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.018"/></geometry></collision>
    <collision><origin xyz="0 0.035 0"/><geometry><box size="0.016 0.07 0.016"/></geometry></collision>
  </link>
  <joint name="finger_2_outer" type="revolute">
    <parent link="finger_2_base"/><child link="finger_2_tip"/>
    <origin xyz="0 0.07 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.95" effort="1.6" velocity="3"/>
  </joint>
  <link name="finger_2_tip">
    <inertial>
      <origin xyz="0 0.02 0"/><mass value="0.022"/>
      <inertia ixx="7.74e-06" iyy="8.32e-07" izz="7.80e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.017"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0 0.0235 0"/><geometry><box size="0.015 0.047 0.014"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0 0.047 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.015"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.017"/></geometry></collision>
    <collision><origin xyz="0 0.0235 0"/><geometry><box size="0.015 0.047 0.014"/></geometry></collision>
    <collision><origin xyz="0 0.047 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.015"/></geometry></collision>
  </link>

  <!-- Finger 3, which is fixed opposite the others -->
  <joint name="finger_3_inner" type="revolute">
    <parent link="palm"/><child link="finger_3_base"/>
    <origin xyz="0 -0.036 0.004" rpy="0 0 3.14159265"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.6" effort="1.2" velocity="3"/>
  </joint>
  <link name="finger_3_base">
    <inertial>
      <origin xyz="0 0.0272 0"/><mass value="0.04"/>
      <inertia ixx="2.22e-05" iyy="1.77e-06" izz="2.23e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.018"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.035 0"/><geometry><box size="0.016 0.07 0.016"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.018"/></geometry></collision>
    <collision><origin xyz="0 0.035 0"/><geometry><box size="0.016 0.07 0.016"/></geometry></collision>
  </link>
  <joint name="finger_3_outer" type="revolute">
    <parent link="finger_3_base"/><child link="finger_3_tip"/>
    <origin xyz="0 0.07 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.95" effort="1.6" velocity="3"/>
  </joint>
  <link name="finger_3_tip">
    <inertial>
      <origin xyz="0 0.02 0"/><mass value="0.022"/>
      <inertia ixx="7.74e-06" iyy="8.32e-07" izz="7.80e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.017"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0 0.0235 0"/><geometry><box size="0.015 0.047 0.014"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0 0.047 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.015"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.017"/></geometry></collision>
    <collision><origin xyz="0 0.0235 0"/><geometry><box size="0.015 0.047 0.014"/></geometry></collision>
    <collision><origin xyz="0 0.047 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.015"/></geometry></collision>
  </link>
</robot>
