<?xml version="1.0"?>
<!-- Five three-link fingers. tendon.yaml adds the motors, tendons and springs. The palm faces +z, with its surface at the origin. -->
<robot name="tendon">
  <material name="shell"><color rgba="0.9 0.9 0.88 1"/></material>
  <material name="graphite"><color rgba="0.2 0.22 0.26 1"/></material>
  <material name="slate"><color rgba="0.42 0.46 0.52 1"/></material>
  <material name="teal"><color rgba="0.08 0.65 0.62 1"/></material>

  <!-- Body -->
  <link name="palm">
    <inertial>
      <origin xyz="0 0 -0.005"/><mass value="0.09"/>
      <inertia ixx="2.43e-05" iyy="8.19e-05" izz="1.05e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.005"/><geometry><box size="0.104 0.056 0.01"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 -0.005"/><geometry><box size="0.104 0.056 0.01"/></geometry></collision>
  </link>
  <joint name="housing_mount" type="fixed">
    <parent link="palm"/><child link="housing"/>
  </joint>
  <link name="housing">
    <inertial>
      <origin xyz="0 0.0004 -0.0203"/><mass value="0.45"/>
      <inertia ixx="2.94e-04" iyy="4.28e-04" izz="6.80e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.021"/><geometry><box size="0.104 0.062 0.022"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 0.031 -0.021" rpy="0 1.5708 0"/><geometry><cylinder radius="0.011" length="0.104"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 -0.031 -0.021" rpy="0 1.5708 0"/><geometry><cylinder radius="0.011" length="0.104"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0.044 0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0.022 -0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="-0.022 -0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="-0.044 0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry><material name="graphite"/></visual>
    <collision><origin xyz="0 0 -0.021"/><geometry><box size="0.104 0.062 0.022"/></geometry></collision>
    <collision><origin xyz="0 0.031 -0.021" rpy="0 1.5708 0"/><geometry><cylinder radius="0.011" length="0.104"/></geometry></collision>
    <collision><origin xyz="0 -0.031 -0.021" rpy="0 1.5708 0"/><geometry><cylinder radius="0.011" length="0.104"/></geometry></collision>
    <collision><origin xyz="0.044 0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry></collision>
    <collision><origin xyz="0.022 -0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry></collision>
    <collision><origin xyz="0 0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry></collision>
    <collision><origin xyz="-0.022 -0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry></collision>
    <collision><origin xyz="-0.044 0.0365 -0.0085"/><geometry><box size="0.01 0.011 0.025"/></geometry></collision>
  </link>
  <joint name="wrist_mount" type="fixed">
    <parent link="housing"/><child link="wrist"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 0 -0.0499"/><mass value="0.12"/>
      <inertia ixx="3.73e-05" iyy="3.73e-05" izz="5.20e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.045"/><geometry><cylinder radius="0.026" length="0.026"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0 -0.061"/><geometry><cylinder radius="0.036" length="0.006"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 -0.045"/><geometry><cylinder radius="0.026" length="0.026"/></geometry></collision>
    <collision><origin xyz="0 0 -0.061"/><geometry><cylinder radius="0.036" length="0.006"/></geometry></collision>
  </link>

  <!-- Finger 1 -->
  <joint name="finger_1_inner" type="revolute">
    <parent link="palm"/><child link="finger_1_base"/>
    <origin xyz="0.044 0.037 0.004"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.1" effort="1.5" velocity="4"/>
  </joint>
  <link name="finger_1_base">
    <inertial>
      <origin xyz="0 0.0193 0"/><mass value="0.016"/>
      <inertia ixx="5.04e-06" iyy="4.43e-07" izz="5.02e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry></collision>
  </link>
  <joint name="finger_1_middle" type="revolute">
    <parent link="finger_1_base"/><child link="finger_1_mid"/>
    <origin xyz="0 0.052 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.7" effort="1" velocity="4"/>
  </joint>
  <link name="finger_1_mid">
    <inertial>
      <origin xyz="0 0.0122 0"/><mass value="0.01"/>
      <inertia ixx="1.61e-06" iyy="2.61e-07" izz="1.62e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry></collision>
  </link>
  <joint name="finger_1_outer" type="revolute">
    <parent link="finger_1_mid"/><child link="finger_1_tip"/>
    <origin xyz="0 0.036 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.5" effort="0.6" velocity="4"/>
  </joint>
  <link name="finger_1_tip">
    <inertial>
      <origin xyz="0 0.0103 0"/><mass value="0.007"/>
      <inertia ixx="7.88e-07" iyy="1.67e-07" izz="8.10e-07" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry><material name="teal"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry></collision>
  </link>

  <!-- Finger 2 -->
  <joint name="finger_2_inner" type="revolute">
    <parent link="palm"/><child link="finger_2_base"/>
    <origin xyz="0.022 -0.037 0.004" rpy="0 0 3.14159265"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.1" effort="1.5" velocity="4"/>
  </joint>
  <link name="finger_2_base">
    <inertial>
      <origin xyz="0 0.0193 0"/><mass value="0.016"/>
      <inertia ixx="5.04e-06" iyy="4.43e-07" izz="5.02e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry></collision>
  </link>
  <joint name="finger_2_middle" type="revolute">
    <parent link="finger_2_base"/><child link="finger_2_mid"/>
    <origin xyz="0 0.052 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.7" effort="1" velocity="4"/>
  </joint>
  <link name="finger_2_mid">
    <inertial>
      <origin xyz="0 0.0122 0"/><mass value="0.01"/>
      <inertia ixx="1.61e-06" iyy="2.61e-07" izz="1.62e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry></collision>
  </link>
  <joint name="finger_2_outer" type="revolute">
    <parent link="finger_2_mid"/><child link="finger_2_tip"/>
    <origin xyz="0 0.036 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.5" effort="0.6" velocity="4"/>
  </joint>
  <link name="finger_2_tip">
    <inertial>
      <origin xyz="0 0.0103 0"/><mass value="0.007"/>
      <inertia ixx="7.88e-07" iyy="1.67e-07" izz="8.10e-07" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry><material name="teal"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry></collision>
  </link>

  <!-- Finger 3 -->
  <joint name="finger_3_inner" type="revolute">
    <parent link="palm"/><child link="finger_3_base"/>
    <origin xyz="0 0.037 0.004"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.1" effort="1.5" velocity="4"/>
  </joint>
  <link name="finger_3_base">
    <inertial>
      <origin xyz="0 0.0193 0"/><mass value="0.016"/>
      <inertia ixx="5.04e-06" iyy="4.43e-07" izz="5.02e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry></collision>
  </link>
  <joint name="finger_3_middle" type="revolute">
    <parent link="finger_3_base"/><child link="finger_3_mid"/>
    <origin xyz="0 0.052 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.7" effort="1" velocity="4"/>
  </joint>
  <link name="finger_3_mid">
    <inertial>
      <origin xyz="0 0.0122 0"/><mass value="0.01"/>
      <inertia ixx="1.61e-06" iyy="2.61e-07" izz="1.62e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry></collision>
  </link>
  <joint name="finger_3_outer" type="revolute">
    <parent link="finger_3_mid"/><child link="finger_3_tip"/>
    <origin xyz="0 0.036 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.5" effort="0.6" velocity="4"/>
  </joint>
  <link name="finger_3_tip">
    <inertial>
      <origin xyz="0 0.0103 0"/><mass value="0.007"/>
      <inertia ixx="7.88e-07" iyy="1.67e-07" izz="8.10e-07" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry><material name="teal"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry></collision>
  </link>

  <!-- Finger 4 -->
  <joint name="finger_4_inner" type="revolute">
    <parent link="palm"/><child link="finger_4_base"/>
    <origin xyz="-0.022 -0.037 0.004" rpy="0 0 3.14159265"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.1" effort="1.5" velocity="4"/>
  </joint>
  <link name="finger_4_base">
    <inertial>
      <origin xyz="0 0.0193 0"/><mass value="0.016"/>
      <inertia ixx="5.04e-06" iyy="4.43e-07" izz="5.02e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry></collision>
  </link>
  <joint name="finger_4_middle" type="revolute">
    <parent link="finger_4_base"/><child link="finger_4_mid"/>
    <origin xyz="0 0.052 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.7" effort="1" velocity="4"/>
  </joint>
  <link name="finger_4_mid">
    <inertial>
      <origin xyz="0 0.0122 0"/><mass value="0.01"/>
      <inertia ixx="1.61e-06" iyy="2.61e-07" izz="1.62e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry></collision>
  </link>
  <joint name="finger_4_outer" type="revolute">
    <parent link="finger_4_mid"/><child link="finger_4_tip"/>
    <origin xyz="0 0.036 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.5" effort="0.6" velocity="4"/>
  </joint>
  <link name="finger_4_tip">
    <inertial>
      <origin xyz="0 0.0103 0"/><mass value="0.007"/>
      <inertia ixx="7.88e-07" iyy="1.67e-07" izz="8.10e-07" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry><material name="teal"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry></collision>
  </link>

  <!-- Finger 5 -->
  <joint name="finger_5_inner" type="revolute">
    <parent link="palm"/><child link="finger_5_base"/>
    <origin xyz="-0.044 0.037 0.004"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="2.1" effort="1.5" velocity="4"/>
  </joint>
  <link name="finger_5_base">
    <inertial>
      <origin xyz="0 0.0193 0"/><mass value="0.016"/>
      <inertia ixx="5.04e-06" iyy="4.43e-07" izz="5.02e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.008" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.026 0"/><geometry><box size="0.012 0.052 0.013"/></geometry></collision>
  </link>
  <joint name="finger_5_middle" type="revolute">
    <parent link="finger_5_base"/><child link="finger_5_mid"/>
    <origin xyz="0 0.052 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.7" effort="1" velocity="4"/>
  </joint>
  <link name="finger_5_mid">
    <inertial>
      <origin xyz="0 0.0122 0"/><mass value="0.01"/>
      <inertia ixx="1.61e-06" iyy="2.61e-07" izz="1.62e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0075" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.018 0"/><geometry><box size="0.012 0.036 0.012"/></geometry></collision>
  </link>
  <joint name="finger_5_outer" type="revolute">
    <parent link="finger_5_mid"/><child link="finger_5_tip"/>
    <origin xyz="0 0.036 0"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="1.5" effort="0.6" velocity="4"/>
  </joint>
  <link name="finger_5_tip">
    <inertial>
      <origin xyz="0 0.0103 0"/><mass value="0.007"/>
      <inertia ixx="7.88e-07" iyy="1.67e-07" izz="8.10e-07" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry><material name="teal"/></visual>
    <visual><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry><material name="teal"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.007" length="0.014"/></geometry></collision>
    <collision><origin xyz="0 0.01225 0"/><geometry><box size="0.012 0.0245 0.011"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0055" length="0.012"/></geometry></collision>
  </link>
</robot>
