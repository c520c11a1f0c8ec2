<!-- A robot with the size, mass and wheels of a TurtleBot3 Burger, on a slippery floor. -->
<mujoco model="burger">
  <option timestep="0.002" integrator="implicitfast" cone="elliptic"/>
  <default>
    <geom friction="0.5"/>
    <joint axis="0 1 0" armature="0.001"/>
    <velocity kv="0.1" ctrlrange="-6.67 6.67" forcerange="-0.15 0.15"/>
  </default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1"/>
    <body name="base" pos="0 0 0.033">
      <freejoint/>
      <geom type="box" size="0.065 0.06 0.06" pos="-0.02 0 0.05" mass="0.95"/>
      <geom name="caster" type="sphere" size="0.01" pos="-0.08 0 -0.023" mass="0.005"
            priority="1" friction="0.05"/>
      <body pos="0 0.08 0">
        <joint name="left"/>
        <geom type="ellipsoid" size="0.033 0.009 0.033" mass="0.03"/>
      </body>
      <body pos="0 -0.08 0">
        <joint name="right"/>
        <geom type="ellipsoid" size="0.033 0.009 0.033" mass="0.03"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <velocity joint="left"/>
    <velocity joint="right"/>
  </actuator>
</mujoco>
