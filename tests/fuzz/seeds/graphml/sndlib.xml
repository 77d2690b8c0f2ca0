<network version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="a"><coordinates><x>8.5</x><y>47.4</y></coordinates></node>
   <node id="b"/>
  </nodes>
  <links>
   <link id="L1"><source>a</source><target>b</target><routingCost>2.5</routingCost>
    <setupCost>9</setupCost><preInstalledModule><capacity>40</capacity></preInstalledModule></link>
  </links>
 </networkStructure>
</network>
