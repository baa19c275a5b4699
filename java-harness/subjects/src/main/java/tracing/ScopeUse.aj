package tracing;

aspect ScopeUse pertarget(lookingUp()) {
    private int lookUps;

    pointcut lookingUp(): call(int Scope.lookUp(String));

    before(): lookingUp() {
        lookUps++;
    }

    int lookUps() {
        return lookUps;
    }
}
