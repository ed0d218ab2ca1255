<?xml version="1.0"?>
<!-- A wheel that turns without end, and well away from it a carriage of 200 g that slides upwards. -->
<robot name="wheel-and-slide">
  <link name="base"/>
  <link name="disc">
    <collision>
      <geometry><cylinder radius="0.03" length="0.01"/></geometry>
    </collision>
  </link>
  <link name="carriage">
    <inertial>
      <mass value="0.2"/>
      <inertia ixx="3e-5" iyy="3e-5" izz="3e-5" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><box size="0.03 0.03 0.03"/></geometry>
    </collision>
  </link>
  <joint name="wheel" type="continuous">
    <parent link="base"/>
    <child link="disc"/>
    <axis xyz="0 0 1"/>
    <limit effort="0.5" velocity="12"/>
  </joint>
  <joint name="slide" type="prismatic">
    <parent link="base"/>
    <child link="carriage"/>
    <origin xyz="0.2 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="0" upper="0.06" effort="20" velocity="0.1"/>
  </joint>
</robot>
