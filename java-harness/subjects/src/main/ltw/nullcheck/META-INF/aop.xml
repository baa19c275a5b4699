<aspectj>
  <aspects>
    <aspect name="nullcheck.ArgumentChecks"/>
    <aspect name="nullcheck.ResultChecks"/>
  </aspects>
  <weaver>
    <include within="nullcheck..*"/>
  </weaver>
</aspectj>
