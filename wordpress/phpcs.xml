<?xml version="1.0"?>
<ruleset name="Crier">
  <file>plugin</file>
  <file>local</file>
  <file>test</file>
  <!-- These have the names of other people's classes and methods. -->
  <exclude-pattern>test/support/stand-ins/*</exclude-pattern>
  <arg name="extensions" value="php"/>
  <rule ref="PSR12">
    <!-- Every file begins with a guard against being requested by itself. -->
    <exclude name="PSR1.Files.SideEffects"/>
  </rule>
  <!-- A translatable string has to stay in one piece. -->
  <rule ref="Generic.Files.LineLength">
    <properties>
      <property name="lineLimit" value="180"/>
    </properties>
  </rule>
  <rule ref="Generic.PHP.RequireStrictTypes"/>
</ruleset>
