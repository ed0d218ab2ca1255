<?xml version="1.0"?>
<!-- Two levers that cannot meet, level at 0. Their weight pulls them towards negative angles. -->
<robot name="levers">
  <link name="base"/>
  <link name="left_bar">
    <inertial>
      <origin xyz="0.05 0 0"/>
      <mass value="0.05"/>
      <inertia ixx="8e-7" iyy="4.2e-5" izz="4.2e-5" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0.05 0 0"/>
      <geometry><box size="0.1 0.01 0.01"/></geometry>
    </collision>
  </link>
  <link name="right_bar">
    <inertial>
      <origin xyz="0.05 0 0"/>
      <mass value="0.05"/>
      <inertia ixx="8e-7" iyy="4.2e-5" izz="4.2e-5" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0.05 0 0"/>
      <geometry><box size="0.1 0.01 0.01"/></geometry>
    </collision>
  </link>
  <joint name="left" type="revolute">
    <parent link="base"/>
    <child link="left_bar"/>
    <origin xyz="0 0.05 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1.5" upper="1.5" effort="1" velocity="3"/>
  </joint>
  <joint name="right" type="revolute">
    <parent link="base"/>
    <child link="right_bar"/>
    <origin xyz="0 -0.05 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1.5" upper="1.5" effort="1" velocity="3"/>
  </joint>
</robot>
