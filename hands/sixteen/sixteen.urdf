<?xml version="1.0"?>
<!-- A right hand with a motor in each of 16 joints. sixteen.yaml adds the motors. The palm faces +z, with its surface at the origin. -->
<robot name="sixteen">
  <material name="shell"><color rgba="0.9 0.9 0.88 1"/></material>
  <material name="graphite"><color rgba="0.2 0.22 0.26 1"/></material>
  <material name="slate"><color rgba="0.42 0.46 0.52 1"/></material>
  <material name="blue"><color rgba="0.2 0.47 0.9 1"/></material>

  <!-- Body -->
  <link name="palm">
    <inertial>
      <origin xyz="0 -0.003 -0.004"/><mass value="0.12"/>
      <inertia ixx="8.16e-05" iyy="7.81e-05" izz="1.58e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.003 -0.004"/><geometry><box size="0.088 0.09 0.008"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 -0.003 -0.004"/><geometry><box size="0.088 0.09 0.008"/></geometry></collision>
  </link>
  <joint name="housing_mount" type="fixed">
    <parent link="palm"/><child link="housing"/>
  </joint>
  <link name="housing">
    <inertial>
      <origin xyz="0 -0.0097 -0.018"/><mass value="0.34"/>
      <inertia ixx="3.19e-04" iyy="2.51e-04" izz="5.48e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.003 -0.018"/><geometry><box size="0.092 0.094 0.02"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0 -0.05 -0.018" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.092"/></geometry><material name="graphite"/></visual>
    <collision><origin xyz="0 -0.003 -0.018"/><geometry><box size="0.092 0.094 0.02"/></geometry></collision>
    <collision><origin xyz="0 -0.05 -0.018" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.092"/></geometry></collision>
  </link>
  <joint name="wrist_mount" type="fixed">
    <parent link="housing"/><child link="wrist"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 -0.0738 -0.019"/><mass value="0.1"/>
      <inertia ixx="2.36e-05" iyy="2.79e-05" izz="2.36e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.068 -0.019" rpy="1.5708 0 0"/><geometry><cylinder radius="0.019" length="0.026"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 -0.084 -0.019" rpy="1.5708 0 0"/><geometry><cylinder radius="0.03" length="0.006"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 -0.068 -0.019" rpy="1.5708 0 0"/><geometry><cylinder radius="0.019" length="0.026"/></geometry></collision>
    <collision><origin xyz="0 -0.084 -0.019" rpy="1.5708 0 0"/><geometry><cylinder radius="0.03" length="0.006"/></geometry></collision>
  </link>

  <!-- Index finger -->
  <joint name="index_spread" type="revolute">
    <parent link="palm"/><child link="index_knuckle"/>
    <origin xyz="0.032 0.05 -0.012"/><axis xyz="0 0 1"/>
    <limit lower="-0.35" upper="0.35" effort="0.8" velocity="6"/>
  </joint>
  <link name="index_knuckle">
    <inertial>
      <origin xyz="0 0.0026 0"/><mass value="0.03"/>
      <inertia ixx="1.90e-06" iyy="1.59e-06" izz="1.50e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.007 0"/><geometry><box size="0.015 0.014 0.016"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.009" length="0.022"/></geometry></collision>
    <collision><origin xyz="0 0.007 0"/><geometry><box size="0.015 0.014 0.016"/></geometry></collision>
  </link>
  <joint name="index_mcp" type="revolute">
    <parent link="index_knuckle"/><child link="index_base"/>
    <origin xyz="0 0.014 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.2" upper="1.6" effort="0.8" velocity="6"/>
  </joint>
  <link name="index_base">
    <inertial>
      <origin xyz="0 0.0162 0"/><mass value="0.04"/>
      <inertia ixx="1.07e-05" iyy="2.34e-06" izz="1.10e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.023 0"/><geometry><box size="0.019 0.046 0.018"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry></collision>
    <collision><origin xyz="0 0.023 0"/><geometry><box size="0.019 0.046 0.018"/></geometry></collision>
  </link>
  <joint name="index_pip" type="revolute">
    <parent link="index_base"/><child link="index_mid"/>
    <origin xyz="0 0.046 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="1.7" effort="0.6" velocity="6"/>
  </joint>
  <link name="index_mid">
    <inertial>
      <origin xyz="0 0.0102 0"/><mass value="0.028"/>
      <inertia ixx="4.58e-06" iyy="1.54e-06" izz="4.70e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0105" length="0.02"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.017 0"/><geometry><box size="0.018 0.034 0.017"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0105" length="0.02"/></geometry></collision>
    <collision><origin xyz="0 0.017 0"/><geometry><box size="0.018 0.034 0.017"/></geometry></collision>
  </link>
  <joint name="index_dip" type="revolute">
    <parent link="index_mid"/><child link="index_tip"/>
    <origin xyz="0 0.034 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="1.4" effort="0.4" velocity="6"/>
  </joint>
  <link name="index_tip">
    <inertial>
      <origin xyz="0 0.0101 0"/><mass value="0.014"/>
      <inertia ixx="2.01e-06" iyy="6.72e-07" izz="2.07e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0 0.0125 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.009" length="0.025"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0 0.0245 0"/><geometry><sphere radius="0.0095"/></geometry><material name="blue"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry></collision>
    <collision><origin xyz="0 0.0125 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.009" length="0.025"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0"/><geometry><sphere radius="0.0095"/></geometry></collision>
  </link>

  <!-- Middle finger -->
  <joint name="middle_spread" type="revolute">
    <parent link="palm"/><child link="middle_knuckle"/>
    <origin xyz="0 0.05 -0.012"/><axis xyz="0 0 1"/>
    <limit lower="-0.35" upper="0.35" effort="0.8" velocity="6"/>
  </joint>
  <link name="middle_knuckle">
    <inertial>
      <origin xyz="0 0.0026 0"/><mass value="0.03"/>
      <inertia ixx="1.90e-06" iyy="1.59e-06" izz="1.50e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.007 0"/><geometry><box size="0.015 0.014 0.016"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.009" length="0.022"/></geometry></collision>
    <collision><origin xyz="0 0.007 0"/><geometry><box size="0.015 0.014 0.016"/></geometry></collision>
  </link>
  <joint name="middle_mcp" type="revolute">
    <parent link="middle_knuckle"/><child link="middle_base"/>
    <origin xyz="0 0.014 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.2" upper="1.6" effort="0.8" velocity="6"/>
  </joint>
  <link name="middle_base">
    <inertial>
      <origin xyz="0 0.019 0"/><mass value="0.04"/>
      <inertia ixx="1.32e-05" iyy="2.33e-06" izz="1.35e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.026 0"/><geometry><box size="0.019 0.052 0.018"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry></collision>
    <collision><origin xyz="0 0.026 0"/><geometry><box size="0.019 0.052 0.018"/></geometry></collision>
  </link>
  <joint name="middle_pip" type="revolute">
    <parent link="middle_base"/><child link="middle_mid"/>
    <origin xyz="0 0.052 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="1.7" effort="0.6" velocity="6"/>
  </joint>
  <link name="middle_mid">
    <inertial>
      <origin xyz="0 0.0102 0"/><mass value="0.028"/>
      <inertia ixx="4.58e-06" iyy="1.54e-06" izz="4.70e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0105" length="0.02"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.017 0"/><geometry><box size="0.018 0.034 0.017"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0105" length="0.02"/></geometry></collision>
    <collision><origin xyz="0 0.017 0"/><geometry><box size="0.018 0.034 0.017"/></geometry></collision>
  </link>
  <joint name="middle_dip" type="revolute">
    <parent link="middle_mid"/><child link="middle_tip"/>
    <origin xyz="0 0.034 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="1.4" effort="0.4" velocity="6"/>
  </joint>
  <link name="middle_tip">
    <inertial>
      <origin xyz="0 0.0101 0"/><mass value="0.014"/>
      <inertia ixx="2.01e-06" iyy="6.72e-07" izz="2.07e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0 0.0125 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.009" length="0.025"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0 0.0245 0"/><geometry><sphere radius="0.0095"/></geometry><material name="blue"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry></collision>
    <collision><origin xyz="0 0.0125 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.009" length="0.025"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0"/><geometry><sphere radius="0.0095"/></geometry></collision>
  </link>

  <!-- Ring finger -->
  <joint name="ring_spread" type="revolute">
    <parent link="palm"/><child link="ring_knuckle"/>
    <origin xyz="-0.032 0.05 -0.012"/><axis xyz="0 0 1"/>
    <limit lower="-0.35" upper="0.35" effort="0.8" velocity="6"/>
  </joint>
  <link name="ring_knuckle">
    <inertial>
      <origin xyz="0 0.0026 0"/><mass value="0.03"/>
      <inertia ixx="1.90e-06" iyy="1.59e-06" izz="1.50e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.009" length="0.022"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0 0.007 0"/><geometry><box size="0.015 0.014 0.016"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.009" length="0.022"/></geometry></collision>
    <collision><origin xyz="0 0.007 0"/><geometry><box size="0.015 0.014 0.016"/></geometry></collision>
  </link>
  <joint name="ring_mcp" type="revolute">
    <parent link="ring_knuckle"/><child link="ring_base"/>
    <origin xyz="0 0.014 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.2" upper="1.6" effort="0.8" velocity="6"/>
  </joint>
  <link name="ring_base">
    <inertial>
      <origin xyz="0 0.0162 0"/><mass value="0.04"/>
      <inertia ixx="1.07e-05" iyy="2.34e-06" izz="1.10e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.023 0"/><geometry><box size="0.019 0.046 0.018"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry></collision>
    <collision><origin xyz="0 0.023 0"/><geometry><box size="0.019 0.046 0.018"/></geometry></collision>
  </link>
  <joint name="ring_pip" type="revolute">
    <parent link="ring_base"/><child link="ring_mid"/>
    <origin xyz="0 0.046 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="1.7" effort="0.6" velocity="6"/>
  </joint>
  <link name="ring_mid">
    <inertial>
      <origin xyz="0 0.0102 0"/><mass value="0.028"/>
      <inertia ixx="4.58e-06" iyy="1.54e-06" izz="4.70e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0105" length="0.02"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.017 0"/><geometry><box size="0.018 0.034 0.017"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0105" length="0.02"/></geometry></collision>
    <collision><origin xyz="0 0.017 0"/><geometry><box size="0.018 0.034 0.017"/></geometry></collision>
  </link>
  <joint name="ring_dip" type="revolute">
    <parent link="ring_mid"/><child link="ring_tip"/>
    <origin xyz="0 0.034 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="1.4" effort="0.4" velocity="6"/>
  </joint>
  <link name="ring_tip">
    <inertial>
      <origin xyz="0 0.0101 0"/><mass value="0.014"/>
      <inertia ixx="2.01e-06" iyy="6.72e-07" izz="2.07e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0 0.0125 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.009" length="0.025"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0 0.0245 0"/><geometry><sphere radius="0.0095"/></geometry><material name="blue"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.01" length="0.021"/></geometry></collision>
    <collision><origin xyz="0 0.0125 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.009" length="0.025"/></geometry></collision>
    <collision><origin xyz="0 0.0245 0"/><geometry><sphere radius="0.0095"/></geometry></collision>
  </link>

  <!-- Thumb -->
  <joint name="thumb_oppose" type="revolute">
    <parent link="palm"/><child link="thumb_knuckle"/>
    <origin xyz="0.055 -0.03 -0.011"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="2.1" effort="0.8" velocity="6"/>
  </joint>
  <link name="thumb_knuckle">
    <inertial>
      <origin xyz="0.0027 0 0"/><mass value="0.04"/>
      <inertia ixx="3.67e-06" iyy="3.47e-06" izz="4.61e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.012" length="0.03"/></geometry><material name="slate"/></visual>
    <visual><origin xyz="0.01 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.009" length="0.02"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.012" length="0.03"/></geometry></collision>
    <collision><origin xyz="0.01 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.009" length="0.02"/></geometry></collision>
  </link>
  <joint name="thumb_twist" type="revolute">
    <parent link="thumb_knuckle"/><child link="thumb_swivel"/>
    <origin xyz="0.02 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.5" upper="1.2" effort="0.8" velocity="6"/>
  </joint>
  <link name="thumb_swivel">
    <inertial>
      <origin xyz="0.0089 0 0"/><mass value="0.025"/>
      <inertia ixx="1.26e-06" iyy="1.46e-06" izz="1.49e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.004 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.011" length="0.008"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0.014 0 0"/><geometry><box size="0.012 0.016 0.015"/></geometry><material name="graphite"/></visual>
    <collision><origin xyz="0.004 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.011" length="0.008"/></geometry></collision>
    <collision><origin xyz="0.014 0 0"/><geometry><box size="0.012 0.016 0.015"/></geometry></collision>
  </link>
  <joint name="thumb_mcp" type="revolute">
    <parent link="thumb_swivel"/><child link="thumb_base"/>
    <origin xyz="0.02 0 0" rpy="0 0 0.3"/><axis xyz="0 0 1"/>
    <limit lower="-0.6" upper="1.3" effort="0.8" velocity="6"/>
  </joint>
  <link name="thumb_base">
    <inertial>
      <origin xyz="0.0157 0 0"/><mass value="0.04"/>
      <inertia ixx="2.37e-06" iyy="1.10e-05" izz="1.08e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.0105" length="0.021"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0.023 0 0"/><geometry><box size="0.046 0.018 0.019"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.0105" length="0.021"/></geometry></collision>
    <collision><origin xyz="0.023 0 0"/><geometry><box size="0.046 0.018 0.019"/></geometry></collision>
  </link>
  <joint name="thumb_ip" type="revolute">
    <parent link="thumb_base"/><child link="thumb_tip"/>
    <origin xyz="0.046 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.2" upper="1.5" effort="0.6" velocity="6"/>
  </joint>
  <link name="thumb_tip">
    <inertial>
      <origin xyz="0.0136 0 0"/><mass value="0.018"/>
      <inertia ixx="9.16e-07" iyy="3.88e-06" izz="3.82e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><cylinder radius="0.0105" length="0.021"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0.016 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.032"/></geometry><material name="blue"/></visual>
    <visual><origin xyz="0.032 0 0"/><geometry><sphere radius="0.01"/></geometry><material name="blue"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><cylinder radius="0.0105" length="0.021"/></geometry></collision>
    <collision><origin xyz="0.016 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.0095" length="0.032"/></geometry></collision>
    <collision><origin xyz="0.032 0 0"/><geometry><sphere radius="0.01"/></geometry></collision>
  </link>
</robot>
