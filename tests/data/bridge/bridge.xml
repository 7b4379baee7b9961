<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
  <networkStructure>
    <nodes>
      <node id="1"><coordinates><x>0</x><y>1</y></coordinates></node>
      <node id="2"/><node id="3"/><node id="4"/>
    </nodes>
    <links>
      <link id="a"><source>1</source><target>2</target></link>
      <link id="b"><source>1</source><target>3</target></link>
      <link id="c"><source>2</source><target>3</target></link>
      <link id="d"><source>2</source><target>4</target></link>
      <link id="e"><source>3</source><target>4</target></link>
    </links>
  </networkStructure>
  <demands><demand id="f"><source>1</source><target>4</target></demand></demands>
</network>
