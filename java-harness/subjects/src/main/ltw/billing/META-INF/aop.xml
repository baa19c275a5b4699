<aspectj>
  <aspects>
    <aspect name="billing.Billing"/>
    <aspect name="billing.Statistics"/>
    <aspect name="billing.Timing"/>
  </aspects>
  <weaver>
    <include within="billing..*"/>
  </weaver>
</aspectj>
