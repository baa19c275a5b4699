<aspectj>
  <aspects>
    <aspect name="woven.Rules"/>
  </aspects>
  <weaver>
    <include within="woven.*"/>
  </weaver>
</aspectj>
