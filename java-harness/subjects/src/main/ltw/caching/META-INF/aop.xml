<aspectj>
  <aspects>
    <aspect name="caching.Attribution"/>
    <aspect name="caching.Caching"/>
    <aspect name="caching.Retrying"/>
    <aspect name="caching.Softening"/>
    <aspect name="caching.Transactions"/>
  </aspects>
  <weaver>
    <include within="caching..*"/>
  </weaver>
</aspectj>
