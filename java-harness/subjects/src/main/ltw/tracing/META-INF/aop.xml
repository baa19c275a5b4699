<aspectj>
  <aspects>
    <aspect name="tracing.Tracer"/>
    <aspect name="tracing.EvaluationTracer"/>
    <aspect name="tracing.ParserTracer"/>
    <aspect name="tracing.FieldWrites"/>
    <aspect name="tracing.History"/>
    <aspect name="tracing.Lifecycle"/>
    <aspect name="tracing.RunCost"/>
    <aspect name="tracing.ScopeUse"/>
  </aspects>
  <weaver>
    <include within="tracing..*"/>
  </weaver>
</aspectj>
