<aspectj>
  <!-- spring-aspects declares its aspects itself. These need libraries that the bank does not have. -->
  <aspects>
    <exclude within="org.springframework.cache.aspectj.JCacheCacheAspect"/>
    <exclude within="org.springframework.transaction.aspectj.JtaAnnotationTransactionAspect"/>
  </aspects>
  <weaver options="-Xlint:ignore">
    <include within="bank..*"/>
  </weaver>
</aspectj>
